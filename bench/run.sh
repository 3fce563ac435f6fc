#!/bin/sh
# Runs the benchmarks; --help lists them. PYTHON may name a Python that has the packages of bench/tools.txt.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
python=${PYTHON:-$("$here/../python/tools.sh" "$here/tools.txt")}
PYTHONDONTWRITEBYTECODE=1 exec "$python" "$here/main.py" "$@"
