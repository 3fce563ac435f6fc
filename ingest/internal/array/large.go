package array

import (
	"errors"
	"io"
	"io/fs"
	"runtime/debug"
	"sync"

	"qreplay/internal/hdf5/codec"
	"qreplay/internal/system"
)

// holdingLarge lets one goroutine at a time hold a chunk that is over the budget.
var holdingLarge sync.Mutex

// readLarge reads from a compressed chunk that is too large for memory, such as one that is the whole dataset.
func (r *boxReader) readLarge(p *piece, dst region) error {
	a, s := p.array, &p.array.spill
	if found, err := s.read(r, p, dst); found {
		return err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	err := s.store(p, func(offset int64) error { return a.unpack(io.NewOffsetWriter(s.file, offset), p.whole) })
	var temporary *fs.PathError
	if errors.Is(err, errNoSpace) || system.IsDiskFull(err) || errors.As(err, &temporary) && temporary.Path != a.file.Path {
		return a.noRoom(err)
	} else if err != nil {
		return err
	}
	_, err = s.readLocked(r, p, dst)
	return err
}

// streams reports whether chunks can be decoded a little at a time.
func (a *Array) streams() bool {
	return a.pipeline != nil && a.pipeline.Streams() && !a.Type.Converted && a.data.Chunks.Raw.Locates()
}

// unpack writes out a whole chunk.
func (a *Array) unpack(dst io.Writer, whole Box) error {
	if a.streams() {
		stored, err := a.data.Chunks.Raw.Locate(whole.Start)
		if err != nil {
			return err
		}
		if stored != nil {
			return a.stream(dst, stored, whole)
		}
	}
	if a.chunkBytes() > MaxChunkBytes {
		return a.damagedAt(whole, errors.New("a chunk was never written, or not compressed"))
	}
	holdingLarge.Lock()
	defer holdingLarge.Unlock()
	defer debug.FreeOSMemory()
	data := make([]byte, a.chunkBytes())
	if err := new(decoder).decode(a, data, whole); err != nil {
		return err
	}
	_, err := dst.Write(data)
	return err
}

func (a *Array) stream(dst io.Writer, stored io.Reader, whole Box) error {
	decodedChunks.Add(1)
	scratch, err := system.TemporaryFile()
	if err != nil {
		return err
	}
	defer scratch.Close()
	err = a.pipeline.Stream(dst, stored, a.chunkBytes(), scratch)
	if errors.Is(err, codec.ErrCorrupt) {
		return a.damagedAt(whole, err)
	}
	return err
}
