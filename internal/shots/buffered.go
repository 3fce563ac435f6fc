package shots

import (
	"slices"
	"sync"
)

// bufferedBytes is the size up to which a source is worth holding in memory.
const bufferedBytes = 1 << 20

// Buffered reads a small source once, however many passes are made over it. A large one is returned as it is.
func (s Source) Buffered() Source {
	if s.Bytes() > bufferedBytes {
		return s
	}
	size := s.Format.Bytes()
	s.Streams = slices.Clone(s.Streams)
	for i, stream := range s.Streams {
		load := sync.OnceValues(func() ([]byte, error) { return stream.readAll(size) })
		read := func(first, count int) (Block, error) {
			data, err := load()
			if err != nil {
				return Block{}, err
			}
			return Block{Format: s.Format, First: first, Data: data[first*size : (first+count)*size]}, nil
		}
		s.Streams[i].NewReader = func() Reader { return read }
	}
	return s
}

func (s Stream) readAll(shotBytes int) ([]byte, error) {
	// Allocated as the widest value, so that it is aligned for any.
	data := Raw(make([]float64, (s.Shots*shotBytes+7)/8))[:0]
	read := s.NewReader()
	for first := 0; first < s.Shots; first += s.BlockShots {
		block, err := read(first, min(s.BlockShots, s.Shots-first))
		if err != nil {
			return nil, err
		}
		data = append(data, block.Data...)
	}
	return data, nil
}
