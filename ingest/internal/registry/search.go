package registry

import (
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/numpy"
	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/texttable"
)

// dataExtensions let in files too damaged to have a signature, so that they are listed as failed and not missed.
var dataExtensions = []string{".h5", ".hdf5", ".hdf", ".hd5", ".he5", ".ddh5", ".nc", ".nc4", ".mat", ".npy", ".npz"}

// IsData reports whether a file that a search came upon is meant to hold measured data. It reads only the file's start.
func IsData(path string) bool {
	named := slices.Contains(dataExtensions, strings.ToLower(filepath.Ext(path)))
	in, err := openRegular(path)
	if err != nil {
		return named
	}
	defer in.File.Close()
	switch {
	case numpy.Single.Matches(in.File, in.Size):
		return !numpy.HoldsExportedWeights(in)
	case named, slices.ContainsFunc(formats, func(f store.Format) bool { return f.Matches(in.File, in.Size) }):
		return true
	}
	return texttable.Format.Matches(in.File, in.Size) && texttable.SeemsToHoldShots(in)
}
