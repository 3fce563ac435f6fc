package texttable

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// blocks groups the columns into arrays. Those of numbers in a table without a header are one matrix.
func (l layout) blocks() []unpack.Block {
	var texts []unpack.Block
	names := make([]string, len(l.columns))
	for i, c := range l.columns {
		name := cmp.Or(c.name, fmt.Sprint("column_", i+1))
		if c.name == "" && i == 0 && l.header != nil {
			name = "index"
		}
		switch {
		case c.kind == missingKind && c.name == "":
		case c.kind == textKind:
			texts = append(texts, unpack.Block{Name: name, Columns: []int{i}})
		case l.header == nil:
			names[i] = fmt.Sprint(i)
		default:
			names[i] = name
		}
	}
	return append(unpack.Blocks(names), texts...)
}

// numberBytes is the stored size of each of a block's cells.
func (l layout) numberBytes(b unpack.Block) int {
	if slices.ContainsFunc(b.Columns, func(i int) bool { return l.columns[i].kind == complexKind }) {
		return 16
	}
	return 8
}

// newRowReader gives each block's columns neighbouring places in a stored row.
func newRowReader(l layout, blocks []unpack.Block) *rowReader {
	r := &rowReader{layout: l, splitter: splitter{separator: l.separator}, labels: make([]labelSet, len(l.columns)), shortestEnd: math.MaxInt}
	r.slots = slices.Repeat([]int{-1}, len(l.columns))
	size := 0
	for _, b := range blocks {
		each := l.numberBytes(b)
		for _, i := range b.Columns {
			r.slots[i] = size
			size += each
		}
	}
	r.row = make([]byte, size)
	return r
}

// addArray presents a block of the rows that have been read into stored.
func (r *rowReader) addArray(root *store.Group, b unpack.Block, stored io.ReaderAt) {
	first := b.Columns[0]
	each := r.numberBytes(b)
	data := unpack.Strided{Source: stored, Offset: int64(r.slots[first]), Length: int64(each * len(b.Columns)), Stride: int64(len(r.row))}
	array := &store.Array{Type: store.Real(store.Float64), Bytes: unpack.Ready(data)}
	if unit := r.columns[first].unit; unit != "" {
		array.Attrs = []store.Attribute{{Name: "units", Value: store.Value{Texts: []string{unit}}}}
	}
	if c := r.columns[first]; c.kind == missingKind && !c.filledLater && len(b.Columns) == 1 {
		array.Problem = errors.New("the column has no values")
		r.notes = append(r.notes, fmt.Sprintf("The column %s has no values, and is left out.", shown(b.Name)))
	}
	if each == 16 {
		array.Type = store.Complex(store.Float64)
	}
	if r.columns[first].kind == textKind {
		array.Type = store.Text
		array.Texts = func(string) ([]string, error) { return r.labels[first].read(data, r.rows) }
		if r.header == nil && !r.labels[first].tooMany && root.Members["labels"] == nil {
			b.Name = "labels"
		}
	}
	if times := r.sampleTimes(b); times != nil {
		b.Axis = "time"
		unpack.Add(root, b.Axis, times)
	}
	array.Shape, array.Dimensions = b.Shape(r.rows)
	unpack.Add(root, b.Name, array)
}

// sampleTimes is a header of times in seconds as an array, or nil. Larger numbers may be a sweep's, so they are not taken for times.
func (r *rowReader) sampleTimes(b unpack.Block) *store.Array {
	const longestPeriod = 1e-4
	var names []string
	for _, i := range b.Columns {
		names = append(names, r.columns[i].name)
	}
	times := numbersIn(names)
	if len(times) < len(names) {
		return nil
	}
	if step := evenStep(times); !(step > 0 && step < longestPeriod) {
		return nil
	}
	data, _ := binary.Append(nil, binary.LittleEndian, times) // it fails only on other types
	return &store.Array{
		Shape: []int{len(times)}, Dimensions: []string{"time"}, Type: store.Real(store.Float64), Bytes: unpack.Ready(strings.NewReader(string(data))),
		Attrs: []store.Attribute{{Name: "units", Value: store.Value{Texts: []string{"s"}}}},
	}
}

// read turns a column of codes back into text.
func (s labelSet) read(codes io.ReaderAt, rows int) ([]string, error) {
	if s.tooMany {
		return nil, fmt.Errorf("the column holds text with more values than the limit of %d, or one longer than %d bytes: "+
			"put each number in a cell of its own", maxLabels, maxLabelBytes)
	}
	return unpack.Strings(codes, rows, 8, func(code []byte) string { return s.texts[int(store.Float64.Decode(code))] })
}
