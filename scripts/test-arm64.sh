#!/bin/sh
# Tests the NEON kernels under qemu, and checks that their results equal those of this machine's kernels, bit for bit.
set -eu
cd "$(dirname "$0")/../calibrate/internal/simd"
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# digests NAME FLAGS... runs the tests, and keeps the digests of their results.
digests() {
	name=$1
	shift
	go test -v "$@" . >"$logs/log" || {
		cat "$logs/log"
		exit 1
	}
	grep -o 'digest of .*' "$logs/log" | sort >"$logs/$name"
}

digests native
export GOARCH=arm64 CGO_ENABLED=0
digests arm64 -exec qemu-aarch64
diff "$logs/native" "$logs/arm64"
echo "NEON equals this machine's kernels in $(grep -c . "$logs/arm64") tests."
