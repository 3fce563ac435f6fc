#!/bin/sh
# Builds a wheel around bin/qreplay, installs it outside the checkout, and runs ruff, mypy and pytest.
# ruff and mypy cover all the Python in the repository. Arguments go to pytest.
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

cache=$(dirname "$tools")/../cache
"$tools" -m ruff check --no-cache .
"$tools" -m ruff format --no-cache --check --exclude '*.md' .
"$tools" -m mypy --cache-dir "$cache/source" python/src python/hatch_build.py
# Everything else sees the package as a user does.
find . -name '*.py' ! -path './python/src/*' ! -path ./python/hatch_build.py ! -path '*/.*' ! -path './dist/*' \
	-exec "$python" -m mypy --cache-dir "$cache/users" --scripts-are-modules --explicit-package-bases {} +
PYTHONDONTWRITEBYTECODE=1 "$python" -m pytest --quiet python/tests "$@"
