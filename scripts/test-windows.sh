#!/bin/sh
# Runs under Wine the tests of the command and of the packages with Windows code, and then compares qreplay.exe with
# bin/qreplay. Any arguments go to the first go test in place of those packages.
set -eu
[ $# -gt 0 ] || set -- ./cmd/qreplay ./cmd/qreplay/internal/batch ./cmd/qreplay/internal/child ./internal/atomicfile ./internal/system
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
wine=$PWD/scripts/wine.sh

# The tests clean up with os.RemoveAll, which needs a newer call than Wine 8 has. Go keeps an older way behind a
# switch, which this addition to its testing package turns on. qreplay.exe is built without it.
cat >"$work/wine.go" <<'END'
package testing

import "internal/syscall/windows"

func init() { windows.TestDeleteatFallback = true }
END
echo "{\"Replace\": {\"$(go env GOROOT)/src/testing/wine.go\": \"$work/wine.go\"}}" >"$work/overlay.json"

# This makes Wine's prefix before the tests start side by side.
"$wine" cmd /c exit
scripts/cross.sh windows-amd64 test -vet=off -timeout=30m -overlay="$work/overlay.json" -exec="$wine" "$@"

scripts/cross.sh windows-amd64 build -o "$work/qreplay.exe" ./cmd/qreplay
go test -count=1 -tags=release ./scripts/releasetest -native="$PWD/bin/qreplay" -released="$work/qreplay.exe" -emulator="$wine"
