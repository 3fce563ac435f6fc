// Package matfile reads MATLAB's MAT-files of versions 5 to 7, which MATLAB, Octave and SciPy save by default.
// Version 7.3 is HDF5, and is read as that.
package matfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	maxArrays     = 200_000 // variables, fields and cells, in all
	maxNesting    = 32      // structs and cells within each other
	maxAxes       = 32
	maxSmallBytes = 1 << 20 // a name, or the names of a struct's fields
)

// Format is MAT v5 to v7.
var Format = store.Format{Name: "MATLAB", Matches: matches, Open: open}

const headerBytes = 128

// byteOrder reads the version and the mark of the byte order, which end the header.
func byteOrder(file io.ReaderAt) (bigEndian, found bool) {
	var mark [4]byte
	if unpack.ReadFull(file, mark[:], headerBytes-int64(len(mark))) != nil {
		return false, false
	}
	bigEndian = string(mark[:]) == "\x01\x00MI"
	return bigEndian, bigEndian || string(mark[:]) == "\x00\x01IM"
}

func matches(file io.ReaderAt, _ int64) bool {
	_, found := byteOrder(file)
	return found || unpack.HasPrefix(file, "MATLAB 5")
}

// A reader holds what all the variables of a file share.
type reader struct {
	bigEndian bool
	fileSize  int64
	space     unpack.Space
	unpacked  int64
	arrays    int
	numbered  bool // some cells became the numbered members of a group
}

func open(in store.Input) (store.Contents, error) {
	bigEndian, found := byteOrder(in.File)
	switch {
	case in.Size < headerBytes:
		return store.Contents{}, unpack.ErrTruncated
	case !found:
		return store.Contents{}, unpack.Damaged(errors.New("its header lacks the version"))
	}
	r := &reader{bigEndian: bigEndian, fileSize: in.Size}
	root, err := r.variables(io.NewSectionReader(in.File, headerBytes, in.Size-headerBytes))
	if err != nil {
		return store.Contents{}, errors.Join(err, r.space.Close())
	}
	contents := store.Contents{Root: root, Close: r.space.Close}
	if r.numbered {
		contents.Notes = []string{CellNote}
	}
	return contents, nil
}

func (r *reader) variables(body *io.SectionReader) (*store.Group, error) {
	root := &store.Group{}
	for list := r.elementsOf(body); !list.done(); {
		e, err := list.next()
		if errors.Is(err, errOverrun) {
			return nil, unpack.ErrTruncated
		}
		if err == nil && e.kind == compressedElement {
			e, err = r.inflate(e)
		}
		if err != nil {
			return nil, err
		}
		name, node, err := r.matrix(e, 0)
		if err != nil {
			return nil, err
		}
		if name != "" { // the nameless one holds the insides of objects
			unpack.Add(root, name, node)
		}
	}
	return root, nil
}

// inflate unpacks the one element that a compressed one holds. Its tag gives its size before any work is done.
func (r *reader) inflate(compressed element) (element, error) {
	const bufferBytes = 64 << 10
	stream, err := zlib.NewReader(bufio.NewReaderSize(compressed.data, int(min(bufferBytes, compressed.data.Size()))))
	var tag [tagBytes]byte
	if err == nil {
		_, err = io.ReadFull(stream, tag[:])
	}
	if err != nil {
		return element{}, unpack.Damaged(err)
	}
	size := int64(r.word(tag[4:]))
	r.unpacked += size
	if err := unpack.CheckSize(r.unpacked, r.fileSize); err != nil {
		return element{}, err
	}
	data, err := r.space.Keep(stream, size)
	return element{r.word(tag[:]), data}, err
}

func damaged(format string, args ...any) error { return unpack.Damaged(fmt.Errorf(format, args...)) }
