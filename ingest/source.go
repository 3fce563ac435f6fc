package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
)

// A source is an open file, with what has been learnt of it.
type source struct {
	*store.File
	layout layout

	catalogue func() ([]*variable, error)
	members   map[*store.Object][]*variable // of each group
	arrays    []*array.Array
	broken    []*store.Object
}

func openSource(path string, followExternal bool) (*source, error) {
	file, err := registry.Open(path, followExternal)
	if err != nil {
		return nil, err
	}
	f := &source{File: file, members: map[*store.Object][]*variable{}}
	f.layout = layoutOf(f)
	f.catalogue = sync.OnceValues(func() ([]*variable, error) {
		if f.layout.variables != nil {
			return f.layout.variables(f)
		}
		return f.walk(f.Root)
	})
	return f, nil
}

func (f *source) Close() error {
	var err error
	for _, a := range f.arrays {
		err = errors.Join(err, a.Close())
	}
	return errors.Join(err, f.File.Close())
}

// lazily opens an array when it is first read, so that a dataset that is not wanted cannot fail the file.
func (f *source) lazily(open func() (*array.Array, error)) func() (*array.Array, error) {
	return sync.OnceValues(func() (*array.Array, error) {
		a, err := open()
		if err == nil {
			f.arrays = append(f.arrays, a)
		}
		return a, err
	})
}

// dataset describes a dataset by its shape and type alone. A compound has a channel for each member.
func (f *source) dataset(o *store.Object) *variable {
	v := &variable{file: f, object: o, path: o.Path, title: o.Path, axes: storedAxes(o.Shape), names: valueNames(o), unit: unitOf(o)}
	open := f.lazily(func() (*array.Array, error) { return array.New(o) })
	for i, field := range o.Type.Fields {
		v.channels = append(v.channels, channel{
			open: open, field: i, origin: make([]int, len(o.Shape)+len(field.Shape)), number: field.Number,
			name: cmp.Or(field.Name, o.Name), unit: v.unit, object: o,
		})
	}
	if v.isWhole() && len(o.Type.Fields) > 0 {
		v.axes = storedAxes(slices.Concat(o.Shape, o.Type.Fields[0].Shape))
	}
	v.axes = asWritten(o, v.axes)
	return v
}

// series describes datasets of one shot each as one variable.
func (f *source) series(group *store.Object, names []string) *variable {
	first := group.Find(names[0])
	v := f.dataset(first)
	v.path, v.title, v.axes = group.Path, group.Path, storedAxes(slices.Concat([]int{len(names)}, first.Shape, first.Type.Fields[0].Shape))
	v.axes[0].role = shotRole
	if first.Transposed {
		slices.Reverse(v.axes[1:])
	}
	open := f.lazily(func() (*array.Array, error) { return array.Stack(group, names) })
	for i := range v.channels {
		v.channels[i].open, v.channels[i].origin = open, make([]int, len(v.axes))
	}
	v.assume("Each of the %d datasets in %s is one shot, in the order of their numbers.", len(names), group.Path)
	return v
}

// describe gives the variables of a dataset: one, or one for each column of a table.
func (f *source) describe(o *store.Object) []*variable {
	if o.Kind != store.KindArray || store.Elements(o.Shape) == 1 && len(o.Shape) < 2 {
		return nil
	}
	if !o.Numeric() && len(o.Type.Texts) == 0 {
		return f.textVector(o)
	}
	v := f.dataset(o)
	if f.layout.refine != nil && !f.layout.refine(v) {
		return nil
	}
	if v.isWhole() && (len(v.channels) == 1 || v.orderChannels()) {
		return v.columnsOrWhole()
	}
	return f.columns(v)
}

// asWritten puts the axes of an array that is stored transposed in the order in which its writer saw them.
func asWritten(o *store.Object, axes []axis) []axis {
	if o.Transposed {
		slices.Reverse(axes[:len(o.Shape)])
	}
	return axes
}

// isWhole reports a dataset whose elements may be one signal: one or two fields of the same shape, and no text.
func (v *variable) isWhole() bool {
	t := v.object.Type
	return len(t.Texts) == 0 && (len(t.Fields) == 1 || len(t.Fields) == 2 && slices.Equal(t.Fields[0].Shape, t.Fields[1].Shape))
}

