#!/bin/sh
# Prepares the C libraries for one of the released platforms, once, and prints the folder that holds them:
# include, lib (with pkgconfig/hdf5.pc) and licences.
#   libhdf5.sh linux-amd64     conda-forge's shared HDF5 2, and a glibc old enough for any cluster to link against
#   libhdf5.sh linux-arm64     a static libhdf5, built from Debian's source package
#   libhdf5.sh windows-amd64   the same, without szip, for which Debian has no Windows library
# The folders lie in $QREPLAY_CACHE, by default ~/.cache/qreplay. Delete one to have it made again.
set -eu
target=$1

conda_hdf5=2.2.0
conda_glibc=2.17
debian_suite=trixie # HDF5 1.14, the newest in a stable Debian
recipe=1            # Raise it after a change here, so that no older folder is used.

prefix=${QREPLAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qreplay}/$target-$recipe
work=$prefix/work

# shellcheck disable=SC2016 # apt expands $(REPO_URI).
debian_mirror() { apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1; }

# private_apt TYPE ARCHITECTURE SUITE ARGUMENTS... runs apt-get on the system's Debian mirror, with package lists of
# its own. It leaves the system's sources as they are.
private_apt() {
	state=$work/apt-$1
	[ -n "$(debian_mirror)" ] || apt-get -qq update
	mirror=$(debian_mirror)
	[ -n "$mirror" ] || { echo "apt knows no Debian mirror. Run this on Debian, after apt-get update." && exit 1; }
	mkdir -p "$state/lists/partial" "$state/cache" "$state/none"
	echo "$1 [arch=$2 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $3 main" >"$state/sources.list"
	cat >"$state/apt.conf" <<-END
		Dir::Etc::SourceList "$state/sources.list";
		Dir::Etc::SourceParts "$state/none";
		Dir::State::Lists "$state/lists";
		Dir::Cache "$state/cache";
		APT::Architectures { "$2"; };
		APT::Sandbox::User "$(id -un)";
	END
	shift 3
	apt-get -qq -c "$state/apt.conf" update
	apt-get -qq -c "$state/apt.conf" "$@"
}

# describe LIBRARIES [C_FLAGS] writes the file through which cgo finds libhdf5.
describe() {
	mkdir -p "$prefix/lib/pkgconfig"
	cat >"$prefix/lib/pkgconfig/hdf5.pc" <<-END
		Name: hdf5
		Description: libhdf5 for $target
		Version: 1
		Cflags: -I"$prefix/include" ${2:-}
		Libs: -L"$prefix/lib" $1
	END
}

unpack_source() {
	[ ! -f source/unpacked ] || return 0
	private_apt deb-src amd64 $debian_suite source --download-only hdf5
	mkdir -p source
	tar -xf hdf5_*.orig.tar.* -C source --strip-components=1 # Debian's own patches are for Unix.
	touch source/unpacked
}

