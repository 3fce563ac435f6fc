package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
	"unsafe"

	"qreplay/internal/hdf5/codec"
)

// Filter is a step that a chunk went through when it was written.
type Filter struct {
	ID        int
	Name      string
	Available bool // libhdf5 can undo it, by itself or with a plugin
}

var pluginNames = map[int]string{
	1: "gzip", 4: "szip", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle",
	32013: "ZFP", 32015: "Zstandard (zstd)", 32017: "SZ", 32026: "Blosc2",
}

// CheckFilters names a filter that the library lacks, and says how to get it.
func (d *Dataset) CheckFilters() error {
	for _, filter := range d.Filters {
		if filter.Available {
			continue
		}
		name, known := pluginNames[filter.ID]
		if !known {
			name = fmt.Sprintf("%q", filter.Name)
		}
		fix := "install its plugin (pip install hdf5plugin, then set HDF5_PLUGIN_PATH to the folder that " +
			"python -c 'import hdf5plugin; print(hdf5plugin.PLUGIN_PATH)' prints), or save the data with gzip"
		if filter.ID < C.H5Z_FILTER_RESERVED {
			fix = "install a libhdf5 that was built with it"
		}
		return fmt.Errorf("%s needs the HDF5 filter %s (number %d), which is not installed: %s", d.Path, name, filter.ID, fix)
	}
	return nil
}

// qrExpandLZF lends our LZF decoder to the library, for what only the library reads: tables, virtual
// datasets, and LZF after a filter of its own. It returns 0 on failure.
//
//export qrExpandLZF
func qrExpandLZF(dst unsafe.Pointer, capacity C.size_t, src unsafe.Pointer, length C.size_t) C.size_t {
	n, _ := codec.ExpandLZF(unsafe.Slice((*byte)(dst), capacity), unsafe.Slice((*byte)(src), length))
	return C.size_t(n)
}