// columns gives a variable for each member of a compound that holds numbers, or text that may be labels or names.
func (f *source) columns(table *variable) []*variable {
	o := table.object
	var columns []*variable
	for _, c := range table.channels {
		column := table.clone()
		column.channels = []channel{c}
		column.path = table.path + "/" + c.name
		column.title = column.path
		column.axes = column.axes[:len(o.Shape)]
		for i, length := range o.Type.Fields[c.field].Shape {
			column.axes = append(column.axes, axis{Axis: array.Axis{Stored: len(o.Shape) + i, Step: 1, Length: length}})
		}
		columns = append(columns, column)
	}
	for _, name := range o.Type.Texts {
		if mayDescribeShots(name) {
			columns = append(columns, f.texts(o, name))
		}
	}
	return columns
}

// mayDescribeShots reports the name of text that is worth reading.
func mayDescribeShots(name string) bool {
	return labelStrength(wordsOf(name)) > 0 || roleOfName(name) != unknown
}

// columnsOrWhole splits a matrix whose attributes name its columns.
func (v *variable) columnsOrWhole() []*variable {
	names := v.object.Attr("columns", "column_names").Texts
	if len(v.axes) != 2 || len(v.channels) != 1 || len(names) != v.axes[1].Length || len(names) < 2 || len(names) > maxColumns {
		return []*variable{v}
	}
	var columns []*variable
	for i, name := range names {
		column := v.column(1, i, name, v.unit)
		column.title = column.path
		columns = append(columns, column)
	}
	return columns
}

const maxColumns = 256

// textVector describes a dataset of text, which may hold labels or names.
func (f *source) textVector(o *store.Object) []*variable {
	if !o.Type.IsText() || !mayDescribeShots(o.Name) && !isScale(o) {
		return nil
	}
	return []*variable{f.whole(o)}
}

// whole reads a dataset of text into memory.
func (f *source) whole(o *store.Object) *variable { return f.texts(o, "") }

// texts reads a dataset of text into memory, or with a member's name that column of a table.
func (f *source) texts(o *store.Object, member string) *variable {
	value, err := o.Value(member)
	v := inMemory(path.Join(o.Path, member), value)
	v.file = f
	v.object = o
	v.axes = storedAxes(o.Shape)
	v.problem = err
	if err == nil && len(v.values) != v.size() {
		v.problem = fmt.Errorf("%s holds %s, not numbers or text", o.Path, o.Type.Name)
	} else if o.Transposed && err == nil {
		v.transpose()
	}
	return v
}

// transpose reverses the axes of values in memory.
func (v *variable) transpose() {
	shape := v.shape()
	values := make([]float64, len(v.values))
	for from, value := range v.values {
		to, rest := 0, from
		for _, length := range slices.Backward(shape) {
			to = to*length + rest%length
			rest /= length
		}
		values[to] = value
	}
	slices.Reverse(shape)
	v.values = values
	v.axes = storedAxes(shape)
}

// textOf is the first of the named attributes, without the quotes that it has where attributes are JSON.
func textOf(o *store.Object, names ...string) string {
	return strings.Trim(o.Attr(names...).Text(), `" `)
}

// valueNames says what a dataset's values stand for: by its enumeration, or by the flag attributes of the CF conventions.
func valueNames(o *store.Object) map[float64]string {
	values, meanings := o.Attr("flag_values").Numbers, strings.Fields(textOf(o, "flag_meanings"))
	if len(values) == 0 || len(values) != len(meanings) {
		return o.Type.Enum
	}
	names := map[float64]string{}
	for i, value := range values {
		names[value] = meanings[i]
	}
	return names
}

func unitOf(o *store.Object) string { return realUnit(textOf(o, "units", "unit")) }

// realUnit is empty for the ways to say that there is none.
func realUnit(unit string) string {
	if slices.Contains([]string{"na", "n/a", "none", "null", "#", "-", "1", "a.u.", "arb. unit", "arb. units", "arb"}, strings.ToLower(unit)) {
		return ""
	}
	return unit
}
