package hdf5store

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// A frame shows a pandas DataFrame as a group with an array for each column. pandas stores blocks of columns of one type:
// as matrices in its "fixed" format, and as members of one compound in its "table" format.
type frame struct {
	node
	columns *store.Group
}

func (f frame) Names() ([]string, error) { return f.columns.Names() }

// Attributes leaves out pandas' and PyTables' own.
func (f frame) Attributes() ([]store.Attribute, error) {
	attributes, err := f.node.Attributes()
	return slices.DeleteFunc(attributes, func(a store.Attribute) bool { return pandasAttribute.MatchString(a.Name) }), err
}

var pandasAttribute = regexp.MustCompile(`^(CLASS|TITLE|VERSION|encoding|errors|info|levels|metadata|nan_rep|nblocks|ndim|table_type|` +
	`(axis|block)\d.*|.*_cols|data_columns|non_index_axes|pandas_version)$`)

// Member also finds the datasets that pandas wrote, though they are not listed.
func (f frame) Member(name string) store.Node {
	if column := f.columns.Member(name); column != nil {
		return column
	}
	return f.node.Member(name)
}

// asFrame reports false for any other group, and for a frame of a form that it does not know.
func asFrame(group node) (store.Node, bool) {
	f := frame{group, &store.Group{}}
	switch group.object.Attr("pandas_type").Text() {
	case "frame":
		return f, f.addFixed()
	case "frame_table":
		return f, f.addTable()
	}
	return nil, false
}

var errPickled = errors.New(`pandas pickled this column of text, and unpickling could run any code: save the frame with to_hdf(..., format="table")`)

func (f frame) addFixed() bool {
	rows := 0
	for i := 0; f.object.Find(fmt.Sprintf("block%d_values", i)) != nil; i++ {
		values := f.child(fmt.Sprintf("block%d_values", i))
		info := values.Info()
		names := f.blockNames(fmt.Sprintf("block%d_items", i))
		if len(info.Type.Fields) == 0 {
			for _, name := range names {
				unpack.Add(f.columns, name, &store.Array{Problem: errPickled})
			}
			continue
		}
		if len(info.Shape) != 2 || info.Shape[1] != len(names) {
			return false
		}
		rows = info.Shape[0]
		f.addBlock(names, values, info.Type, 0)
	}
	for name, index := range f.index("axis1") {
		if info := index.Info(); slices.Equal(info.Shape, []int{rows}) && name != "" {
			unpack.Add(f.columns, name, index)
		}
	}
	return rows > 0
}

// index yields each level of an index, with its name if it has one.
func (f frame) index(key string) iter.Seq2[string, store.Node] {
	nameOf := func(level node) string {
		if name := level.object.Attr("name").Text(); name != "N." { // the pickle of None
			return name
		}
		return ""
	}
	return func(yield func(string, store.Node) bool) {
		if f.object.Find(key) != nil {
			yield(nameOf(f.child(key)), f.child(key))
			return
		}
		for i := 0; f.object.Find(fmt.Sprint(key, "_level", i)) != nil && f.object.Find(fmt.Sprint(key, "_label", i)).Numeric(); i++ {
			level, codes := f.child(fmt.Sprint(key, "_level", i)), f.child(fmt.Sprint(key, "_label", i))
			values, err := level.Value("")
			info := codes.Info()
			if err != nil || len(info.Shape) != 1 {
				return
			}
			column := &store.Array{Shape: info.Shape, Type: info.Type, Bytes: picker(codes, []int{0}, info.Type.Size)}
			if !yield(nameOf(level), decode(column, values)) {
				return
			}
		}
	}
}

// blockNames reads the names of a block's columns. Names of several levels are joined, as in ground_I.
func (f frame) blockNames(key string) []string {
	var names []string
	for _, level := range f.index(key) {
		value, _ := level.Value("") // without names the frame is left as it is
		parts := textsOf(value)
		if names == nil {
			names = parts
			continue
		}
		for i := range min(len(names), len(parts)) {
			names[i] += "_" + parts[i]
		}
	}
	return names
}

