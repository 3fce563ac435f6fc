package shots

import (
	"bytes"
)

// Source is the shots of one readout line.
type Source struct {
	Format  Format
	Qubits  int // label columns
	Streams []Stream
	// Neighbours were read in the same shots, on channels of their own. Their streams match these row for row.
	Neighbours []Neighbour
}

// Neighbour is another qubit's channel.
type Neighbour struct {
	Name  string
	Units Units
	Source
}

// Stream is one dataset's shots, in acquisition order.
type Stream struct {
	Name  string
	Shots int
	// BlockShots is the grain of the storage: reads that start at its multiples decode nothing twice.
	BlockShots int
	Labels     func(dst []Label, first, qubit int)
	// NewReader returns a reader for one goroutine.
	NewReader func() Reader
	// NewReferenceReader does so for the shots' phase references, where they lie apart.
	NewReferenceReader func() Reader
}

// Position is how far a row lies along the stream, from 0 to 1.
func (s Stream) Position(row int) float64 { return (float64(row) + 0.5) / float64(s.Shots) }

// Reader reads a range of shots. The block is valid until the next call.
type Reader func(first, count int) (Block, error)

// Range is a run of shots in one stream.
type Range struct{ Stream, First, Count int }

// Blocks calls yield for every block of the source, in order.
func (s Source) Blocks(yield func(Range) bool) {
	for i, stream := range s.Streams {
		for first := 0; first < stream.Shots; first += stream.BlockShots {
			if !yield(Range{i, first, min(stream.BlockShots, stream.Shots-first)}) {
				return
			}
		}
	}
}

// Bytes is the size of all shots, once decoded.
func (s Source) Bytes() int64 {
	var total int64
	for _, stream := range s.Streams {
		total += int64(stream.Shots) * int64(s.Format.Bytes())
	}
	return total
}

// Census counts the shots of each label.
type Census [256]int

// Count takes the census of one label column.
func (s Source) Count(qubit int) Census {
	var census Census
	var labels []Label
	for r := range s.Blocks {
		labels = Resize(labels, r.Count)
		s.Streams[r.Stream].Labels(labels, r.First, qubit)
		// One vectorised count for each label that occurs is faster than one addition for each shot.
		var seen [len(census)]bool
		for i, left := 0, len(labels); left > 0; i++ {
			if label := labels[i]; !seen[label] {
				count := bytes.Count(Raw(labels[i:]), []byte{byte(label)})
				seen[label], census[label], left = true, census[label]+count, left-count
			}
		}
	}
	return census
}

// States is one more than the highest prepared state.
func (c *Census) States() int {
	states := 0
	for label := Ground; label.Prepared(); label++ {
		if c[label] > 0 {
			states = int(label) + 1
		}
	}
	return states
}

// Resize returns a slice of length n, reusing buffer where it is large enough. The contents are unspecified.
func Resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n)
	}
	return buffer[:n]
}
