// Package hdf5store presents an HDF5 file as a store. That covers netCDF-4 and MATLAB v7.3 too.
package hdf5store

import (
	"fmt"
	"io"

	"qreplay/ingest/internal/matfile"
	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
	"qreplay/internal/hdf5"
)

// Format is HDF5, read through libhdf5.
var Format = store.Format{Name: "HDF5", Matches: matches, Open: open}

// matches looks for the signature at the start, and after a user block of 512 bytes or any doubling of that.
func matches(file io.ReaderAt, size int64) bool {
	const signature = "\x89HDF\r\n\x1a\n"
	for offset := int64(0); offset < size; offset = max(512, 2*offset) {
		var head [len(signature)]byte
		if n, _ := file.ReadAt(head[:], offset); string(head[:n]) == signature {
			return true
		}
	}
	return false
}

func open(in store.Input) (store.Contents, error) {
	opened, err := hdf5.Open(in.Path, in.FollowExternal)
	if err != nil {
		return store.Contents{}, err
	}
	shared := &file{isMATLAB: unpack.HasPrefix(in.File, "MATLAB 7.3")}
	contents := store.Contents{Root: node{opened.Root, shared}, Linked: func() []string { return opened.Paths()[1:] }, Close: opened.Close}
	shared.wholeRows, contents.Notes = wholeRows(opened.Root)
	if opened.Unfinished {
		contents.Notes = append(contents.Notes, fmt.Sprintf("%s is still open for writing, or was never closed: it is read as it stands.", in.Path))
	}
	if shared.isMATLAB && opened.Root.Find(cellGroup) != nil {
		contents.Notes = append(contents.Notes, matfile.CellNote)
	}
	return contents, nil
}
