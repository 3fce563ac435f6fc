// Package array reads boxes of stored arrays on many cores and in bounded memory, and presents
// them as shots whatever their axis order.
package array

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"qreplay/ingest/internal/store"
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

// Array is a block of numbers with a shape: a stored array, many that are stacked, or a part of each element.
type Array struct {
	Shape []int
	Type  store.Type
	Path  string

	data     *store.Data // empty for a stack or a column
	file     *store.File
	pipeline *codec.Pipeline // nil unless chunks are decoded in Go
	schedule
	spill  spill
	held   held
	stack  *stack
	column *column
	// parts has an array of its own for each field that lies apart or is itself an array.
	parts map[int]*Array
}

// New prepares an array of numbers for reading.
func New(o *store.Object) (*Array, error) {
	data, err := o.Open()
	if err != nil {
		return nil, err
	}
	a := &Array{Shape: o.Shape, Type: o.Type, Path: o.Path, data: data, file: o.File}
	a.findParts()
	if data.Chunks == nil {
		return a, nil
	}
	filters := data.Chunks.Filters
	if data.Chunks.Raw != nil && !slices.ContainsFunc(filters, func(id int) bool { return !codec.Supported(id) }) {
		a.pipeline = &codec.Pipeline{ElementSize: o.Type.StoredSize, Filters: filters, Parameters: data.Chunks.Parameters}
	}
	if len(filters) > 0 && a.chunkBytes() > MaxChunkBytes && (!a.streams() || a.chunkBytes() > a.bytes()) {
		return nil, fmt.Errorf("%s has chunks of %d MiB, over the limit of %d MiB: rewrite it with smaller ones (h5repack -l CHUNK=...)",
			o.Path, a.chunkBytes()>>20, MaxChunkBytes>>20)
	}
	if a.chunkBytes() > budget.chunk {
		a.spillBytes = a.paddedBytes()
	}
	return a, nil
}

// CheckWritten refuses a dataset that is all or nearly all fill value, which could take hours to read.
func (a *Array) CheckWritten() error {
	if a.stack != nil {
		return nil
	}
	if a.column != nil {
		return a.column.table.CheckWritten()
	}
	size := store.Elements(append([]int{cmp.Or(a.Type.StoredSize, a.Type.Size)}, a.Shape...))
	if a.data.Unwritten {
		return fmt.Errorf("%s is empty: it was created but never written", a.Path)
	}
	if !a.data.Elsewhere && size > 256<<20 && int64(size/maxSparseness) > a.file.Size {
		return fmt.Errorf("%s claims %d MiB in a file of %d KiB, over the limit of %d times: it was hardly written, or the file is damaged",
			a.Path, size>>20, a.file.Size>>10, maxSparseness)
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

func (a *Array) bytes() int { return store.Elements(append([]int{a.Type.Size}, a.Shape...)) }

// paddedBytes is the size of all chunks, with what overhangs the edges.
func (a *Array) paddedBytes() int { return a.Cost(Whole(a.Shape)) }

func (a *Array) chunkBytes() int {
	return store.Elements([]int{a.Type.Size, store.Elements(a.data.Chunks.Shape)})
}

// chunkShape is nil unless the array is read a chunk at a time.
func (a *Array) chunkShape() []int {
	if a.data.Chunks == nil {
		return nil
	}
	return a.data.Chunks.Shape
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
	rows    []byte // of a table, for one of its array columns
}

// read fills dst with the box's elements in row-major order.
func (r *boxReader) read(a *Array, dst []byte, box Box) error {
	switch {
	case len(dst) == 0:
		return nil
	case a.stack != nil:
		return r.readStack(a, dst, box)
	case a.column != nil:
		return r.readColumn(a, dst, box)
	case a.data.Imaginary != nil:
		return r.readPlanes(a, dst, box)
	case a.data.Flat != nil:
		return r.readContiguous(a, dst, box)
	case a.data.Chunks == nil:
		return a.data.Box(dst, box.Start, box.Count)
	}
	return r.readChunks(a, region{dst, box})
}

var errShort = errors.New("the file was truncated while it was being read")
