package texttable

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// A block is the columns that become one array: a named column, or many that are numbered like the samples of a trace.
type block struct {
	name    string
	columns []int
	axis    string // the name of the axis along the columns, if it is known
}

var numberedName = regexp.MustCompile(`^(.*?)[ _.\[(-]*(\d+)[\])]?$`)

// fewestSamples is how many numbered columns make a trace. Fewer may well be qubits or channels.
const fewestSamples = 12

// blocks groups the columns. Those of numbers that have no names, or numbers for names, are the matrix "data".
func (l layout) blocks() []block {
	stems := make([]string, len(l.columns))
	members := map[string][]int{}
	for i, c := range l.columns {
		parts := numberedName.FindStringSubmatch(c.name)
		switch {
		case c.kind == textKind, c.kind == missingKind && c.name == "":
			continue
		case l.header == nil, kindOf(c.name) == realKind:
			stems[i] = "data"
		case parts != nil:
			stems[i] = parts[1]
		}
		members[stems[i]] = append(members[stems[i]], i)
	}
	var blocks []block
	for i, c := range l.columns {
		stem, group := stems[i], members[stems[i]]
		switch joined := stem != "" && (len(group) >= fewestSamples || l.header == nil || kindOf(c.name) == realKind); {
		case c.kind == missingKind && c.name == "":
		case joined && i == group[0]:
			blocks = append(blocks, block{stem, group, axisOf(stem, members)})
		case joined:
		case c.name == "" && i == 0 && l.header != nil:
			blocks = append(blocks, block{name: "index", columns: []int{i}})
		default:
			blocks = append(blocks, block{name: cmp.Or(c.name, fmt.Sprint("column_", i+1)), columns: []int{i}})
		}
	}
	return blocks
}

// axisOf names the axis of columns such as shot_0, shot_1 or q0, q1, which number something else than samples.
func axisOf(stem string, members map[string][]int) string {
	switch lower := strings.ToLower(stem); {
	case lower == "q" && members["I"] == nil && members["i"] == nil, lower == "qb", lower == "qubit":
		return "qubit"
	case slices.Contains([]string{"shot", "trace", "record", "rep", "run", "segment"}, lower):
		return "shot"
	}
	return ""
}

// numberBytes is the stored size of each of a block's cells.
func (l layout) numberBytes(b block) int {
	if slices.ContainsFunc(b.columns, func(i int) bool { return l.columns[i].kind == complexKind }) {
		return 16
	}
	return 8
}

// newRowReader gives each block's columns neighbouring places in a stored row.
func newRowReader(l layout, blocks []block) *rowReader {
	r := &rowReader{layout: l, splitter: splitter{separator: l.separator}, labels: make([]labelSet, len(l.columns)), shortestEnd: math.MaxInt}
	r.slots = slices.Repeat([]int{-1}, len(l.columns))
	size := 0
	for _, b := range blocks {
		each := l.numberBytes(b)
		for _, i := range b.columns {
			r.slots[i] = size
			size += each
		}
	}
	r.row = make([]byte, size)
	return r
}

// addArray presents a block of the rows that have been read into stored.
func (r *rowReader) addArray(root *store.Group, b block, stored io.ReaderAt) {
	first := b.columns[0]
	each := r.numberBytes(b)
	data := unpack.Strided{Source: stored, Offset: int64(r.slots[first]), Length: int64(each * len(b.columns)), Stride: int64(len(r.row))}
	array := &store.Array{Shape: []int{r.rows}, Type: store.Real(store.Float64), Bytes: unpack.Ready(data)}
	if unit := r.columns[first].unit; unit != "" {
		array.Attrs = []store.Attribute{{Name: "units", Value: store.Value{Texts: []string{unit}}}}
	}
	if each == 16 {
		array.Type = store.Complex(store.Float64)
	}
	if r.columns[first].kind == textKind {
		array.Type = store.Text
		array.Texts = func(string) ([]string, error) { return r.labels[first].read(data, r.rows) }
		if r.header == nil && !r.labels[first].tooMany && root.Members["labels"] == nil {
			b.name = "labels"
		}
	}
	if len(b.columns) > 1 {
		array.Shape = append(array.Shape, len(b.columns))
		if times := r.sampleTimes(b); times != nil {
			b.axis = "time"
			unpack.Add(root, b.axis, times)
		}
		if b.axis != "" {
			array.Dimensions = []string{"", b.axis}
		}
	}
	unpack.Add(root, b.name, array)
}

// sampleTimes is a header of times in seconds as an array, or nil. Larger numbers may be a sweep's, so they are not taken for times.
func (r *rowReader) sampleTimes(b block) *store.Array {
	const longestPeriod = 1e-4
	var names []string
	for _, i := range b.columns {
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
