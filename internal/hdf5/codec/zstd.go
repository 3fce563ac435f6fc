package codec

import (
	"errors"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// zstdDecoder is safe for concurrent use, and never writes past the capacity of its output.
var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func expandZstd(dst, src []byte) (int, error) {
	decoder, err := zstdDecoder()
	if err != nil {
		return 0, err
	}
	decoded, err := decoder.DecodeAll(src, slices.Clip(dst)[:0])
	switch {
	case errors.Is(err, zstd.ErrDecoderSizeExceeded), len(decoded) > len(dst):
		return 0, errSize
	case err != nil:
		return 0, errZstd
	}
	if len(decoded) > 0 && &decoded[0] != &dst[0] {
		copy(dst, decoded)
	}
	return len(decoded), nil
}

// exactly makes a blockCodec of a function that returns the length that it decoded.
func exactly(expand func(dst, src []byte) (int, error)) blockCodec {
	return func(dst, src []byte) error {
		n, err := expand(dst, src)
		if errors.Is(err, errSize) || err == nil && n != len(dst) {
			return errFraming
		}
		return err
	}
}
