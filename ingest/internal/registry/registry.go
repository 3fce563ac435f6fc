// Package registry lists the file formats, and opens a file as the one that its content shows.
package registry

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"qreplay/ingest/internal/hdf5store"
	"qreplay/ingest/internal/matfile"
	"qreplay/ingest/internal/netcdf"
	"qreplay/ingest/internal/numpy"
	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/texttable"
	"qreplay/internal/system"
)

// formats are those that have a signature. HDF5's may lie past the start, as in MATLAB v7.3. A text table has none, and is tried last.
var formats = []store.Format{
	numpy.Single, numpy.Archive, netcdf.Format, matfile.Format, hdf5store.Format,
}

// Open opens a file of any format. Errors give the cause and the fix, and leave naming the file to the caller.
func Open(path string, followExternal bool) (*store.File, error) {
	in, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	in.FollowExternal = followExternal
	for _, format := range formats {
		if format.Matches(in.File, in.Size) {
			return store.Open(format, in)
		}
	}
	err = foreign(in.File)
	if err == nil && texttable.Format.Matches(in.File, in.Size) {
		return store.Open(texttable.Format, in)
	}
	return nil, errors.Join(cmp.Or(err, errUnknown), in.File.Close())
}

func openRegular(path string) (store.Input, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return store.Input{}, fmt.Errorf("%w: check the path", errors.Unwrap(err))
	case err != nil:
		return store.Input{}, errors.Unwrap(err)
	case info.IsDir():
		return store.Input{}, errors.New("this is a folder: name a file in it")
	case !info.Mode().IsRegular():
		return store.Input{}, errors.New("not a regular file: shots cannot be read from a pipe or a device")
	}
	file, err := system.OpenInput(path)
	return store.Input{Path: path, File: file, Size: info.Size()}, err
}
