#!/bin/sh
# Prints the path of a Python that has the packages of tools.txt, or of the list given.
# The first call installs them in the user's cache: from conda-forge where a conda is at hand, and otherwise with pip.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
list=${1:-$here/tools.txt}
tools=${XDG_CACHE_HOME:-$HOME/.cache}/qreplay/python-$(cksum <"$list" | cut -d' ' -f1)

install() {
	echo "Installing the Python tools in $tools"
	rm -rf "$tools"
	for conda in micromamba mamba conda; do
		if command -v "$conda" >/dev/null 2>&1; then
			"$conda" create --yes --quiet --prefix "$tools" --override-channels --channel conda-forge \
				python=3.12 $(cat "$list")
			return
		fi
	done
	"$here/../scripts/setup.sh" python
	python3 -m venv "$tools"
	"$tools/bin/python" -m pip install --quiet --requirement "$list"
}

mkdir -p "$(dirname "$tools")"
exec 9>"$tools.lock"
! command -v flock >/dev/null 2>&1 || flock 9
if [ ! -f "$tools/complete" ]; then
	install >&2
	touch "$tools/complete"
fi
echo "$tools/bin/python"
