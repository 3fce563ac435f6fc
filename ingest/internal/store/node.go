package store

import "io"

// Kind says what a node is.
type Kind uint8

// The kinds of node.
const (
	KindBroken Kind = iota // a link that leads nowhere, or something that cannot be read
	KindGroup
	KindArray
	KindOther // such as a named type
)

// ID tells apart the nodes of a format that has links or references. It is zero in other formats.
type ID struct {
	File    string
	Address uint64
}

// Info describes a node without reading its elements.
type Info struct {
	Kind    Kind
	Problem error // why it is broken
	// Shape is that of the elements as they are stored, in row-major order. It is empty for a scalar.
	Shape []int
	// Transposed says that the writer saw the axes in the opposite order, as with Fortran order and MATLAB.
	Transposed bool
	// Dimensions names the axes of Shape, if the format does. An array of such a name in the same group,
	// or in one above it, holds that axis's coordinates.
	Dimensions []string
	Type       Type
	ID         ID
	Linked     bool // its name is a link to a node that has another
}

// Node is a group or an array. Its methods are called by one goroutine at a time.
type Node interface {
	Info() Info
	// Names lists a group's members, in any order.
	Names() ([]string, error)
	// Member is a group's member, or nil if it has none of that name.
	Member(name string) Node
	// Attributes lists those that could be read.
	Attributes() ([]Attribute, error)
	// Open prepares an array of numbers for reading.
	Open() (*Data, error)
	// Value reads a small array whole, text included, or with a member's name that column of a compound one.
	Value(member string) (Value, error)
}

// Data says where an array's elements are. Whatever it holds is safe for concurrent use.
type Data struct {
	// Flat holds the elements in row-major order from Offset on. It is the fastest way, and is nil if they lie otherwise.
	Flat   io.ReaderAt
	Offset int64
	// Imaginary is set, with Flat, if each element's second field lies apart from its first. It holds those fields
	// alone from ImaginaryOffset on, and Flat holds the first fields alone.
	Imaginary       io.ReaderAt
	ImaginaryOffset int64
	// Box fills dst with a box of elements in row-major order. It is needed unless Flat is set.
	Box func(dst []byte, start, count []int) error
	// Chunks is set, with Box, if the elements are stored in chunks.
	Chunks *Chunks

	Unwritten bool // no element was ever stored
	Elsewhere bool // the elements lie in other files or arrays
}

// Chunks is storage in boxes of one shape, each of which may have gone through filters such as compression.
type Chunks struct {
	Shape      []int
	Filters    []int      // by their HDF5 numbers, in the order in which they were applied
	Parameters [][]uint32 // of each filter
	// Raw gives the chunks as they are stored, so that many cores can decode them. If it is nil, Data.Box decodes them.
	Raw RawChunks
}

// RawChunks fetches chunks without decoding them. A chunk is named by the index of its first element.
type RawChunks interface {
	// Read returns a chunk, in buffer if it fits. The chunk is empty if it was never written.
	// Bit i of skipped says that filter i was not applied to it.
	Read(buffer []byte, origin []int) (chunk []byte, skipped uint32, err error)
	// Locates reports whether Locate can be used.
	Locates() bool
	// Locate gives a large chunk without reading it, or nil if it was never written or skipped a filter.
	Locate(origin []int) (*io.SectionReader, error)
	// Convert turns decoded elements into those that the Type describes, if it is Converted.
	Convert(stored []byte) ([]byte, error)
	// Growing is an error that says so if the file is still being written, and otherwise nil.
	Growing() error
}
