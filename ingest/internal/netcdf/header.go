package netcdf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	maxHeaderBytes = 32 << 20 // names and attributes, which are held in memory
	maxItems       = 100_000  // dimensions, variables, or attributes of one variable
	maxAxes        = 64
)

// The tags of the header's lists.
const (
	dimensionList = 10
	variableList  = 11
	attributeList = 12
)

const charType = 2

// numbers gives the type of each code. A character is a byte.
var numbers = map[int]store.Number{
	1:  {Class: store.Signed, Size: 1},
	2:  {Class: store.Unsigned, Size: 1},
	3:  {Class: store.Signed, Size: 2, BigEndian: true},
	4:  {Class: store.Signed, Size: 4, BigEndian: true},
	5:  {Class: store.Float, Size: 4, BigEndian: true},
	6:  {Class: store.Float, Size: 8, BigEndian: true},
	7:  {Class: store.Unsigned, Size: 1},
	8:  {Class: store.Unsigned, Size: 2, BigEndian: true},
	9:  {Class: store.Unsigned, Size: 4, BigEndian: true},
	10: {Class: store.Signed, Size: 8, BigEndian: true},
	11: {Class: store.Unsigned, Size: 8, BigEndian: true},
}

type header struct {
	records    int // or streaming
	dimensions []dimension
	attributes []store.Attribute
	variables  []variable
	size       int64
}

// streaming is the number of records in a file whose writer could not go back to set it.
const streaming = -1

type dimension struct {
	name   string
	length int // 0 for the record dimension
}

type variable struct {
	name       string
	dimensions []dimension
	attributes []store.Attribute
	isText     bool
	number     store.Number
	begin      int64
}

// A headerReader keeps its first error, after which it returns zeros.
type headerReader struct {
	stream      *bufio.Reader
	used        int
	countBytes  int // 8 in CDF-5, and otherwise 4
	offsetBytes int // 4 in CDF-1, and otherwise 8
	err         error
}

func (r *headerReader) damaged(format string, args ...any) {
	if r.err == nil {
		r.err = unpack.Damaged(fmt.Errorf(format, args...))
	}
}

// bytes reads count items, and their padding to a multiple of four bytes.
func (r *headerReader) bytes(count, itemBytes int) []byte {
	size := store.Elements([]int{count, itemBytes})
	if size > maxHeaderBytes-r.used {
		r.damaged("its header is longer than the limit of %d MiB", maxHeaderBytes>>20)
	}
	if r.err != nil {
		return nil
	}
	data := make([]byte, padded(size))
	r.used += len(data)
	if _, r.err = io.ReadFull(r.stream, data); errors.Is(r.err, io.EOF) || errors.Is(r.err, io.ErrUnexpectedEOF) {
		r.err = unpack.ErrTruncated
	}
	return data[:size]
}

func padded(size int) int { return (size + 3) &^ 3 }

// word reads a signed number of 4 or 8 bytes.
func (r *headerReader) word(size int) int {
	data := r.bytes(1, size)
	switch {
	case r.err != nil:
		return 0
	case size == 4:
		return int(int32(binary.BigEndian.Uint32(data)))
	}
	return int(binary.BigEndian.Uint64(data))
}

// count reads a length, which CDF-2 lets reach 2³² − 4.
func (r *headerReader) count(size int) int {
	n := r.word(size)
	if size == 4 {
		return int(uint32(n))
	}
	if n < 0 {
		r.damaged("a length is negative")
		return 0
	}
	return n
}

func (r *headerReader) name() string { return unpack.Text(r.bytes(r.count(r.countBytes), 1)) }

func (r *headerReader) numberType() (number store.Number, isText bool) {
	code := r.word(4)
	number, known := numbers[code]
	if !known {
		r.damaged("%d is not a netCDF type", code)
	}
	return number, code == charType
}

// readList reads a tag, a count and that many items. An absent list has the tag 0.
func readList[T any](r *headerReader, tag int, item func() T) []T {
	found := r.word(4)
	count := r.count(r.countBytes)
	if found != tag && (found != 0 || count != 0) {
		r.damaged("its header is out of order")
	}
	if count > maxItems {
		r.damaged("it lists more items than the limit of %d", maxItems)
	}
	var items []T
	for len(items) < count && r.err == nil {
		items = append(items, item())
	}
	return items
}

func (r *headerReader) dimension() dimension {
	name := r.name()
	return dimension{name, r.count(r.countBytes)}
}

func (r *headerReader) attribute() store.Attribute {
	attribute := store.Attribute{Name: r.name()}
	number, isText := r.numberType()
	data := r.bytes(r.count(r.countBytes), number.Size)
	if isText {
		attribute.Texts = []string{unpack.Text(data)}
		return attribute
	}
	for ; len(data) > 0; data = data[number.Size:] {
		attribute.Numbers = append(attribute.Numbers, number.Decode(data))
	}
	return attribute
}

func (r *headerReader) variable(dimensions []dimension) variable {
	v := variable{name: r.name()}
	axes := r.count(r.countBytes)
	if axes > maxAxes {
		r.damaged("%q has more axes than the limit of %d", v.name, maxAxes)
	}
	for i := 0; i < axes && r.err == nil; i++ {
		if id := r.count(r.countBytes); id >= len(dimensions) || i > 0 && dimensions[id].length == 0 {
			r.damaged("%q has a dimension that it cannot have", v.name)
		} else {
			v.dimensions = append(v.dimensions, dimensions[id])
		}
	}
	v.attributes = readList(r, attributeList, r.attribute)
	v.number, v.isText = r.numberType()
	r.word(r.countBytes) // its size, which overflows for a large variable and follows from the shape
	v.begin = int64(r.count(r.offsetBytes))
	return v
}

func readHeader(file io.Reader) (header, error) {
	r := &headerReader{stream: bufio.NewReader(file), countBytes: 4, offsetBytes: 8}
	switch string(r.bytes(1, 4)) {
	case "CDF\x01":
		r.offsetBytes = 4
	case "CDF\x02":
	case "CDF\x05":
		r.countBytes = 8
	default:
		r.damaged("it lacks netCDF's signature")
	}
	var h header
	if h.records = r.word(r.countBytes); h.records < streaming {
		r.damaged("the number of records is negative")
	}
	h.dimensions = readList(r, dimensionList, r.dimension)
	h.attributes = readList(r, attributeList, r.attribute)
	h.variables = readList(r, variableList, func() variable { return r.variable(h.dimensions) })
	h.size = int64(r.used)
	return h, r.err
}
