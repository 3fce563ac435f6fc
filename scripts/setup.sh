#!/bin/sh
# Installs the system packages that are missing for each purpose named, such as build. The cases below list them.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
	if [ "$(id -u)" -eq 0 ]; then
		"$@"
	elif has sudo; then
		sudo "$@"
	else
		echo "There is no sudo. Ask an administrator to run: $*" >&2
		exit 1
	fi
}

manager=none
for candidate in apt-get dnf brew; do
	if has "$candidate"; then
		manager=$candidate
		break
	fi
done

# want DEBIAN [FEDORA [HOMEBREW]] adds a package under this system's name for it.
missing=
want() {
	case $manager in
	dnf) missing="$missing ${2:-$1}" ;;
	brew) missing="$missing ${3:-$1}" ;;
	*) missing="$missing $1" ;;
	esac
}

for purpose in "$@"; do
	case $purpose in
	build)
		has go || { echo "Go is missing. Install it from https://go.dev/dl/" >&2; exit 1; }
		has "$(go env CC | cut -d' ' -f1)" || want "gcc libc6-dev" gcc gcc
		has pkg-config || want pkg-config pkgconf-pkg-config pkgconf
		pkg-config --exists hdf5 2>/dev/null || want libhdf5-dev hdf5-devel hdf5
		;;
	python) python3 -c 'import ensurepip' 2>/dev/null || want python3-venv python3 python ;;
	browser) has chromium || want chromium ;;
	slurm)
		PATH=$PATH:/usr/sbin
		{ has slurmctld && has slurmd && has sbatch; } || want slurm-wlm
		has munged || want munge
		has ip || want iproute2
		;;
	dist)
		has dpkg-shlibdeps || want dpkg-dev
		has zip || want zip
		;;
	cmake) { has cmake && has ninja; } || want "cmake ninja-build" ;;
	mingw)
		has x86_64-w64-mingw32-gcc || want gcc-mingw-w64-x86-64-win32
		[ -f /usr/x86_64-w64-mingw32/lib/libz.a ] || want libz-mingw-w64-dev
		;;
	wine) has wine || want "wine wine64" ;;
	qemu) has qemu-aarch64 || want qemu-user ;;
	arm64) has aarch64-linux-gnu-gcc || [ "$(uname -m)" = aarch64 ] || want "gcc-aarch64-linux-gnu libc6-dev-arm64-cross" ;;
	*) echo "$0 knows no purpose $purpose" >&2; exit 2 ;;
	esac
done
[ -n "$missing" ] || exit 0

if [ $manager = none ]; then
	echo "Install your system's equivalent of these Debian packages, then try again:$missing" >&2
	exit 1
fi
echo "Installing with $manager, because qreplay needs them:$missing"
# shellcheck disable=SC2086 # $missing is a list of words.
case $manager in
apt-get)
	as_root apt-get update -qq || echo "Going on with the package lists at hand." >&2
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
	;;
dnf) as_root dnf install -y $missing ;;
brew) brew install $missing ;;
esac
