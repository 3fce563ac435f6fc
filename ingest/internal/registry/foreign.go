package registry

import (
	"errors"
	"io"
	"strings"

	"qreplay/ingest/internal/unpack"
)

// foreignFormats are files that people may take for ones that are read, each with the way to its shots.
var foreignFormats = []struct{ prefix, message string }{
	{"MATLAB 7.3", unpack.ErrTruncated.Error()},
	{"PK\x03\x04", "this is a zip archive or a spreadsheet's workbook: unpack it, or save the sheet as CSV"},
	{"PK\x05\x06", "this is an empty .npz or zip archive: check that the acquisition saved its arrays"},
	{"\xd0\xcf\x11\xe0", "this is a spreadsheet's workbook: save the sheet as CSV"},
	{"\x1f\x8b", "this is a gzip archive: unpack it first"},
	{"\x80\x02", pickled}, {"\x80\x03", pickled}, {"\x80\x04", pickled}, {"\x80\x05", pickled},
	{"PAR1", "this is a Parquet file: save the table with pandas' to_hdf or to_csv"},
	{"SQLite format", `this is an SQLite database: export the QCoDeS run with dataset.export("netcdf")`},
	{"version https://git-lfs", "this is a Git LFS pointer, not the file itself: run git lfs pull"},
}

const pickled = "this is a Python pickle, and unpickling could run any code: save the arrays with np.savez"

var errUnknown = errors.New("the file is damaged, or in a format that qreplay does not read: it reads HDF5, netCDF, NumPy, MATLAB (v5 to v7.3) and text tables")

// foreign says what a file is that no format with a signature has matched. It is nil if that is not known.
func foreign(file io.ReaderAt) error {
	start := make([]byte, 64)
	n, _ := file.ReadAt(start, 0)
	head := string(start[:n])
	if head == "" {
		return errors.New("the file is empty: check that the acquisition or the copy finished")
	}
	for _, signature := range []string{"\x89HDF\r\n\x1a\n", "\x93NUMPY"} {
		if strings.HasPrefix(signature, head) {
			return unpack.ErrTruncated
		}
	}
	for _, known := range foreignFormats {
		if strings.HasPrefix(head, known.prefix) {
			return errors.New(known.message)
		}
	}
	return nil
}
