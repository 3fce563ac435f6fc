package codec

import (
	"encoding/binary"

	"github.com/klauspost/compress/s2"
)

// The flags of a Blosc 1 header. Its top three bits name the compressor.
const (
	bloscByteShuffled = 1 << 0
	bloscUncompressed = 1 << 1
	bloscBitShuffled  = 1 << 2
	bloscUnsplit      = 1 << 4

	bloscHeaderBytes = 16
)

// expandBlosc undoes Blosc 1: a header, the offset of each block, and blocks that are shuffled and compressed one by one.
func (d *Decoder) expandBlosc(dst, src []byte) (int, error) {
	const newestVersion = 2
	if len(src) < bloscHeaderBytes || src[0] > newestVersion {
		return 0, errBlosc
	}
	flags := src[2]
	size := int(src[3])
	total := int(binary.LittleEndian.Uint32(src[4:]))
	blockSize := int(binary.LittleEndian.Uint32(src[8:]))
	body := src[bloscHeaderBytes:]
	switch {
	case total > len(dst):
		return 0, errSize
	case flags&bloscUncompressed != 0 && len(body) >= total:
		return copy(dst, body[:total]), nil
	case flags&bloscUncompressed != 0, size == 0, blockSize == 0, len(body)/4 < (total+blockSize-1)/blockSize:
		return 0, errBlosc
	}
	for i := 0; i*blockSize < total; i++ {
		part := dst[i*blockSize : min((i+1)*blockSize, total)]
		start := int(binary.LittleEndian.Uint32(body[4*i:]))
		// A full block may be split into a stream for each byte of an element.
		const mostStreams, shortestStream = 16, 128
		streams := 1
		if flags&bloscUnsplit == 0 && len(part) == blockSize && size <= mostStreams && blockSize/size >= shortestStream {
			streams = size
		}
		if err := expandStreams(part, src[min(start, len(src)):], streams, d.bloscCodec(flags>>5)); err != nil {
			return 0, err
		}
		switch count := len(part) / size; {
		case flags&bloscByteShuffled != 0 && size > 1:
			d.block = append(d.block[:0], part...)
			unshuffle(part, d.block, size)
		case flags&bloscBitShuffled != 0 && count%8 == 0:
			d.unshuffleBits(part[:count*size], size)
		}
	}
	return total, nil
}

// expandStreams decodes equal parts of dst, each stored after its length. One that did not shrink is stored as it is.
func expandStreams(dst, src []byte, streams int, expand blockCodec) error {
	if len(dst)%streams != 0 {
		return errBlosc
	}
	length := len(dst) / streams
	for i := range streams {
		if len(src) < 4 || int(binary.LittleEndian.Uint32(src)) > len(src)-4 {
			return errBlosc
		}
		stream := src[4:][:binary.LittleEndian.Uint32(src)]
		src = src[4+len(stream):]
		part := dst[i*length:][:length]
		if len(stream) == length {
			copy(part, stream)
		} else if err := expand(part, stream); err != nil {
			return err
		}
	}
	return nil
}

func (d *Decoder) bloscCodec(compressor byte) blockCodec {
	switch compressor {
	case 0:
		return expandBloscLZ
	case 1:
		return expandLZ4Block
	case 2:
		return expandSnappy
	case 3:
		return exactly(d.expandGzip)
	case 4:
		return exactly(expandZstd)
	}
	return func(_, _ []byte) error { return errBlosc }
}

func expandSnappy(dst, src []byte) error {
	if n, err := s2.DecodedLen(src); err != nil || n != len(dst) {
		return errBlosc
	}
	if _, err := s2.Decode(dst, src); err != nil {
		return errBlosc
	}
	return nil
}

// expandBloscLZ decodes Blosc's own codec, which is LZF with longer matches and distances: a length goes on
// for as long as its bytes are 255, and the greatest short distance is followed by two bytes to add to it.
func expandBloscLZ(dst, src []byte) error {
	const longMatch, farDistance = 9, 8191
	in, out := 0, 0
	next := func() int { // past the end it gives 0, and the check after the loop fails
		if in++; in > len(src) {
			return 0
		}
		return int(src[in-1])
	}
	for control := next() & 31; in <= len(src); control = next() {
		if control < 32 {
			length := control + 1
			if in+length > len(src) || out+length > len(dst) {
				return errBlosc
			}
			out += copy(dst[out:], src[in:in+length])
			in += length
			continue
		}
		length := control>>5 + 2
		for more := length == longMatch; more; {
			added := next()
			length += added
			more = added == 255
		}
		distance := (control&31)<<8 + next()
		if distance == farDistance {
			distance += next() << 8
			distance += next()
		}
		from := out - distance - 1
		if in > len(src) || from < 0 || out+length > len(dst) {
			return errBlosc
		}
		out = copyMatch(dst, from, out, length)
	}
	if out != len(dst) {
		return errBlosc
	}
	return nil
}
