#!/bin/sh
# Builds a wheel that carries the folder BUNDLE, and prints its path.
# BUNDLE holds bin/qreplay or bin/qreplay.exe, with any libraries and notices. PLATFORM is a tag such as win_amd64.
set -eu
[ $# -eq 3 ] || { echo "usage: $0 BUNDLE PLATFORM OUTPUT_FOLDER" >&2 && exit 2; }
mkdir -p "$3"
bundle=$(cd "$1" && pwd)
output=$(cd "$3" && pwd)
cd "$(dirname "$0")"
python=$(./tools.sh)
export QREPLAY_BUNDLE="$bundle" QREPLAY_PLATFORM="$2"
"$python" -B -c 'import sys, hatchling.build; print(sys.argv[1], hatchling.build.build_wheel(sys.argv[1]), sep="/")' "$output"
