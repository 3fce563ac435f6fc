package hdf5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
)

// Storage says how a dataset's elements lie in its file.
type Storage struct {
	Offset    int64 // where they start if they lie in one piece in this file, and otherwise −1
	Chunk     []int // the shape of a chunk; nil unless chunked
	Filters   []Filter
	RawEdges  bool // chunks that overhang the dataset's edge are stored unfiltered
	Elsewhere bool // in external files, or in other datasets
	Unwritten bool // no element was ever stored
}

// sources are the places outside a dataset that hold its elements.
type sources struct {
	rawFiles []rawFile
	mappings []mapping // not nil if the dataset is virtual
}

type rawFile struct {
	name string
	end  int64 // the size that it must have
}

const maxName = 4096

func (s *scope) describeStorage(o *Object, dataset id) (Storage, sources) {
	storage := Storage{Offset: -1}
	var elsewhere sources
	creation := s.own(C.H5Dget_create_plist(dataset))
	size := int64(Elements(append([]int{o.Type.StoredSize}, o.Shape...)))
	switch C.H5Pget_layout(creation) {
	case C.H5D_CONTIGUOUS:
		if elsewhere.rawFiles = s.rawFiles(creation, size); elsewhere.rawFiles != nil {
			break
		}
		if storage.Unwritten = C.H5Dget_storage_size(dataset) == 0; !storage.Unwritten {
			storage.Offset = int64(C.H5Dget_offset(dataset))
			if storage.Offset < 0 || size > o.File.Size-storage.Offset || size > int64(C.H5Dget_storage_size(dataset)) {
				s.fail(errors.New("the data run past the end of their storage, as in a truncated file"))
			}
		}
	case C.H5D_COMPACT:
		if size > int64(C.H5Dget_storage_size(dataset)) {
			s.fail(errors.New("the data run past the end of their storage"))
		}
	case C.H5D_CHUNKED:
		s.describeChunks(&storage, creation, len(o.Shape))
		storage.Filters = s.describeFilters(dataset, creation, len(o.Shape))
		storage.Unwritten = s.err == nil && noChunks(dataset, o.Shape, storage.Chunk)
	case C.H5D_VIRTUAL:
		elsewhere.mappings = s.mappings(o.File, creation)
	}
	storage.Elsewhere = elsewhere.rawFiles != nil || elsewhere.mappings != nil
	return storage, elsewhere
}

func (s *scope) describeChunks(storage *Storage, creation id, rank int) {
	var lengths [C.H5S_MAX_RANK]C.hsize_t
	var options C.uint
	stored := C.H5Pget_chunk(creation, C.H5S_MAX_RANK, &lengths[0])
	for _, length := range lengths[:rank] {
		storage.Chunk = append(storage.Chunk, int(length))
	}
	if s.ok(stored) && (int(stored) != rank || Elements(storage.Chunk) <= 0) {
		s.fail(errors.New("the chunks do not fit the dataset's shape"))
	}
	s.ok(C.H5Pget_chunk_opts(creation, &options))
	storage.RawEdges = options&C.H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS != 0
}

// noChunks walks the index of chunks only if the first is missing, and the walk is sure to be short.
func noChunks(dataset id, shape, chunk []int) bool {
	var size C.hsize_t
	if C.H5Dget_chunk_storage_size(dataset, sizes(make([]int, len(shape))), &size) >= 0 && size > 0 {
		return false
	}
	return Elements(shape)/Elements(chunk) < 1<<20 && C.H5Dget_storage_size(dataset) == 0
}

func (s *scope) rawFiles(creation id, remaining int64) []rawFile {
	var files []rawFile
	for i := range max(0, C.H5Pget_external_count(creation)) {
		var name [maxName]C.char
		var offset C.off_t
		var size C.hsize_t
		s.ok(C.H5Pget_external(creation, C.uint(i), maxName-1, &name[0], &offset, &size))
		used := int64(min(size, C.hsize_t(remaining)))
		files = append(files, rawFile{C.GoString(&name[0]), int64(offset) + used})
		remaining -= used
	}
	return files
}

// check makes sure that every source may be read and is there: the library would put zeros for a missing one.
func (e sources) check(o *Object, depth int) error {
	for _, raw := range e.rawFiles {
		path, err := o.File.locate(raw.name)
		if err != nil {
			return err
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() < raw.end {
			return fmt.Errorf("its external storage %s is missing or truncated", raw.name)
		}
	}
	for i := range e.mappings {
		if err := e.mappings[i].resolve(o.File, depth); err != nil {
			return err
		}
	}
	return nil
}