func textsOf(value store.Value) []string {
	texts := value.Texts
	for _, number := range value.Numbers[min(len(texts), len(value.Numbers)):] {
		texts = append(texts, strconv.FormatFloat(number, 'g', -1, 64))
	}
	return texts
}

// listItem matches a string or a number in the text of a list that was pickled with protocol 0. Nothing is unpickled.
var listItem = regexp.MustCompile(`(?m)^a?(?:V(.*)|S'(.*)'|[IFL](.*?)L?)$`)

func (f frame) addTable() bool {
	if !f.object.Find("table").Numeric() || len(f.object.Find("table").Shape) != 1 {
		return false
	}
	table := f.child("table")
	info := table.Info()
	namesIn := func(member string) []string {
		var names []string
		for _, item := range listItem.FindAllStringSubmatch(unpack.Text([]byte(table.object.Attr(member+"_kind").Text())), -1) {
			names = append(names, item[1]+item[2]+item[3])
		}
		if names == nil {
			return []string{member}
		}
		return names
	}
	for _, field := range info.Type.Fields {
		names := namesIn(field.Name)
		element := store.Real(field.Number)
		switch count := store.Elements(field.Shape); {
		case count == 2*len(names) && field.Shape[len(field.Shape)-1] == 2 && field.Class == store.Float:
			element = store.Complex(field.Number)
		case count != len(names):
			return false
		}
		f.addBlock(names, table, element, field.Offset)
		if categories := f.object.Find("meta/" + field.Name + "/meta/table"); categories != nil {
			codes, isArray := f.columns.Members[names[0]].(*store.Array)
			values, err := node{categories, f.file}.Value("values")
			if err != nil || !isArray || len(names) > 1 {
				return false
			}
			f.columns.Members[names[0]] = decode(codes, values)
		}
	}
	for _, member := range info.Type.Texts {
		f.addTexts(namesIn(member), table, member)
	}
	return true
}

// addBlock adds columns that lie side by side in each row of a dataset, from an offset on.
func (f frame) addBlock(names []string, dataset node, element store.Type, offset int) {
	for _, block := range unpack.Blocks(names) {
		offsets := make([]int, len(block.Columns))
		for i, column := range block.Columns {
			offsets[i] = offset + column*element.Size
		}
		array := &store.Array{Type: element, Bytes: picker(dataset, offsets, element.Size)}
		array.Shape, array.Dimensions = block.Shape(dataset.object.Shape[0])
		unpack.Add(f.columns, block.Name, array)
	}
}

func (f frame) addTexts(names []string, table node, member string) {
	for i, name := range names {
		unpack.Add(f.columns, name, &store.Array{Shape: table.object.Shape, Type: store.Text, Texts: func(string) ([]string, error) {
			all, err := table.Value(member)
			var texts []string
			for at := i; at < len(all.Texts); at += len(names) {
				texts = append(texts, all.Texts[at])
			}
			return texts, err
		}})
	}
}

// decode turns a column of codes into the values that they stand for. A negative code is a missing value.
func decode(codes *store.Array, values store.Value) *store.Array {
	number := codes.Type.Fields[0].Number
	if len(values.Texts) > 0 {
		return &store.Array{Shape: codes.Shape, Type: store.Text, Texts: func(string) ([]string, error) {
			stored, err := codes.Bytes()
			if err != nil {
				return nil, err
			}
			return unpack.Strings(stored, codes.Shape[0], number.Size, func(code []byte) string { return lookUp(values.Texts, number.Decode(code), "") })
		}}
	}
	return &store.Array{Shape: codes.Shape, Type: store.Real(store.Float64), Bytes: func() (io.ReaderAt, error) {
		stored, err := codes.Bytes()
		value := func(code []byte) float64 { return lookUp(values.Numbers, number.Decode(code), math.NaN()) }
		return unpack.Converted{Source: stored, SourceSize: number.Size, Decode: value, To: store.Float64}, err
	}}
}

func lookUp[T string | float64](values []T, code float64, missing T) T {
	if !(code >= 0 && code < float64(len(values))) {
		return missing
	}
	return values[int(code)]
}
