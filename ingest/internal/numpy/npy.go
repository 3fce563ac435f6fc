// Package numpy reads NumPy's .npy and .npz files. It never unpickles anything.
//
// The module codeberg.org/sbinet/npyio does not serve here: it reads no structured types, no format 3 and no part of an array.
package numpy

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	maxHeaderBytes  = 1 << 20
	maxAxes         = 64
	maxElementBytes = 256 << 20 // a row of a structured array
	maxEntries      = 100_000   // arrays in an .npz
)

const magic = "\x93NUMPY"

// Single is the format of np.save. Its one array is named "data".
var Single = store.Format{
	Name:    "NumPy",
	Matches: func(file io.ReaderAt, _ int64) bool { return unpack.HasPrefix(file, magic) },
	Open:    openSingle,
}

func openSingle(in store.Input) (store.Contents, error) {
	root := &store.Group{}
	contents := store.Contents{Root: root}
	// Several calls of np.save on one open file put their arrays end to end.
	for start := int64(0); start < in.Size; {
		rest := io.NewSectionReader(in.File, start, in.Size-start)
		if start > 0 && !unpack.HasPrefix(rest, magic) {
			contents.Notes = append(contents.Notes, fmt.Sprintf("The last %d bytes of %s lie past the shape in its header, and are left out.", rest.Size(), in.Path))
			break
		}
		if len(root.Members) == maxEntries {
			return contents, errTooManyArrays
		}
		array, size, err := readArray(io.NewSectionReader(rest, 0, rest.Size()), rest.Size(), unpack.Ready(rest))
		if err != nil {
			return contents, err
		}
		unpack.Add(root, fmt.Sprint("batch_", len(root.Members)), array)
		start += size
	}
	if len(root.Members) == 1 {
		root.Members = map[string]store.Node{"data": root.Members["batch_0"]}
	}
	return contents, nil
}

var errTooManyArrays = fmt.Errorf("it holds more arrays than the limit of %d: stack the shots into one", maxEntries)

// readArray reads a header from the start of an .npy stream, all of which whole gives when it is needed.
// It also returns the bytes that the header and the data take.
func readArray(start io.Reader, available int64, whole func() (io.ReaderAt, error)) (*store.Array, int64, error) {
	header, offset, err := readHeader(start)
	if err != nil {
		return nil, 0, err
	}
	array := &store.Array{Bytes: func() (io.ReaderAt, error) {
		stream, err := whole()
		return io.NewSectionReader(stream, offset, available-offset), err
	}}
	elementBytes, err := describe(array, header)
	if errors.As(err, new(unsupported)) {
		return nil, 0, err
	} else if err != nil {
		return nil, 0, unpack.Damaged(err)
	}
	size := int64(store.Elements(append([]int{elementBytes}, array.Shape...)))
	if size > available-offset {
		return nil, 0, unpack.ErrTruncated
	}
	return array, offset + size, nil
}

// readHeader returns the header's text and the offset of the data.
func readHeader(stream io.Reader) (string, int64, error) {
	read := func(count int) ([]byte, error) {
		data := make([]byte, count)
		_, err := io.ReadFull(stream, data)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, unpack.ErrTruncated
		} else if err != nil {
			return nil, unpack.Damaged(err)
		}
		return data, nil
	}
	start, err := read(len(magic) + 2)
	if err != nil {
		return "", 0, err
	}
	lengthType := store.Number{Class: store.Unsigned, Size: 4}
	switch version := start[len(magic)]; {
	case string(start[:len(magic)]) != magic:
		return "", 0, unpack.Damaged(errors.New("an array lacks NumPy's signature"))
	case version == 1:
		lengthType.Size = 2
	case version != 2 && version != 3:
		return "", 0, fmt.Errorf("it is damaged, or in version %d of NumPy's format, which is newer than the 3 that qreplay reads", version)
	}
	word, err := read(lengthType.Size)
	if err != nil {
		return "", 0, err
	}
	length := int(lengthType.Decode(word))
	if length > maxHeaderBytes {
		return "", 0, unpack.Damaged(fmt.Errorf("its header is longer than the limit of %d MiB", maxHeaderBytes>>20))
	}
	text, err := read(length)
	return unpack.Text(text), int64(len(start) + len(word) + length), err
}

// describe fills in an array from its header, and returns the size of a stored element.
func describe(array *store.Array, header string) (int, error) {
	dict, err := parseLiteral(header)
	if err != nil {
		return 0, err
	}
	descr, hasType := dict.get("descr")
	order, _ := dict.get("fortran_order")
	shape, _ := dict.get("shape")
	if !hasType || order.text != "True" && order.text != "False" {
		return 0, errors.New("its header lacks the type or the order")
	}
	if array.Shape, err = shape.shape(); err != nil {
		return 0, err
	}
	if array.Transposed = order.text == "True" && len(array.Shape) > 1; array.Transposed {
		slices.Reverse(array.Shape)
	}
	if descr.sequence {
		return describeStructured(array, descr)
	}
	element, err := parseScalar(descr.text)
	if err != nil {
		return 0, err
	}
	stored := array.Bytes
	switch {
	case element.kind == 'V':
		return 0, unsupported("it holds raw bytes: save it with a type of number")
	case element.textDecoder() != nil:
		array.Type = store.Text
		array.Texts = func(string) ([]string, error) { return readTexts(array, textField{0, element}, element.size) }
	case element.kind == 'c':
		array.Type = store.Complex(element.number)
	case element.isHalf():
		single := store.Number{Class: store.Float, Size: 4}
		array.Type = store.Real(single)
		array.Bytes = func() (io.ReaderAt, error) {
			halves, err := stored()
			return unpack.Converted{Source: halves, SourceSize: element.size, Decode: element.decodeHalf, To: single}, err
		}
	default:
		array.Type = store.Real(element.number)
	}
	if element.kind == 'b' {
		array.Type.Enum = map[float64]string{0: "FALSE", 1: "TRUE"} // as h5py has it
	}
	return element.size, nil
}

func describeStructured(array *store.Array, descr literal) (int, error) {
	s := structure{texts: map[string]textField{}}
	if err := s.addFields(descr, ""); err != nil {
		return 0, err
	}
	array.Type = store.Compound(s.size, s.fields, s.textNames)
	array.Texts = func(member string) ([]string, error) { return readTexts(array, s.texts[member], s.size) }
	return s.size, nil
}

func readTexts(array *store.Array, field textField, rowBytes int) ([]string, error) {
	rows, err := array.Bytes()
	if err != nil {
		return nil, err
	}
	column := unpack.Strided{Source: rows, Offset: int64(field.offset), Length: int64(field.size), Stride: int64(rowBytes)}
	return unpack.Strings(column, store.Elements(array.Shape), field.size, field.textDecoder())
}

// HoldsExportedWeights reports an .npy file that qreplay's export wrote: one record that starts with the format's number.
func HoldsExportedWeights(in store.Input) bool {
	array, _, err := readArray(io.NewSectionReader(in.File, 0, in.Size), in.Size, unpack.Ready(in.File))
	return err == nil && len(array.Shape) == 0 && len(array.Type.Fields) > 1 && array.Type.Fields[0].Name == "format"
}
