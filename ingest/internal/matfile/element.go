package matfile

import (
	"io"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// An element is a tag, which gives its kind and size, and the data after it.
type element struct {
	kind int
	data *io.SectionReader
}

const tagBytes = 8

// The kinds of element that are not numbers.
const (
	matrixElement     = 14
	compressedElement = 15
	utf8Element       = 16
)

// elementNumbers gives the type of each kind of element that holds numbers or characters.
var elementNumbers = map[int]store.Number{
	1:  {Class: store.Signed, Size: 1},
	2:  {Class: store.Unsigned, Size: 1},
	3:  {Class: store.Signed, Size: 2},
	4:  {Class: store.Unsigned, Size: 2},
	5:  {Class: store.Signed, Size: 4},
	6:  {Class: store.Unsigned, Size: 4},
	7:  {Class: store.Float, Size: 4},
	9:  {Class: store.Float, Size: 8},
	12: {Class: store.Signed, Size: 8},
	13: {Class: store.Unsigned, Size: 8},
	16: {Class: store.Unsigned, Size: 1},
	17: {Class: store.Unsigned, Size: 2},
	18: {Class: store.Unsigned, Size: 4},
}

// numberOf is the type of an element's numbers.
func (r *reader) numberOf(e element) (store.Number, error) {
	number, known := elementNumbers[e.kind]
	if !known {
		return number, damaged("an element of the kind %d stands where numbers belong", e.kind)
	}
	number.BigEndian = r.bigEndian && number.Size > 1
	return number, nil
}

func (r *reader) word(data []byte) int {
	return int(store.Number{Class: store.Unsigned, Size: 4, BigEndian: r.bigEndian}.Decode(data))
}

// elements reads those that follow each other in a file or in a matrix.
type elements struct {
	*reader
	data *io.SectionReader
	at   int64
}

func (r *reader) elementsOf(data *io.SectionReader) *elements {
	return &elements{reader: r, data: data}
}

func (l *elements) done() bool { return l.at >= l.data.Size() }

var errOverrun = damaged("an element runs past the end of what holds it")

func (l *elements) next() (element, error) {
	var tag [tagBytes]byte
	if l.at+tagBytes > l.data.Size() {
		return element{}, errOverrun
	}
	if err := unpack.ReadFull(l.data, tag[:], l.at); err != nil {
		return element{}, err
	}
	kind := l.word(tag[:])
	start := l.at + tagBytes
	size := int64(l.word(tag[4:]))
	end := start + (size+7)&^7
	if kind == compressedElement { // the only kind without padding
		end = start + size
	}
	if small := int64(kind >> 16); small != 0 { // up to four bytes of data lie in the tag itself
		kind &= 0xffff
		end = start
		start -= 4
		size = small
	}
	if start+size > min(end, l.data.Size()) {
		return element{}, errOverrun
	}
	l.at = end
	source, offset, _ := l.data.Outer()
	return element{kind, io.NewSectionReader(source, offset+start, size)}, nil
}

// small reads the next element whole.
func (l *elements) small() ([]byte, error) {
	e, err := l.next()
	if err != nil {
		return nil, err
	}
	if e.data.Size() > maxSmallBytes {
		return nil, damaged("a name or a shape is longer than the limit of %d MiB", maxSmallBytes>>20)
	}
	data := make([]byte, e.data.Size())
	return data, unpack.ReadFull(e.data, data, 0)
}

// words reads the next element as at least one, and at most maxAxes, numbers of four bytes.
func (l *elements) words() ([]int, error) {
	data, err := l.small()
	if err != nil {
		return nil, err
	}
	if len(data) < 4 || len(data) > 4*maxAxes {
		return nil, damaged("an array has no axes, or more than the limit of %d", maxAxes)
	}
	words := make([]int, len(data)/4)
	for i := range words {
		words[i] = l.word(data[4*i:])
	}
	return words, nil
}
