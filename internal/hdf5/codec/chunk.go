// Package codec undoes the common HDF5 filters outside libhdf5, so that chunks decode in parallel and need no plugin.
//
// It has its own inflater, since noise packs into literals and short matches in an order that defeats branch prediction.
// The package's benchmarks compare it with klauspost/compress, and it is fuzzed against compress/zlib.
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
	Bzip2      = 307
	LZF        = 32000
	Blosc      = 32001
	LZ4        = 32004
	Bitshuffle = 32008
	Zstd       = 32015
)

// Supported reports whether a Decoder can undo a filter.
func Supported(filter int) bool {
	return slices.Contains([]int{Gzip, Shuffle, Fletcher32, Bzip2, LZF, Blosc, LZ4, Bitshuffle, Zstd}, filter)
}

// Pipeline is the filters of a dataset, in the order in which they were applied.
type Pipeline struct {
	Filters     []int
	Parameters  [][]uint32 // of each filter; only bitshuffle needs its own
	ElementSize int
}

// Parameters are the settings that a file holds for a filter.
type Parameters []uint32

// at is 0, which means the default, for a parameter that is absent.
func (p Parameters) at(i int) int {
	if i >= len(p) {
		return 0
	}
	return int(p[i])
}

// Decoder holds reused buffers, and is for one goroutine. The zero value is ready.
type Decoder struct {
	inflater *inflater
	scratch  [2][]byte // what one filter passes to the next
	block    []byte    // within one filter
}

// ErrCorrupt is what every fault in a chunk's bytes wraps.
var ErrCorrupt = errors.New("corrupt chunk")

var (
	errSize     = fmt.Errorf("%w: it decodes to the wrong size", ErrCorrupt)
	errGzip     = fmt.Errorf("%w: bad gzip data", ErrCorrupt)
	errLZF      = fmt.Errorf("%w: bad LZF data", ErrCorrupt)
	errBzip2    = fmt.Errorf("%w: bad bzip2 data", ErrCorrupt)
	errBlosc    = fmt.Errorf("%w: bad Blosc data", ErrCorrupt)
	errLZ4      = fmt.Errorf("%w: bad LZ4 data", ErrCorrupt)
	errZstd     = fmt.Errorf("%w: bad zstd data", ErrCorrupt)
	errFraming  = fmt.Errorf("%w: its blocks do not fit together", ErrCorrupt)
	errChecksum = fmt.Errorf("%w: it fails its fletcher32 checksum", ErrCorrupt)
)

// Decode fills dst with the elements of a stored chunk. Bit i of skipped says that filter i was not applied.
func (d *Decoder) Decode(dst, stored []byte, p Pipeline, skipped uint32) error {
	data, turn := stored, 0
	for i, filter := range slices.Backward(p.Filters) {
		if skipped>>i&1 != 0 {
			continue
		}
		var parameters Parameters
		if i < len(p.Parameters) {
			parameters = p.Parameters[i]
		}
		var err error
		if filter == Fletcher32 {
			data, err = stripChecksum(data)
		} else if i == 0 {
			data, err = d.undo(filter, parameters, dst, data, p.ElementSize)
		} else {
			// An earlier filter may have made the data longer: a checksum, or compression that did not pay.
			d.scratch[turn] = resized(d.scratch[turn], len(dst)+len(dst)/16+64)
			data, err = d.undo(filter, parameters, d.scratch[turn], data, p.ElementSize)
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

// Expand undoes one filter where the decoded size is not known, up to a limit. The result is valid until the next call.
func (d *Decoder) Expand(filter int, parameters Parameters, stored []byte, limit int) ([]byte, error) {
	const firstGuess, growth = 64 << 10, 4
	for size := max(firstGuess, growth*len(stored)); ; size *= growth {
		d.scratch[0] = resized(d.scratch[0], min(size, limit))
		data, err := d.undo(filter, parameters, d.scratch[0], stored, 1)
		if !errors.Is(err, errSize) || size >= limit {
			return data, err
		}
	}
}

// undo returns the part of dst that it filled. The error is errSize if dst is too short.
func (d *Decoder) undo(filter int, parameters Parameters, dst, src []byte, elementSize int) ([]byte, error) {
	var n int
	var err error
	switch filter {
	case Gzip:
		n, err = d.expandGzip(dst, src)
	case Bzip2:
		n, err = expandBzip2(dst, src)
	case LZF:
		n, err = expandLZF(dst, src)
	case Blosc:
		n, err = d.expandBlosc(dst, src)
	case LZ4:
		n, err = expandLZ4(dst, src)
	case Bitshuffle:
		n, err = d.expandBitshuffle(dst, src, parameters)
	case Zstd:
		n, err = expandZstd(dst, src)
	case Shuffle:
		if n = len(src); n > len(dst) {
			return nil, errSize
		}
		unshuffle(dst[:n], src, elementSize)
	default:
		err = fmt.Errorf("filter %d is not built in", filter)
	}
	return dst[:n], err
}

func (d *Decoder) expandGzip(dst, src []byte) (int, error) {
	if d.inflater == nil {
		d.inflater = new(inflater)
	}
	return d.inflater.inflate(dst, src)
}

func resized(buffer []byte, size int) []byte { return slices.Grow(buffer[:0], size)[:size] }
