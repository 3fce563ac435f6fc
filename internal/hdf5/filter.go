package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
	"slices"
	"unsafe"

	"qreplay/internal/hdf5/codec"
)

// Filter is a step that a chunk went through when it was written.
type Filter struct {
	ID         int
	Name       string
	Parameters codec.Parameters
	Available  bool // libhdf5 can undo it: by itself, with our decoders or with a plugin
	// Unused says that the filter is missing, but that the first chunk skipped it. A writer that lacks an optional filter skips it always.
	Unused bool
}

var filterNames = map[int]string{1: "gzip", 4: "szip", 32013: "ZFP", 32017: "SZ", 32024: "SZ3", 32026: "Blosc2"}

func (s *scope) describeFilters(dataset, creation id, rank int) []Filter {
	var filters []Filter
	for i := range max(0, C.H5Pget_nfilters(creation)) {
		var name [256]C.char
		var flags C.uint
		parameters := make(codec.Parameters, 16)
		count := C.size_t(len(parameters))
		number := C.H5Pget_filter2(creation, C.uint(i), &flags, &count, (*C.uint)(&parameters[0]), C.size_t(len(name)-1), &name[0], nil)
		s.ok(number)
		filter := Filter{ID: int(number), Name: C.GoString(&name[0]), Parameters: parameters[:min(int(count), len(parameters))]}
		filter.Available = C.H5Zfilter_avail(number) > 0
		filter.Unused = !filter.Available && skippedByFirstChunk(dataset, rank)>>i&1 != 0
		filters = append(filters, filter)
	}
	return filters
}

// skippedByFirstChunk has a bit for each filter that was not applied to the first chunk.
func skippedByFirstChunk(dataset id, rank int) uint32 {
	var skipped C.uint
	var address C.haddr_t
	var size C.hsize_t
	if C.H5Dget_chunk_info_by_coord(dataset, sizes(make([]int, rank)), &skipped, &address, &size) < 0 || size == 0 {
		return 0
	}
	return uint32(skipped)
}

// CheckFilters names a filter that the chunks need and the library lacks, and says what to do.
func (d *Dataset) CheckFilters() error {
	if i := slices.IndexFunc(d.Filters, func(f Filter) bool { return !f.Available && !f.Unused }); i >= 0 {
		return d.missing(d.Filters[i])
	}
	return nil
}

func (d *Dataset) missing(filter Filter) error {
	name, known := filterNames[filter.ID]
	if !known {
		name = fmt.Sprintf("%q", filter.Name)
	}
	fix := "save the data again with gzip, zstd, LZ4, bitshuffle or Blosc"
	if filter.ID >= C.H5Z_FILTER_RESERVED && C.qr_loads_plugins() != 0 {
		fix += fmt.Sprintf(", or set HDF5_PLUGIN_PATH to the folder of a plugin that was built for libhdf5 %s", Version())
	}
	return fmt.Errorf("%s needs the HDF5 filter %s (number %d), which this build of qreplay lacks: %s", d.Path, name, filter.ID, fix)
}

// MaxChunkBytes bounds the decoded size of a chunk that is decoded whole.
const MaxChunkBytes = 256 << 20

// qrUndoFilter lends our decoders to the library. It returns the size of what it put in dst, or 0 on failure.
//
//export qrUndoFilter
func qrUndoFilter(filter C.int, parameters *C.uint, count C.size_t, src unsafe.Pointer, length C.size_t, dst *unsafe.Pointer) C.size_t {
	settings := unsafe.Slice((*uint32)(unsafe.Pointer(parameters)), count)
	data, err := new(codec.Decoder).Expand(int(filter), settings, unsafe.Slice((*byte)(src), length), MaxChunkBytes)
	if err != nil || len(data) == 0 {
		return 0
	}
	if *dst = C.H5allocate_memory(C.size_t(len(data)), false); *dst == nil {
		return 0
	}
	return C.size_t(copy(unsafe.Slice((*byte)(*dst), len(data)), data))
}
