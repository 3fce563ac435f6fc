#!/bin/sh
# Runs under Wine the tests of the command and of the packages with Windows code, and then compares qreplay.exe with
# bin/qreplay. Any arguments go to the first go test in place of those packages.
set -eu
[ $# -gt 0 ] || set -- ./cmd/qreplay ./cmd/qreplay/internal/batch ./cmd/qreplay/internal/child ./internal/atomicfile ./internal/system
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
wine=$PWD/scripts/wine.sh

# This makes Wine's prefix before the tests start side by side.
"$wine" cmd /c exit
scripts/cross.sh windows-amd64 test -vet=off -timeout=30m -exec="$wine" "$@"

scripts/cross.sh windows-amd64 build -o "$work/qreplay.exe" ./cmd/qreplay
go test -count=1 -tags=release ./scripts/releasetest -native="$PWD/bin/qreplay" -released="$work/qreplay.exe" -emulator="$wine"
