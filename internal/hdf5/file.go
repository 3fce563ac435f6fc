package hdf5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// File is a file open for reading, with no lock on it.
type File struct {
	Path string
	Size int64
	Root *Object
	// Unfinished says that a writer still has the file open, or never closed it.
	Unfinished bool

	handle       id
	hasUserBlock bool
	raw          *os.File
	family       *family
	objects      map[uint64]*Object // by address
	datasets     map[*Object]id     // open handles; guarded by the library's lock
	selections   []id               // of virtual datasets
}

// A family is the file that was asked for and those that its links lead to.
type family struct {
	folder string // links stay within it; empty lets them go anywhere
	files  []*File
	byPath map[string]*File // by canonical path
}

// Open opens a file. Links and storage that leave its folder are refused unless followExternal is set.
// Errors name the cause and the fix, and leave naming the file to the caller.
func Open(path string, followExternal bool) (*File, error) {
	f := family{byPath: map[string]*File{}}
	if !followExternal {
		f.folder = canonical(filepath.Dir(path))
	}
	return f.open(path)
}

func (f *family) open(path string) (*File, error) {
	raw, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	file := &File{Path: path, Size: size, raw: raw, family: f, objects: map[uint64]*Object{}, datasets: map[*Object]id{}}
	mark, offset := findSuperblock(raw)
	if file.hasUserBlock = offset > 0; offset < 0 {
		err = errors.New("not an HDF5 file")
	} else if err = file.openSettled(mark); err == nil {
		if file.Root = file.describe(nil, ""); file.Root.Problem != nil {
			err = errors.Join(file.Root.Problem, file.closeHandle())
		}
	}
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	f.files, f.byPath[canonical(path)] = append(f.files, file), file
	return file, nil
}

func openRegular(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, 0, fmt.Errorf("%w: check the path", errors.Unwrap(err))
	case err != nil:
		return nil, 0, errors.Unwrap(err)
	case info.IsDir():
		return nil, 0, errors.New("this is a folder: name a file in it")
	case !info.Mode().IsRegular():
		return nil, 0, errors.New("not a regular file: HDF5 cannot be read from a pipe or a device")
	}
	raw, err := os.Open(path)
	return raw, info.Size(), errors.Unwrap(err)
}

// openSettled tries again while the file grows: one caught in the middle of a flush looks truncated or damaged.
func (f *File) openSettled(mark writerMark) error {
	for attempt := 1; ; attempt++ {
		before, err := f.Size, f.openHandle(mark)
		if info, err := f.raw.Stat(); err == nil {
			f.Size = info.Size()
		}
		if err == nil || f.Size == before || attempt == 10 {
			f.Unfinished = f.Unfinished || f.Size != before
			return err
		}
	}
}

func (f *File) openHandle(mark writerMark) error {
	f.Unfinished = mark != finished
	err := call(func(s *scope) {
		const readOnly, swmrRead = 0, 0x40
		access, path, flags := s.unlockedAccess(), s.text(f.Path), C.uint(readOnly)
		switch mark {
		case swmrWriter:
			flags = swmrRead
		case soleWriter:
			s.ok(C.qr_ignore_writer(access, path))
		}
		f.handle = s.keep(C.H5Fopen(path, flags, access))
	})
	const superblockBytes = 96 // in the oldest format; no file of a newer one is so short
	switch {
	case err == nil:
		return nil
	case strings.Contains(err.Error(), "truncated file"), f.Size < superblockBytes:
		return errTruncated
	}
	return damaged(err)
}

// newerFormat matches what a library says of the structures that later versions added: a dataset's layout,
// a type, a selection or the sources of a virtual dataset.
var newerFormat = regexp.MustCompile(`(?i)bad version (number for (layout|datatype|selection|hyperslab selection|point selection)|# of encoded VDS)`)

// damaged explains a failure of the library on a file's contents.
func damaged(err error) error {
	switch {
	case !newerFormat.MatchString(err.Error()):
		return fmt.Errorf("the file is damaged or still being written (%w)", err)
	case C.H5_VERS_MAJOR < 2:
		return fmt.Errorf("the file is too new for the libhdf5 %s in this build of qreplay (%w): use the tarball or wheel for Linux on amd64, "+
			`which has HDF5 2, or save it again with h5py's libver="v110" and its usual compound type for complex numbers`, Version(), err)
	}
	return fmt.Errorf(`the file is too new for libhdf5 %s (%w): save it again with h5py's libver="v110"`, Version(), err)
}

// ErrGrowing explains a failure to read a file that has grown since it was opened.
var ErrGrowing = errors.New("the file is still being written: wait until the acquisition ends, or have it write in SWMR mode")

// Grew reports whether the file is larger than when it was opened.
func (f *File) Grew() bool {
	info, err := f.raw.Stat()
	return err == nil && info.Size() > f.Size
}

// ReadAt reads the file's own bytes, in parallel with other reads and outside the library.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	cached := readCached(f.raw, p, offset)
	n, err := f.raw.ReadAt(p[cached:], offset+int64(cached))
	return cached + n, err
}

// Paths lists the file and those that links have led to.
func (f *File) Paths() []string {
	var paths []string
	for _, file := range f.family.files {
		paths = append(paths, file.Path)
	}
	return paths
}

// Close closes the file and those that links have led to.
func (f *File) Close() error {
	var err error
	for _, file := range f.family.files {
		err = errors.Join(err, file.closeHandle(), file.raw.Close())
	}
	f.family.files = nil
	return err
}

func (f *File) closeHandle() error {
	return call(func(s *scope) {
		f.closeDatasets()
		s.handles, f.selections = f.selections, nil
		s.ok(C.H5Fclose(f.handle))
		f.handle = -1
	})
}

func (f *File) closeDatasets() {
	for _, handle := range f.datasets {
		C.H5Dclose(handle)
	}
	clear(f.datasets)
}
