#!/bin/sh
# Installs the program with its completions and manual below PREFIX, or removes them. Run it from the checkout.
#   install.sh PROGRAM PREFIX
#   install.sh --remove PREFIX
# Where PROGRAM is for another machine, NATIVE_PROGRAM names a build that can write the completions.
set -eu
program=$1 prefix=$2
native=${NATIVE_PROGRAM:-$program}
umask 022

bash=$prefix/share/bash-completion/completions/qreplay
zsh=$prefix/share/zsh/${ZSH_FOLDER:-site-functions}/_qreplay
fish=$prefix/share/fish/vendor_completions.d/qreplay.fish
manual=$prefix/share/doc/qreplay

if [ "$program" = --remove ]; then
	rm -rf "$prefix/bin/qreplay" "$prefix/lib/qreplay" "$bash" "$zsh" "$fish" "$manual"
	exit
fi
mkdir -p "$prefix/bin" "${bash%/*}" "${zsh%/*}" "${fish%/*}" "$manual"
install -m 755 "$program" "$prefix/bin/qreplay"
"$native" completion bash >"$bash"
"$native" completion zsh >"$zsh"
"$native" completion fish >"$fish"
cp -R README.md LICENSE docs "$manual"
