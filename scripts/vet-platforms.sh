#!/bin/sh
# Vets the code for arm64 and for Windows without building a libhdf5 for either. The binding needs a C compiler for
# each, and reads this machine's libhdf5 headers, which declare the same functions.
set -eu
scripts/setup.sh arm64 mingw
export CGO_ENABLED=1

# folders_with PATTERN lists the packages that have a file of such a name. The rest are the same on every platform,
# and compiling them again would take minutes.
folders_with() { find . -name "$1" | sed 's|/[^/]*$||' | sort -u; }

# With -trimpath, make dist and this script share their compiled packages.
GOARCH=arm64 CC=$(command -v aarch64-linux-gnu-gcc || echo gcc) go vet -trimpath $(folders_with '*_a??64.go')

# Those headers include glibc's features.h, which Windows lacks and they do not need.
headers=${QREPLAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qreplay}/empty-headers
mkdir -p "$headers"
touch "$headers/features.h"
GOOS=windows GOARCH=amd64 CC=x86_64-w64-mingw32-gcc CGO_CPPFLAGS="-I$headers" \
	go vet -trimpath ./cmd/qreplay $(folders_with '*_windows*.go')
