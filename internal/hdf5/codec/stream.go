package codec

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/klauspost/compress/zlib"
)

// Streams reports whether Stream can undo the pipeline: gzip, perhaps after shuffle and before fletcher32.
func (p Pipeline) Streams() bool {
	filters := p.Filters
	if n := len(filters); n > 0 && filters[n-1] == Fletcher32 {
		filters = filters[:n-1]
	}
	return slices.Equal(filters, []int{Gzip}) || slices.Equal(filters, []int{Shuffle, Gzip})
}

// Scratch is an empty file for Stream's own use.
type Scratch interface {
	io.Writer
	io.ReaderAt
}

// Stream writes out a chunk of the given decoded size, in constant memory. Gzip's own checksum stands in for fletcher32.
func (p Pipeline) Stream(dst io.Writer, stored io.Reader, size int, scratch Scratch) error {
	if p.Filters[0] != Shuffle {
		return inflateStream(dst, stored, size)
	}
	if err := inflateStream(scratch, stored, size); err != nil {
		return err
	}
	count, step := size/p.ElementSize, max(1, 256<<10/p.ElementSize)
	planes, elements := make([]byte, step*p.ElementSize), make([]byte, step*p.ElementSize)
	for first := 0; first < count; first += step {
		n := min(step, count-first)
		for plane := range p.ElementSize {
			if _, err := scratch.ReadAt(planes[plane*n:][:n], int64(plane*count+first)); err != nil {
				return err
			}
		}
		unshuffle(elements[:n*p.ElementSize], planes[:n*p.ElementSize], p.ElementSize)
		if _, err := dst.Write(elements[:n*p.ElementSize]); err != nil {
			return err
		}
	}
	return nil
}

func inflateStream(dst io.Writer, stored io.Reader, size int) error {
	stream, err := zlib.NewReader(bufio.NewReaderSize(stored, 64<<10))
	if err == nil {
		_, err = io.CopyN(dst, stream, int64(size))
	}
	if err == nil { // reaching the end verifies the checksum
		if _, err = io.ReadFull(stream, make([]byte, 1)); errors.Is(err, io.EOF) {
			return nil
		}
	}
	if failure := new(fs.PathError); errors.As(err, &failure) {
		return err
	}
	return errGzip
}
