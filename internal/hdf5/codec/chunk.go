// Package codec undoes the common HDF5 filters outside libhdf5, so that chunks decode in parallel
// and h5py's LZF needs no plugin.
package codec

import (
	"errors"
	"fmt"
	"slices"
)

// The registered numbers of the filters that a Decoder undoes.
const (
	Gzip       = 1
	Shuffle    = 2
	Fletcher32 = 3
	LZF        = 32000
)

// Supported reports whether a Decoder can undo a filter.
func Supported(filter int) bool {
	return filter == Gzip || filter == Shuffle || filter == Fletcher32 || filter == LZF
}

// Pipeline is the filters of a dataset, in the order in which they were applied.
type Pipeline struct {
	Filters     []int
	ElementSize int
}

// Decoder holds reused buffers, and is for one goroutine. The zero value is ready.
type Decoder struct {
	inflater *inflater
	scratch  [2][]byte
}

// ErrCorrupt is what every fault in a chunk's bytes wraps.
var ErrCorrupt = errors.New("corrupt chunk")

var (
	errSize     = fmt.Errorf("%w: it decodes to the wrong size", ErrCorrupt)
	errGzip     = fmt.Errorf("%w: bad gzip data", ErrCorrupt)
	errLZF      = fmt.Errorf("%w: bad LZF data", ErrCorrupt)
	errChecksum = fmt.Errorf("%w: it fails its fletcher32 checksum", ErrCorrupt)
)

// Decode fills dst with the elements of a stored chunk. Bit i of skipped says that filter i was not applied.
func (d *Decoder) Decode(dst, stored []byte, p Pipeline, skipped uint32) error {
	data, turn := stored, 0
	for i, filter := range slices.Backward(p.Filters) {
		if skipped>>i&1 != 0 {
			continue
		}
		var err error
		if filter == Fletcher32 {
			data, err = stripChecksum(data)
		} else if i == 0 {
			data, err = d.undo(filter, dst, data, p.ElementSize)
		} else {
			// An earlier filter may have made the data longer: a checksum, or compression that did not pay.
			size := len(dst) + len(dst)/16 + 64
			d.scratch[turn] = slices.Grow(d.scratch[turn][:0], size)[:size]
			data, err = d.undo(filter, d.scratch[turn], data, p.ElementSize)
			turn ^= 1
		}
		if err != nil {
			return err
		}
	}
	if len(data) != len(dst) {
		return errSize
	}
	if len(dst) > 0 && &data[0] != &dst[0] {
		copy(dst, data)
	}
	return nil
}

// undo returns the part of dst that it filled.
func (d *Decoder) undo(filter int, dst, src []byte, elementSize int) ([]byte, error) {
	switch filter {
	case Gzip:
		if d.inflater == nil {
			d.inflater = new(inflater)
		}
		n, err := d.inflater.inflate(dst, src)
		return dst[:n], err
	case LZF:
		n, err := ExpandLZF(dst, src)
		return dst[:n], err
	case Shuffle:
		if len(src) > len(dst) {
			return nil, errSize
		}
		unshuffle(dst[:len(src)], src, elementSize)
		return dst[:len(src)], nil
	}
	return nil, fmt.Errorf("filter %d is not built in", filter)
}
