#!/bin/sh
# Unpacks the Linux archives in dist, and compares their programs with bin/qreplay. Any arguments go to go test.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# check TARGET FLAGS...
check() {
	echo "== $1"
	mkdir "$work/$1"
	tar -xzf dist/qreplay-*-"$1".tar.gz --strip-components=1 -C "$work/$1"
	program=$work/$1/bin/qreplay
	shift
	go test -count=1 -timeout=30m -tags=release ./scripts/releasetest -native="$PWD/bin/qreplay" -released="$program" "$@"
}

check linux-amd64 -hdf5-2 "$@"
# arm64 rounds differently, since it fuses multiplications with additions. qemu is slow, so the tests of what is the
# same on every Linux are left out.
check linux-arm64 -emulator="$PWD/scripts/qemu.sh" -tolerance=1e-3 -run='SameValues|NewerFiles' "$@"
