#!/bin/sh
# Runs a Windows program under Wine, in a prefix of qreplay's own that is made on first use.
set -eu
export WINEPREFIX="${QREPLAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qreplay}/wine"
export WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe,winemenubuilder.exe=" LC_ALL=C.UTF-8
unset DISPLAY

# Go takes its random numbers from this library, which Wine 8 lacks.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [ ! -f "$random" ]; then
	mkdir -p "$WINEPREFIX"
	wine wineboot --init >"$WINEPREFIX/wineboot.log" 2>&1
	wine winecfg -v win10
	[ -f "$random" ] || x86_64-w64-mingw32-gcc -shared -o "$random" -x c - -ladvapi32 <<-'END'
		#include <stddef.h>
		unsigned char SystemFunction036(void *buffer, unsigned long size);
		__declspec(dllexport) int ProcessPrng(void *buffer, size_t size) { return SystemFunction036(buffer, size); }
	END
fi
exec wine "$@"
