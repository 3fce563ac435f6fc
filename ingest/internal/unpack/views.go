package unpack

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync"

	"qreplay/ingest/internal/store"
)

// windowBytes is the most that a view reads from its source at once, for its own use.
const windowBytes = 128 << 10

var windows = sync.Pool{New: func() any { return new([windowBytes]byte) }}

// ReadFull fills dst from an offset, or returns ErrTruncated.
func ReadFull(source io.ReaderAt, dst []byte, offset int64) error {
	n, err := source.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return ErrTruncated
	}
	return err
}

// HasPrefix reports whether a file starts with the given bytes.
func HasPrefix(file io.ReaderAt, prefix string) bool {
	head := make([]byte, len(prefix))
	return ReadFull(file, head, 0) == nil && string(head) == prefix
}

// Ready suits store.Array.Bytes, for bytes that need no preparation.
func Ready(data io.ReaderAt) func() (io.ReaderAt, error) {
	return func() (io.ReaderAt, error) { return data, nil }
}

// Strided joins the runs of Length bytes that start at Offset and every Stride bytes after it, such as one column of a table.
type Strided struct {
	Source                 io.ReaderAt
	Offset, Length, Stride int64
}

// ReadAt reads short runs many at a time, with the gaps between them.
func (s Strided) ReadAt(dst []byte, offset int64) (int, error) {
	const longRun = 8 << 10 // worth a read of its own
	if s.Length == s.Stride {
		return s.Source.ReadAt(dst, s.Offset+offset)
	}
	window := windows.Get().(*[windowBytes]byte)
	defer windows.Put(window)
	for done := 0; done < len(dst); {
		rest := dst[done:]
		at := offset + int64(done)
		start := s.Offset + at/s.Length*s.Stride + at%s.Length
		runs := min(int64(len(rest))/s.Length, windowBytes/s.Stride)
		if at%s.Length != 0 || runs < 2 || s.Length >= longRun {
			part := rest[:min(int64(len(rest)), s.Length-at%s.Length)]
			if err := ReadFull(s.Source, part, start); err != nil {
				return done, err
			}
			done += len(part)
			continue
		}
		if err := ReadFull(s.Source, window[:(runs-1)*s.Stride+s.Length], start); err != nil {
			return done, err
		}
		for i := range runs {
			done += copy(dst[done:], window[i*s.Stride:][:s.Length])
		}
	}
	return len(dst), nil
}

// Converted presents numbers as those of another type, which is little-endian and holds each of them exactly.
type Converted struct {
	Source     io.ReaderAt
	SourceSize int // bytes in a number
	Decode     func([]byte) float64
	To         store.Number
}

// ReadAt converts a window of numbers at a time.
func (c Converted) ReadAt(dst []byte, offset int64) (int, error) {
	window := windows.Get().(*[windowBytes]byte)
	defer windows.Put(window)
	size := c.To.Size
	for done := 0; done < len(dst); {
		first := (offset + int64(done)) / int64(size)
		skipped := int(offset+int64(done)) % size
		count := min((skipped+len(dst)-done+size-1)/size, windowBytes/c.SourceSize)
		if err := ReadFull(c.Source, window[:count*c.SourceSize], first*int64(c.SourceSize)); err != nil {
			return done, err
		}
		var word [8]byte
		for i := range count {
			binary.LittleEndian.PutUint64(word[:], c.encode(c.Decode(window[i*c.SourceSize:])))
			done += copy(dst[done:], word[skipped:size])
			skipped = 0
		}
	}
	return len(dst), nil
}

func (c Converted) encode(value float64) uint64 {
	switch {
	case c.To.Class != store.Float:
		return uint64(int64(value))
	case c.To.Size == 4:
		return uint64(math.Float32bits(float32(value)))
	}
	return math.Float64bits(value)
}
