package matfile

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// The classes of array that are not plain numbers.
const (
	cellClass   = 1
	structClass = 2
	charClass   = 4
	sparseClass = 5
	opaqueClass = 17
)

const complexFlag = 1 << 11

var classNumbers = map[int]store.Number{
	6:  {Class: store.Float, Size: 8},
	7:  {Class: store.Float, Size: 4},
	8:  {Class: store.Signed, Size: 1},
	9:  {Class: store.Unsigned, Size: 1},
	10: {Class: store.Signed, Size: 2},
	11: {Class: store.Unsigned, Size: 2},
	12: {Class: store.Signed, Size: 4},
	13: {Class: store.Unsigned, Size: 4},
	14: {Class: store.Signed, Size: 8},
	15: {Class: store.Unsigned, Size: 8},
}

var (
	errSparse = errors.New("it is a sparse matrix: save full(x) instead")
	errObject = errors.New("it is a MATLAB object, such as a table or a string: save plain arrays instead, as table2struct(x, 'ToScalar', true) and char(x) give")
)

// matrix reads one array of any class, and its name. Only those at the top of a file have one.
func (r *reader) matrix(e element, depth int) (string, store.Node, error) {
	r.arrays++
	switch {
	case e.kind != matrixElement:
		return "", nil, damaged("an element of the kind %d stands where an array belongs", e.kind)
	case r.arrays > maxArrays:
		return "", nil, fmt.Errorf("it holds more arrays and cells than the limit of %d: join the shots into one matrix, as cell2mat does", maxArrays)
	case depth > maxNesting:
		return "", nil, fmt.Errorf("its structs and cells are nested deeper than the limit of %d: save the shots as variables of their own", maxNesting)
	case e.data.Size() == 0:
		return "", emptyArray(), nil
	}
	parts := r.elementsOf(e.data)
	flags, err := parts.words()
	if err != nil {
		return "", nil, err
	}
	class := flags[0] & 0xff
	var size []int // as MATLAB's size gives it, so the first axis is the fastest
	if class != opaqueClass {
		if size, err = parts.words(); err != nil {
			return "", nil, err
		}
	}
	name, err := parts.small()
	if err != nil {
		return "", nil, err
	}
	var node store.Node
	switch number, isNumeric := classNumbers[class]; {
	case class == 0 || class > opaqueClass:
		err = damaged("%d is not a class of array", class)
	case class == sparseClass:
		node = &store.Array{Problem: errSparse}
	case !isNumeric && class != charClass && class != cellClass && class != structClass:
		node = &store.Array{Problem: errObject}
	case store.Elements(size) == 0:
		node = emptyArray()
	case isNumeric:
		node, err = parts.numbers(number, size, flags[0]&complexFlag != 0)
	case class == charClass:
		node, err = parts.characters(size)
	case class == cellClass:
		node, err = parts.cells(size, func() (store.Node, error) { return parts.inner(depth) })
	default:
		node, err = parts.structs(size, depth)
	}
	return unpack.Text(name), node, err
}

func emptyArray() store.Node {
	return &store.Array{Shape: []int{0}, Type: store.Real(store.Float64), Bytes: unpack.Ready(io.NewSectionReader(nil, 0, 0))}
}

func (l *elements) inner(depth int) (store.Node, error) {
	e, err := l.next()
	if err != nil {
		return nil, err
	}
	_, node, err := l.matrix(e, depth+1)
	return node, err
}

func (l *elements) numbers(class store.Number, size []int, isComplex bool) (store.Node, error) {
	class.BigEndian = l.bigEndian && class.Size > 1
	array := &store.Array{Shape: slices.Clone(size), Transposed: true}
	slices.Reverse(array.Shape)
	parts := make([]element, 1, 2)
	if isComplex {
		parts = parts[:2]
	}
	stored := make([]store.Number, len(parts))
	for i := range parts {
		var err error
		if parts[i], err = l.next(); err != nil {
			return nil, err
		}
		if stored[i], err = l.numberOf(parts[i]); err != nil {
			return nil, err
		}
		if parts[i].data.Size() != int64(store.Elements(append([]int{stored[i].Size}, size...))) {
			return nil, damaged("an array of the size %v has %d bytes of data", size, parts[i].data.Size())
		}
	}
	// MATLAB stores whole numbers in the smallest type that holds them, and may choose another for the imaginary part.
	compacted := slices.ContainsFunc(stored, func(n store.Number) bool { return n != class })
	class.BigEndian = class.BigEndian && !compacted
	part := func(i int) func() (io.ReaderAt, error) {
		if stored[i] == class {
			return unpack.Ready(parts[i].data)
		}
		return unpack.Ready(unpack.Converted{Source: parts[i].data, SourceSize: stored[i].Size, Decode: stored[i].Decode, To: class})
	}
	array.Type = store.Real(class)
	array.Bytes = part(0)
	if isComplex {
		array.Type = store.Complex(class)
		array.Imaginary = part(1)
	}
	return array, nil
}

// characters reads a char array as one string, or as a string for each row.
func (l *elements) characters(size []int) (store.Node, error) {
	e, err := l.next()
	if err != nil {
		return nil, err
	}
	character, err := l.numberOf(e)
	if err != nil {
		return nil, err
	}
	if int64(store.Elements(size)) > e.data.Size() {
		return nil, damaged("a text of the size %v has %d bytes", size, e.data.Size())
	}
	decode := func(data []byte) string { return string(data) }
	if e.kind != utf8Element {
		decode = unpack.WideText(character)
	}
	return Characters(size[0], func() (string, error) {
		texts, err := unpack.Strings(e.data, 1, int(e.data.Size()), decode)
		if err != nil {
			return "", err
		}
		return texts[0], nil
	}), nil
}

func (l *elements) cells(size []int, read func() (store.Node, error)) (store.Node, error) {
	var cells []store.Node
	for range store.Elements(size) {
		cell, err := read()
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	node := Cells(size, cells)
	l.numbered = l.numbered || len(cells) > 1 && node.Info().Kind == store.KindGroup
	return node, nil
}

// structs reads a struct as a group, and an array of structs as cells that each hold one.
func (l *elements) structs(size []int, depth int) (store.Node, error) {
	nameBytes, err := l.words()
	if err != nil {
		return nil, err
	}
	names, err := l.small()
	if err != nil {
		return nil, err
	}
	if len(names) == 0 || nameBytes[0] == 0 {
		return &store.Group{}, nil
	}
	return l.cells(size, func() (store.Node, error) {
		group := &store.Group{}
		for name := range slices.Chunk(names, nameBytes[0]) {
			field, err := l.inner(depth)
			if err != nil {
				return nil, err
			}
			unpack.Add(group, unpack.Text(name), field)
		}
		return group, nil
	})
}
