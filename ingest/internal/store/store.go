// Package store is the one interface to a file of named arrays, whatever its format.
//
// A format describes a file as a tree of [Node]. [Group] and [Array] are nodes for a format that knows its
// whole tree once it has read its headers. The rest of ingest sees the tree as [Object]s, which add paths and caching.
package store

import (
	"errors"
	"io"
	"os"
)

// Format is one kind of file.
type Format struct {
	Name string // for people, as in "NumPy"
	// Matches tells the format by the file's content. It reads little, and never fails.
	Matches func(file io.ReaderAt, size int64) bool
	// Open reads what it takes to list the arrays. Its errors give the cause and the fix, and do not name the file.
	Open func(Input) (Contents, error)
}

// Input is a regular file that a format has matched. It stays open until the Contents are closed.
type Input struct {
	Path string
	File *os.File
	Size int64
	// FollowExternal lets links lead out of the file's folder.
	FollowExternal bool
}

// Contents is what a format found in a file.
type Contents struct {
	Root  Node     // a group
	Notes []string // whole sentences on what was assumed or left out
	// Linked lists the other files that links have led to. It may be nil.
	Linked func() []string
	// Close frees what the format holds, apart from Input.File. It may be nil.
	Close func() error
}

// File is an open file.
type File struct {
	Input
	Format string
	Root   *Object
	Notes  []string

	contents Contents
	objects  map[ID]*Object // the first path by which each was reached
}

// Open reads a file as the given format. Closing the result closes in.File, and so does a failure.
func Open(format Format, in Input) (*File, error) {
	contents, err := format.Open(in)
	if err != nil {
		return nil, errors.Join(err, in.File.Close())
	}
	f := &File{Input: in, Format: format.Name, Notes: contents.Notes, contents: contents, objects: map[ID]*Object{}}
	f.Root = f.newObject(nil, "", contents.Root)
	return f, nil
}

// Paths lists the file and those that links have led to.
func (f *File) Paths() []string {
	paths := []string{f.Path}
	if f.contents.Linked != nil {
		paths = append(paths, f.contents.Linked()...)
	}
	return paths
}

// Close closes the file. Nothing of it may be read afterwards.
func (f *File) Close() error {
	var err error
	if f.contents.Close != nil {
		err = f.contents.Close()
	}
	return errors.Join(err, f.File.Close())
}
