#!/bin/sh
# Builds the release in dist, on Debian for amd64: an archive and a Python wheel for each platform, and a Debian
# package that uses the system's libhdf5. Name some of the targets to build those alone.
#   dist.sh [debian] [linux-amd64] [linux-arm64] [windows-amd64]
set -eu
umask 022
[ $# -gt 0 ] || set -- debian linux-amd64 linux-arm64 windows-amd64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p dist
dist=$PWD/dist

# This machine's own build gives the version and the shell completions, which are the same for every platform.
export NATIVE_PROGRAM="$work/native"
go build -trimpath -ldflags='-s -w' -o "$NATIVE_PROGRAM" ./cmd/qreplay
version=$("$NATIVE_PROGRAM" --version | sed 's/.* //')

# notices GOOS FILE... prints the licences of what is linked in: those of Go and its modules, and the files named.
notices() {
	{
		echo "Go $(go env GOROOT)"
		GOOS=$1 CGO_ENABLED=1 go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/qreplay | sort -u
	} | while read -r module folder; do
		for file in "$folder"/LICEN[CS]E* "$folder"/COPYING* "$folder"/NOTICE*; do
			[ ! -f "$file" ] || { printf '\n==== %s ====\n\n' "$module" && cat "$file"; }
		done
	done
	shift
	for file in "$@"; do
		printf '\n==== %s ====\n\n' "${file##*/}" && cat "$file"
	done
}

debian_package() {
	arch=$(dpkg --print-architecture)
	root=$work/debian/qreplay
	ZSH_FOLDER=vendor-completions scripts/install.sh "$NATIVE_PROGRAM" "$root/usr"
	{ cat LICENSE && notices linux; } >"$root/usr/share/doc/qreplay/copyright"
	touch "$work/debian/control" # dpkg-shlibdeps wants one
	mkdir "$root/DEBIAN"
	depends=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/qreplay")
	cat >"$root/DEBIAN/control" <<-END
		Package: qreplay
		Version: $version
		Architecture: $arch
		Maintainer: The qreplay authors
		Section: science
		Priority: optional
		Installed-Size: $(du -sk "$root/usr" | cut -f1)
		Depends: ${depends#*=}
		Description: offline replay of qubit readout data
		 Calibrates a readout from a digitizer's file, fits and compares filters,
		 classifies shots, and writes a fidelity report.
	END
	rm -f "$dist"/qreplay_*_"$arch".deb
	dpkg-deb --root-owner-group --build "$root" "$dist/qreplay_${version}_$arch.deb" >/dev/null
}

# bundle TARGET fills the folder $bundle with what an archive and a wheel both carry: the program, its shared
# libraries and their licences.
bundle() {
	bundle=$work/bundle-$1
	libraries=$(scripts/libhdf5.sh "$1")
	mkdir -p "$bundle/bin"
	scripts/cross.sh "$1" build -o "$bundle/bin/" ./cmd/qreplay 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }
	for library in "$libraries"/lib/*.so.*; do
		[ ! -f "$library" ] || install -D -t "$bundle/lib/qreplay" "$library"
	done
	notices "${1%-*}" "$libraries"/licences/* >"$bundle/NOTICES"
}

# archive TARGET packs the bundle with the manual.
archive() {
	name=qreplay-$version-$1
	rm -f "$dist"/qreplay-*-"$1".*
	case $1 in
	windows-*)
		mkdir "$work/$name"
		cp -R "$bundle/bin/qreplay.exe" "$bundle/NOTICES" README.md LICENSE docs "$work/$name"
		(cd "$work" && zip -qr "$dist/$name.zip" "$name")
		;;
	*)
		scripts/install.sh "$bundle/bin/qreplay" "$work/$name"
		[ ! -d "$bundle/lib" ] || cp -R "$bundle/lib" "$work/$name"
		cp "$bundle/NOTICES" "$work/$name/share/doc/qreplay"
		tar -C "$work" --owner=0 --group=0 -czf "$dist/$name.tar.gz" "$name"
		;;
	esac
}

for target in "$@"; do
	echo "Building for $target" >&2
	case $target in
	debian)
		debian_package
		continue
		;;
	linux-amd64) tag=manylinux2014_x86_64 ;;
	linux-arm64) tag=manylinux2014_aarch64 ;;
	windows-amd64) tag=win_amd64 ;;
	*) echo "usage: $0 [debian] [linux-amd64] [linux-arm64] [windows-amd64]" >&2 && exit 2 ;;
	esac
	bundle "$target"
	archive "$target"
	rm -f "$dist"/qreplay-*-"$tag".whl
	python/build-wheel.sh "$bundle" "$tag" "$dist" >/dev/null
done
ls -1 dist/*
