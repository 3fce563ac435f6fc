package array

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"qreplay/internal/system"
)

// A spill keeps decoded chunks in a nameless temporary file, when more are needed at once than fit in
// memory: as when they run the length of the shot axis. It is a ring, in which the oldest chunk gives way.
type spill struct {
	mutex    sync.RWMutex
	file     *os.File
	capacity int         // in chunks
	slots    map[int]int // of each chunk that is kept; nil until the first is
	owners   []int       // the chunk in each slot
	written  int
}

var errNoSpace = errors.New("no space left on device")

// maxSlots bounds the memory of the slots' index.
const maxSlots = 1 << 19

func (s *spill) has(index int) bool {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	_, found := s.slots[index]
	return found
}

// read copies a piece, if its chunk is kept.
func (s *spill) read(r *boxReader, p *piece, dst region) (found bool, err error) {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	return s.readLocked(r, p, dst)
}

func (s *spill) readLocked(r *boxReader, p *piece, dst region) (found bool, err error) {
	slot, found := s.slots[p.index]
	if !found {
		return false, nil
	}
	return true, r.readFlat(flat{s.file, int64(slot * p.array.chunkBytes()), p.whole, p.array.Type.Size}, dst, p.part)
}

// keep stores a chunk. It fails only where going on would mean decoding every chunk over and over.
func (s *spill) keep(p *piece, data []byte) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	err := s.store(p, func(offset int64) error {
		_, err := s.file.WriteAt(data, offset)
		return err
	})
	if err != nil && p.array.bandBytes > 0 {
		return p.array.noRoom(err)
	}
	return nil
}

// store gives a chunk a slot, which write fills. The caller holds the lock.
func (s *spill) store(p *piece, write func(offset int64) error) error {
	a := p.array
	if s.slots == nil {
		s.slots = map[int]int{}
		if err := s.create(a); err != nil {
			return err
		}
	}
	if s.capacity == 0 || s.capacity < maxSlots && s.capacity*a.chunkBytes() < min(2*a.bandBytes, a.paddedBytes()) {
		return errNoSpace
	}
	if _, found := s.slots[p.index]; found {
		return nil
	}
	slot := s.written % s.capacity
	if slot == len(s.owners) {
		s.owners = append(s.owners, -1)
	}
	delete(s.slots, s.owners[slot])
	s.owners[slot] = -1
	if err := write(int64(slot * a.chunkBytes())); err != nil {
		return err
	}
	s.slots[p.index] = slot
	s.owners[slot] = p.index
	s.written++
	return nil
}

// create claims at most a quarter of the free space, since each dataset has its own spill.
func (s *spill) create(a *Array) (err error) {
	if s.file, err = system.TemporaryFile(); err != nil {
		return err
	}
	free, err := system.FreeBytes(s.file)
	if err != nil {
		return err
	}
	room := int(free / 4)
	s.capacity = min(maxSlots, min(a.spillBytes, room)/a.chunkBytes())
	return nil
}

func (a *Array) noRoom(cause error) error {
	return fmt.Errorf("the chunks of %s, of shape %v, must be unpacked to a temporary file (%w): set %s to a folder with %d MiB free, "+
		"or rewrite the data with chunks of a few whole shots", a.Path, a.data.Chunks.Shape, cause, system.TemporaryVariable, 8*max(a.bandBytes, a.chunkBytes())>>20+1)
}

func (s *spill) close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	file := s.file
	s.file = nil
	s.capacity = 0
	s.slots = map[int]int{}
	if file == nil {
		return nil
	}
	return file.Close()
}
