// Package unpack turns the ways in which files pack their numbers into plain bytes that can be read at any offset,
// in bounded memory: compressed streams, interleaved records and numbers of another type.
package unpack

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"qreplay/internal/system"
)

// A file may unpack to FreeBytes, or to MaxRatio times its own size if that is more. Noisy data gain less than
// ten times, and a compression bomb about a thousand.
const (
	FreeBytes = 256 << 20
	MaxRatio  = 200
)

// memoryBudget is shared by all open files. What does not fit goes to temporary files.
const memoryBudget = 32 << 20

var memoryUsed atomic.Int64

// ErrTruncated is the error for a file that ends before its data do.
var ErrTruncated = errors.New("the file is truncated: copy it again, or wait until the acquisition has written it")

// Damaged explains a fault in a file's contents.
func Damaged(cause error) error {
	return fmt.Errorf("the file is damaged (%w): copy it again from its source", cause)
}

// CheckSize refuses a file whose contents claim to unpack to far more than real data do.
func CheckSize(unpacked, fileSize int64) error {
	if unpacked > FreeBytes && unpacked/MaxRatio > fileSize {
		return fmt.Errorf("it unpacks to at least %d MiB from %d KiB, over the limit of %d times: if it is sound, save it without compression",
			unpacked>>20, fileSize>>10, MaxRatio)
	}
	return nil
}

// Space holds what was unpacked from one file: the start in memory, and the rest in a temporary file.
// It is safe for concurrent use, and the zero value is ready.
type Space struct {
	keeping sync.Mutex // held while one stream is appended

	mutex  sync.RWMutex
	memory []byte
	file   *os.File
	size   int64
}

// spaceError is a failure of the temporary file, and so no fault of the input.
type spaceError struct{ cause error }

func (e spaceError) Error() string {
	return fmt.Sprintf("it must be unpacked to a temporary file (%v): set %s to a folder with room for it", e.cause, system.TemporaryVariable)
}

// Write appends to the space.
func (s *Space) Write(data []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.file == nil {
		if memoryUsed.Add(int64(len(data))) <= memoryBudget {
			s.memory = append(s.memory, data...)
			s.size += int64(len(data))
			return len(data), nil
		}
		memoryUsed.Add(-int64(len(data)))
		file, err := system.TemporaryFile()
		if err != nil {
			return 0, spaceError{err}
		}
		s.file = file
	}
	n, err := s.file.Write(data)
	s.size += int64(n)
	if err != nil {
		return n, spaceError{err}
	}
	return n, nil
}

// ReadAt reads what was written.
func (s *Space) ReadAt(dst []byte, offset int64) (int, error) {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	inMemory := int64(len(s.memory))
	n := copy(dst, s.memory[min(offset, inMemory):])
	switch {
	case n == len(dst):
		return n, nil
	case s.file == nil:
		return n, io.EOF
	}
	more, err := s.file.ReadAt(dst[n:], offset+int64(n)-inMemory)
	return n + more, err
}

// Keep appends a decompressed stream, which must hold exactly size bytes, and returns them.
// It reads on to the stream's end, where checksums are verified.
func (s *Space) Keep(stream io.Reader, size int64) (*io.SectionReader, error) {
	const blockBytes = 256 << 10
	s.keeping.Lock()
	defer s.keeping.Unlock()
	start := s.size
	n, err := io.CopyBuffer(s, io.LimitReader(stream, size+1), make([]byte, min(blockBytes, size+1)))
	var unreadable *fs.PathError
	switch {
	case errors.As(err, new(spaceError)), errors.As(err, &unreadable):
		return nil, err
	case err != nil:
		return nil, Damaged(err)
	case n != size:
		return nil, Damaged(errors.New("its compressed data have the wrong length"))
	}
	return io.NewSectionReader(s, start, size), nil
}

// Close frees the space.
func (s *Space) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	memoryUsed.Add(-int64(len(s.memory)))
	s.memory = nil
	file := s.file
	if file == nil {
		return nil
	}
	s.file = nil
	return file.Close()
}
