package hdf5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"unsafe"
)

// Dataset reads the elements of a dataset. Its methods are safe for concurrent use.
type Dataset struct {
	*Object
	Storage
	sources
}

// Open prepares a dataset for reading. It needs no closing.
func (o *Object) Open() (*Dataset, error) { return o.open(MaxDepth) }

func (o *Object) open(depth int) (*Dataset, error) {
	switch {
	case o.Kind == KindBroken:
		return nil, fmt.Errorf("cannot read %s: %w", o.Path, o.Problem)
	case o.Kind != KindDataset:
		return nil, fmt.Errorf("cannot read %s: %w", o.Path, errors.New("it is not a dataset"))
	}
	d := &Dataset{Object: o}
	err := d.call(func(s *scope, dataset id) {
		if d.Storage, d.sources = s.describeStorage(o, dataset); d.rawFiles != nil {
			o.File.closeDatasets()
		}
	})
	if err != nil {
		return nil, err
	}
	if err := d.check(o, depth); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", o.Path, err)
	}
	return d, nil
}

// maxOpenDatasets bounds the library's memory for files that keep each shot in its own dataset.
const maxOpenDatasets = 128

// call runs f with the dataset's handle.
func (d *Dataset) call(f func(s *scope, dataset id)) error {
	err := call(func(s *scope) {
		if handle := s.openDataset(d); handle >= 0 {
			f(s, handle)
		}
	})
	switch {
	case err == nil:
		return nil
	case d.File.Grew():
		return fmt.Errorf("cannot read %s: %w", d.Path, ErrGrowing)
	}
	if i := slices.IndexFunc(d.Filters, func(f Filter) bool { return f.Unused }); i >= 0 {
		return d.missing(d.Filters[i]) // a later chunk used it after all
	}
	return fmt.Errorf("cannot read %s: %w", d.Path, damaged(err))
}

func (s *scope) openDataset(d *Dataset) id {
	if handle, open := d.File.datasets[d.Object]; open {
		return handle
	}
	if len(d.File.datasets) >= maxOpenDatasets {
		d.File.closeDatasets()
	}
	access := s.own(C.H5Pcreate(C.H5P_CLS_DATASET_ACCESS_ID_g))
	s.ok(C.H5Pset_chunk_cache(access, 1, 0, 1)) // callers read whole chunks, once
	if d.rawFiles != nil {
		// The library would look for them in the working folder. It refuses to have a dataset open
		// with two prefixes, so this handle is the only one, and does not last.
		s.ok(C.H5Pset_efile_prefix(access, s.text("${ORIGIN}")))
		return s.own(C.H5Dopen2(d.File.handle, s.text(d.location), access))
	}
	handle := s.keep(C.H5Dopen2(d.File.handle, s.text(d.location), access))
	if handle >= 0 {
		d.File.datasets[d.Object] = handle
	}
	return handle
}

// deliveredType is the library's form of d.Type.
func (s *scope) deliveredType(d *Dataset, dataset id) id {
	if !d.Type.Converted {
		return s.own(C.H5Dget_type(dataset))
	}
	return s.asDoubles(s.own(C.H5Dget_type(dataset)), d.Type)
}

// Read fills dst with a box of a numeric dataset, in row-major order. It is the general path:
// the library does all the work, on one core.
func (d *Dataset) Read(dst []byte, start, count []int) error {
	if !d.Numeric() || len(start) != len(d.Shape) || len(count) != len(d.Shape) || len(dst) != Elements(count)*d.Type.Size {
		panic("hdf5: box does not match the dataset or the buffer")
	}
	if len(dst) == 0 {
		return nil
	}
	clear(dst) // where the writer turned filling off, the library leaves what was never written untouched
	return d.call(func(s *scope, dataset id) {
		memory, file := s.selectBox(dataset, start, count)
		s.read(d, s.deliveredType(d, dataset), memory, file, unsafe.Pointer(&dst[0]))
	})
}

// RawChunk is a chunk as the file holds it.
type RawChunk struct {
	Data    []byte // empty if the chunk was never written
	Skipped uint32 // bit i says that filter i was not applied
}

// ReadChunk fetches the chunk whose first element is at origin, reusing the buffer in chunk.
func (d *Dataset) ReadChunk(chunk *RawChunk, origin []int) error {
	chunk.Data = chunk.Data[:0]
	return d.call(func(s *scope, dataset id) {
		var size C.hsize_t
		at := sizes(origin)
		// Some versions fail on an unwritten chunk. If the cause is damage, Read will report it.
		if C.H5Dget_chunk_storage_size(dataset, at, &size) < 0 || size == 0 {
			return
		}
		if size > C.hsize_t(d.File.Size) && !d.File.Unfinished {
			s.fail(errors.New("a chunk is larger than the file"))
			return
		}
		if cap(chunk.Data) < int(size) {
			chunk.Data = make([]byte, size, size+size/8)
		}
		chunk.Data = chunk.Data[:size]
		var skipped C.uint32_t
		s.ok(C.qr_read_chunk(dataset, at, &skipped, unsafe.Pointer(&chunk.Data[0]), C.size_t(size)))
		chunk.Skipped = uint32(skipped)
	})
}

// LocatesChunks reports whether LocateChunk can be used. After a user block it cannot, since versions
// of the library differ on whether an address counts the block.
func (d *Dataset) LocatesChunks() bool { return !d.File.hasUserBlock }

// LocateChunk gives the bytes of a chunk without reading them, or nil if it was never written or skipped a filter.
// The library walks its whole index to find one, so this is for a few large chunks.
func (d *Dataset) LocateChunk(origin []int) (stored *io.SectionReader, err error) {
	err = d.call(func(s *scope, dataset id) {
		var skipped C.uint
		var address C.haddr_t
		var size C.hsize_t
		if s.ok(C.H5Dget_chunk_info_by_coord(dataset, sizes(origin), &skipped, &address, &size)) && size > 0 && skipped == 0 && int64(address) > 0 {
			stored = io.NewSectionReader(d.File, int64(address), int64(size))
		}
	})
	return stored, err
}

// Convert turns elements as stored into elements as delivered, for a Type that is Converted.
func (d *Dataset) Convert(stored []byte) ([]byte, error) {
	count := len(stored) / d.Type.StoredSize
	buffer := make([]byte, count*max(d.Type.Size, d.Type.StoredSize))
	background := make([]byte, len(buffer))
	copy(buffer, stored)
	err := d.call(func(s *scope, dataset id) {
		from, to := s.own(C.H5Dget_type(dataset)), s.deliveredType(d, dataset)
		s.ok(C.H5Tconvert(from, to, C.size_t(count), unsafe.Pointer(&buffer[0]), unsafe.Pointer(&background[0]), defaults))
	})
	return buffer[:count*d.Type.Size], err
}