# build_static SYSTEM PROCESSOR COMPILER C_FLAGS CMAKE_OPTIONS... builds the C library alone.
build_static() {
	system=$1 processor=$2 compiler=$3 flags=$4
	shift 4
	# qreplay reads most samples without the library, so -O1 costs it little and shortens the wait.
	cmake -S source -B build -G Ninja -Wno-dev --log-level=WARNING \
		-DCMAKE_SYSTEM_NAME="$system" -DCMAKE_SYSTEM_PROCESSOR="$processor" -DCMAKE_C_COMPILER="$compiler" \
		-DCMAKE_BUILD_TYPE=Release -DCMAKE_C_FLAGS_RELEASE="-O1 -DNDEBUG -ffile-prefix-map=$work=. $flags" \
		-DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF -DHDF5_BUILD_TOOLS=OFF -DHDF5_BUILD_UTILS=OFF \
		-DHDF5_BUILD_EXAMPLES=OFF -DHDF5_BUILD_HL_LIB=OFF -DHDF5_DISABLE_COMPILER_WARNINGS=ON \
		-DHDF5_ENABLE_EMBEDDED_LIBINFO=OFF -DHDF5_USE_ZLIB_STATIC=ON "$@"
	grep -q 'define H5_HAVE_FILTER_DEFLATE' build/src/H5pubconf.h || { echo "CMake found no zlib." && exit 1; }
	cmake --build build --target hdf5-static --parallel "${JOBS:-$(nproc)}"
	cp build/bin/libhdf5.a "$prefix/lib"
	cp source/src/*.h source/src/H5FDsubfiling/*.h build/src/*.h "$prefix/include"
	cat source/COPYING source/COPYING_LBNL_HDF5 >"$prefix/licences/hdf5"
}

windows_amd64() {
	zlib=/usr/x86_64-w64-mingw32
	large_files=-D_FILE_OFFSET_BITS=64
	no_intrinsics="-D_X86INTRIN_H_INCLUDED -D_EMMINTRIN_H_INCLUDED" # These unused headers would double the build's time.
	cp $zlib/lib/libz.a "$prefix/lib"
	unpack_source
	# HDF5 1.14.5 first reads a file's name in the local code page, which garbles UTF-8. This skips that attempt.
	sed -i 's/(fd = open(path, oflag, pmode)) >= 0/(errno = ENOENT) == 0/' source/src/H5system.c
	build_static Windows AMD64 x86_64-w64-mingw32-gcc "$large_files $no_intrinsics" -DCMAKE_FIND_ROOT_PATH=$zlib \
		-DZLIB_INCLUDE_DIR=$zlib/include -DZLIB_LIBRARY="$prefix/lib/libz.a" -DHDF5_ENABLE_SZIP_SUPPORT=OFF
	cp /usr/share/doc/libz-mingw-w64/copyright "$prefix/licences/zlib"
	cp /usr/share/doc/mingw-w64-common/copyright "$prefix/licences/mingw-w64"
	describe "-lhdf5 -lz -lshlwapi -lpthread" $large_files
}

linux_arm64() {
	private_apt deb arm64 "$(. /etc/os-release && echo "$VERSION_CODENAME")" \
		download zlib1g:arm64 zlib1g-dev:arm64 libaec0:arm64 libaec-dev:arm64
	for package in ./*.deb; do dpkg -x "$package" debian; done
	cp debian/usr/lib/aarch64-linux-gnu/*.a "$prefix/lib"
	cat >debian/libaec-config.cmake <<-END
		set(SZIP_INCLUDE_DIR "$work/debian/usr/include")
		set(SZIP_LIBRARIES szip)
		add_library(szip STATIC IMPORTED GLOBAL)
		set_target_properties(szip PROPERTIES IMPORTED_LOCATION "$prefix/lib/libsz.a" OUTPUT_NAME sz)
	END
	unpack_source
	build_static Linux aarch64 aarch64-linux-gnu-gcc "" -DCMAKE_FIND_ROOT_PATH="$work/debian" \
		-DZLIB_INCLUDE_DIR="$work/debian/usr/include" -DZLIB_LIBRARY="$prefix/lib/libz.a" \
		-DHDF5_ENABLE_SZIP_SUPPORT=ON -DLIBAEC_PACKAGE_NAME=libaec -DSZIP_DIR="$work/debian"
	cp debian/usr/share/doc/zlib1g/copyright "$prefix/licences/zlib"
	cp debian/usr/share/doc/libaec0/copyright "$prefix/licences/libaec"
	cp /usr/share/doc/libc6-dev-arm64-cross/copyright "$prefix/licences/glibc"
	describe "-lhdf5 -lsz -laec -lz -lm"
}

linux_amd64() {
	command -v micromamba >/dev/null || { echo "This needs micromamba, to fetch HDF5 2 from conda-forge. Install it first." && exit 1; }
	micromamba create --quiet --yes --no-rc --override-channels --channel conda-forge --prefix "$work/conda" \
		"hdf5=$conda_hdf5=nompi*" "sysroot_linux-64=$conda_glibc"
	cp conda/include/H5*.h conda/include/hdf5.h "$prefix/include"
	cp -R conda/x86_64-conda-linux-gnu/sysroot "$prefix"
	# libhdf5 and all that it loads, each under the name that the loader asks for, and their packages' licences.
	for library in "conda/lib/$(objdump -p conda/lib/libhdf5.so | awk '$1 == "SONAME" {print $2}')" \
		$(ldd conda/lib/libhdf5.so | awk '/conda\/lib/ {print "conda/lib/" $1}'); do
		strip -o "$prefix/lib/${library##*/}" "$library"
		record=$(grep -l "\"lib/${library##*/}\"" conda/conda-meta/*.json)
		package=$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "$record")
		find "$package/info/licenses" -type f -exec cat {} + >"$prefix/licences/$(basename "$record" .json)"
	done
	(cd "$prefix/lib" && ln -sf libhdf5.so.* libhdf5.so)
	describe -lhdf5
}

case $target in
linux-amd64 | linux-arm64 | windows-amd64) ;;
*) echo "usage: $0 linux-amd64|linux-arm64|windows-amd64" >&2 && exit 2 ;;
esac
if [ ! -f "$prefix/lib/pkgconfig/hdf5.pc" ]; then
	echo "Preparing libhdf5 for $target in $prefix. This is done once." >&2
	mkdir -p "$work" "$prefix/include" "$prefix/lib" "$prefix/licences"
	cd "$work"
	"$(echo "$target" | tr - _)" >&2
	rm -rf "$work"
fi
echo "$prefix"
