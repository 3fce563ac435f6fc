#!/bin/sh
# Builds a wheel around bin/qreplay, installs it outside the checkout, and runs ruff, mypy and pytest.
# Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
tools=$(python/tools.sh)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$work/bundle/bin"
cp bin/qreplay "$work/bundle/bin/"
platform=$("$tools" -c 'import re, sysconfig; print(re.sub("[-.]", "_", sysconfig.get_platform()))')
wheel=$(python/build-wheel.sh "$work/bundle" "$platform" "$work")

# The new environment holds the wheel alone, and borrows the tools' packages.
"$tools" -m venv --without-pip "$work/env"
python=$work/env/bin/python
packages='import sysconfig; print(sysconfig.get_path("purelib"))'
"$tools" -c "$packages" >"$("$python" -c "$packages")/tools.pth"
"$python" -m pip install --quiet --no-index --disable-pip-version-check --root-user-action=ignore "$wheel"

python/lint.sh "$python"
"$python" -B -m pytest --quiet python/tests "$@"
