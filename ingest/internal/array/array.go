// Package array reads boxes of HDF5 datasets on many cores and in bounded memory, and presents
// them as shots whatever their axis order.
package array

import (
	"errors"
	"fmt"
	"slices"

	"qreplay/internal/hdf5"
	"qreplay/internal/hdf5/codec"
)

const (
	// MaxChunkBytes bounds a compressed chunk's decoded size, unless it can be streamed and is no larger than its dataset.
	MaxChunkBytes = 256 << 20
	// maxSparseness bounds a large dataset's size over its file's. Gzip gains at most 1032 times.
	maxSparseness = 4096
)

// budget says how much memory goes where, in bytes. Tests shrink it, so that small files take every path.
var budget = struct {
	block   int // a block of shots, by choice: it stays in the L2 cache beside the consumer's data
	aligned int // a block of shots, if that saves cutting a chunk or makes for fewer reads
	chunk   int // a decoded chunk in memory
	cache   int // all decoded chunks in memory
}{512 << 10, 2 << 20, 16 << 20, 48 << 20}

// Array is a block of numbers with a shape: a dataset, or many that are stacked.
type Array struct {
	Shape []int
	Type  hdf5.Type
	Path  string

	dataset  *hdf5.Dataset
	pipeline *codec.Pipeline // nil unless chunks are decoded in Go
	schedule
	spill spill
	stack *stack
}

// New prepares a numeric dataset for reading.
func New(o *hdf5.Object) (*Array, error) {
	d, err := o.Open()
	if err != nil {
		return nil, err
	}
	if !o.Numeric() {
		return nil, fmt.Errorf("%s holds %s, not numbers", o.Path, o.Type.Name)
	}
	a := &Array{Shape: o.Shape, Type: o.Type, Path: o.Path, dataset: d}
	if d.Chunk == nil {
		return a, nil
	}
	a.pipeline = &codec.Pipeline{ElementSize: o.Type.StoredSize}
	for _, filter := range d.Filters {
		a.pipeline.Filters = append(a.pipeline.Filters, filter.ID)
	}
	if d.RawEdges || slices.ContainsFunc(d.Filters, func(f hdf5.Filter) bool { return !codec.Supported(f.ID) }) {
		a.pipeline = nil
	}
	if len(d.Filters) > 0 && a.chunkBytes() > MaxChunkBytes && (!a.streams() || a.chunkBytes() > a.bytes()) {
		return nil, fmt.Errorf("%s has chunks of %d MiB, over the limit of %d MiB: rewrite it with smaller ones (h5repack -l CHUNK=...)",
			o.Path, a.chunkBytes()>>20, MaxChunkBytes>>20)
	}
	if a.chunkBytes() > budget.chunk {
		a.spillBytes = a.paddedBytes()
	}
	return a, d.CheckFilters()
}

// CheckWritten refuses a dataset that is all or nearly all fill value, which could take hours to read.
func (a *Array) CheckWritten() error {
	if a.stack != nil {
		return nil
	}
	size := hdf5.Elements(append([]int{a.Type.StoredSize}, a.Shape...))
	if a.dataset.Unwritten {
		return fmt.Errorf("%s is empty: it was created but never written", a.Path)
	}
	if !a.dataset.Elsewhere && size > 256<<20 && int64(size/maxSparseness) > a.dataset.File.Size {
		return fmt.Errorf("%s claims %d MiB in a file of %d KiB, over the limit of %d times: it was hardly written, or the file is damaged",
			a.Path, size>>20, a.dataset.File.Size>>10, maxSparseness)
	}
	return nil
}

// Close frees the memory and the temporary space that the array may have taken.
func (a *Array) Close() error {
	if cache.forget(a) {
		dropIdleDecoders()
	}
	return a.spill.close()
}

func (a *Array) bytes() int { return hdf5.Elements(append([]int{a.Type.Size}, a.Shape...)) }

// paddedBytes is the size of all chunks, with what overhangs the edges.
func (a *Array) paddedBytes() int { return a.Cost(Whole(a.Shape)) }

func (a *Array) chunkBytes() int {
	return hdf5.Elements([]int{a.Type.Size, hdf5.Elements(a.dataset.Chunk)})
}

// chunkShape is nil unless the array is read a chunk at a time.
func (a *Array) chunkShape() []int {
	if a.dataset == nil {
		return nil
	}
	return a.dataset.Chunk
}

// Box is a range of indices along each axis.
type Box struct{ Start, Count []int }

// Whole is the box that covers a shape.
func Whole(shape []int) Box { return Box{make([]int, len(shape)), slices.Clone(shape)} }

// A boxReader holds the buffers of one goroutine.
type boxReader struct {
	window  []byte
	decoder decoder
	decoded []byte
}

// read fills dst with the box's elements in row-major order.
func (r *boxReader) read(a *Array, dst []byte, box Box) error {
	switch d := a.dataset; {
	case len(dst) == 0:
		return nil
	case a.stack != nil:
		return r.readStack(a, dst, box)
	case d.Offset >= 0 && !a.Type.Converted:
		return r.readFlat(flat{d.File, d.Offset, Whole(a.Shape), a.Type.Size}, region{dst, box}, box)
	case d.Chunk == nil:
		return d.Read(dst, box.Start, box.Count)
	}
	return r.readChunks(a, region{dst, box})
}

var errShort = errors.New("the file was truncated while it was being read")
