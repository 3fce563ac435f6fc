package codec

import "encoding/binary"

// The positions of the bitshuffle filter's parameters, and the values of the last.
const (
	bitshuffleElementSize = 2
	bitshuffleBlockLength = 3
	bitshuffleCompression = 4

	bitshuffleWithLZ4  = 2
	bitshuffleWithZstd = 3
)

// expandBitshuffle undoes Kiyoshi Masui's filter. Blocks hold a multiple of 8 elements, and the
// fewer than 8 that are left over follow as they are.
func (d *Decoder) expandBitshuffle(dst, src []byte, parameters Parameters) (int, error) {
	size := parameters.at(bitshuffleElementSize)
	const largestElement = 1 << 24
	if size == 0 || size > largestElement {
		return 0, errFraming
	}
	list := blockList{total: len(src), blockSize: parameters.at(bitshuffleBlockLength) * size, rest: src}
	var expand blockCodec
	switch parameters.at(bitshuffleCompression) {
	case bitshuffleWithLZ4:
		expand = expandLZ4Block
	case bitshuffleWithZstd:
		expand = exactly(expandZstd)
	}
	if expand != nil {
		var err error
		if list, err = readBlockList(src, len(dst)); err != nil {
			return 0, err
		}
	}
	if list.blockSize == 0 {
		const targetBytes, fewestElements = 8192, 128
		list.blockSize = max(targetBytes/size/8*8, fewestElements) * size
	}
	if list.total > len(dst) {
		return 0, errSize
	}
	if list.blockSize%(8*size) != 0 {
		return 0, errFraming
	}
	inBlocks := list.total - list.total%(8*size)
	for done := 0; done < inBlocks; {
		part := dst[done:][:min(list.blockSize, inBlocks-done)]
		if expand == nil {
			copy(part, list.rest)
			list.rest = list.rest[len(part):]
		} else if block, err := list.next(); err != nil {
			return 0, err
		} else if err := expand(part, block); err != nil {
			return 0, err
		}
		d.unshuffleBits(part, size)
		done += len(part)
	}
	if len(list.rest) != list.total-inBlocks {
		return 0, errFraming
	}
	copy(dst[inBlocks:], list.rest)
	return list.total, nil
}

// unshuffleBits turns planes of bits back into elements, in place. Their number is a multiple of 8.
func (d *Decoder) unshuffleBits(block []byte, size int) {
	d.block = resized(d.block, len(block))
	count := len(block) / size
	rowBytes := count / 8
	for plane := range size {
		bits, bytes := block[plane*count:][:count], d.block[plane*count:][:count]
		for i := range rowBytes {
			square := uint64(bits[i]) | uint64(bits[i+rowBytes])<<8 | uint64(bits[i+2*rowBytes])<<16 |
				uint64(bits[i+3*rowBytes])<<24 | uint64(bits[i+4*rowBytes])<<32 | uint64(bits[i+5*rowBytes])<<40 |
				uint64(bits[i+6*rowBytes])<<48 | uint64(bits[i+7*rowBytes])<<56
			binary.LittleEndian.PutUint64(bytes[8*i:], transposeBits(square))
		}
	}
	unshuffle(block, d.block, size)
}

// transposeBits transposes a matrix of 8×8 bits, by swapping blocks of 1, 2 and 4 across the diagonal.
func transposeBits(x uint64) uint64 {
	swapped := (x ^ x>>7) & 0x00AA00AA00AA00AA
	x ^= swapped ^ swapped<<7
	swapped = (x ^ x>>14) & 0x0000CCCC0000CCCC
	x ^= swapped ^ swapped<<14
	swapped = (x ^ x>>28) & 0x00000000F0F0F0F0
	return x ^ swapped ^ swapped<<28
}
