#!/bin/sh
# Runs go build, go test or go vet for one of the released platforms, with the libraries of libhdf5.sh.
#   cross.sh windows-amd64 build -o qreplay.exe ./cmd/qreplay
set -eu
target=$1 verb=$2
shift 2
prefix=$("$(dirname "$0")/libhdf5.sh" "$target")

export CGO_ENABLED=1 GOOS="${target%-*}" GOARCH="${target#*-}" PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
export CGO_CPPFLAGS="-I$prefix/include" # Go's build cache sees this, but not what pkg-config says.
case $target in
linux-amd64)
	# The old glibc lets the program start on older systems. It finds libhdf5 in lib/qreplay, beside its own folder.
	sysroot=$prefix/sysroot
	export CC="gcc --sysroot=$sysroot -B$sysroot/usr/lib64 -L$sysroot/usr/lib64 -L$sysroot/lib64"
	# shellcheck disable=SC2016 # The loader expands $ORIGIN.
	link='-Wl,--disable-new-dtags,-rpath,$ORIGIN/../lib/qreplay'
	[ "$verb" != test ] || export LD_LIBRARY_PATH="$prefix/lib"
	;;
linux-arm64)
	export CC=aarch64-linux-gnu-gcc
	link=-static # The linker warns about dlopen, which libhdf5 needs only for filter plugins.
	;;
windows-amd64)
	export CC=x86_64-w64-mingw32-gcc
	link=-static
	;;
esac
exec go "$verb" -trimpath -tags netgo,osusergo -ldflags="-s -w -linkmode=external -extldflags=$link" "$@"
