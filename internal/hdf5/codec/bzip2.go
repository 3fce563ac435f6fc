package codec

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
)

func expandBzip2(dst, src []byte) (int, error) {
	stream := bzip2.NewReader(bytes.NewReader(src))
	for filled := 0; ; {
		room := dst[filled:]
		if len(room) == 0 {
			room = make([]byte, 1) // only reaching the end verifies the checksum
		}
		n, err := stream.Read(room)
		filled += n
		switch {
		case filled > len(dst):
			return 0, errSize
		case errors.Is(err, io.EOF):
			return filled, nil
		case err != nil:
			return 0, errBzip2
		}
	}
}
