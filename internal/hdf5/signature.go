package hdf5

import (
	"errors"
	"io"
)

const signature = "\x89HDF\r\n\x1a\n"

// writerMark is what a writer leaves in a file of the newer formats until it closes it.
type writerMark uint8

const (
	finished writerMark = iota
	soleWriter
	swmrWriter // single writer, multiple readers
)

// findSuperblock looks at offset 0, and after a user block of 512 bytes or any doubling of that. The offset is −1 if there is none.
func findSuperblock(file io.ReaderAt) (mark writerMark, offset int64) {
	const versionAt, flagsAt, writing, swmrWriting = 8, 11, 1, 4
	for ; ; offset = max(512, 2*offset) {
		var head [flagsAt + 1]byte
		if n, _ := file.ReadAt(head[:], offset); n < len(signature) {
			return finished, -1
		}
		switch {
		case string(head[:len(signature)]) != signature:
			continue
		case head[versionAt] >= 3 && head[flagsAt]&swmrWriting != 0:
			return swmrWriter, offset
		case head[versionAt] >= 3 && head[flagsAt]&writing != 0:
			return soleWriter, offset
		}
		return finished, offset
	}
}

var errTruncated = errors.New("the file is truncated: copy it again, or wait until the acquisition has written it")
