#!/bin/sh
# Runs an arm64 program under qemu. So that the program can start its own children, the kernel is told of qemu, in a
# private namespace that ends with the program. That needs Linux 6.7 or later, and no root.
set -eu
if [ "$1" != --inside ]; then
	exec unshare --user --map-root-user --mount "$0" --inside "$@"
fi
shift
mount -t binfmt_misc none /proc/sys/fs/binfmt_misc
# The first bytes of an ELF file, and its machine number 0xb7 at offset 18.
magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'
printf ':arm64:M::%s:%s:%s:F' "$magic" "$mask" "$(command -v qemu-aarch64)" >/proc/sys/fs/binfmt_misc/register
exec "$@"
