#!/bin/sh
# Fails if the vector kernels differ from what their generator writes. It works on a copy, and changes nothing.
set -eu
cd "$(dirname "$0")/../calibrate/internal"
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R simd "$copy/"
(cd "$copy/simd" && go generate vec.go)
diff -r simd "$copy/simd" >/dev/null || {
	echo "The kernels are out of date. Run: go generate ./calibrate/internal/simd" >&2
	exit 1
}
