#!/bin/sh
# Runs ruff and mypy on all the Python in the repository.
# Given a Python that has the wheel installed, it also checks the package's tests against that.
set -eu
cd "$(dirname "$0")/.."
tools=$(python/tools.sh)
cache=$(dirname "$tools")/../mypy-cache

"$tools" -m ruff check --no-cache --output-format concise .
"$tools" -m ruff format --no-cache --check --quiet python
"$tools" -m mypy --cache-dir "$cache" python/src python/hatch_build.py
# Scripts in different folders may share a name, so each folder is checked alone.
for folder in $(find . -name '*.py' ! -path './python/*' ! -path '*/.*' ! -path './dist/*' -exec dirname {} + | sort -u); do
	"$tools" -m mypy --cache-dir "$cache" "$folder"/*.py
done
[ $# -eq 0 ] || "$1" -m mypy --cache-dir "$cache" python/tests
