package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"qreplay/ingest/internal/array"
	"qreplay/internal/hdf5"
)

// A source is an open file, with what has been learnt of it.
type source struct {
	*hdf5.File
	layout layout

	catalogue func() ([]*variable, error)
	members   map[*hdf5.Object][]*variable // of each group
	arrays    []*array.Array
	broken    []*hdf5.Object
}

func openSource(path string, followExternal bool) (*source, error) {
	file, err := hdf5.Open(path, followExternal)
	if err != nil {
		return nil, err
	}
	f := &source{File: file, members: map[*hdf5.Object][]*variable{}}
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
func (f *source) dataset(o *hdf5.Object) *variable {
	v := &variable{file: f, object: o, path: o.Path, title: o.Path, axes: storedAxes(o.Shape), names: valueNames(o), unit: unitOf(o)}
	open := f.lazily(func() (*array.Array, error) { return array.New(o) })
	for i, field := range o.Type.Fields {
		v.channels = append(v.channels, channel{
			open: open, field: i, origin: make([]int, len(o.Shape)), number: field.Number,
			name: cmp.Or(field.Name, o.Name), unit: v.unit, object: o,
		})
	}
	return v
}

// series describes datasets of one shot each as one variable.
func (f *source) series(group *hdf5.Object, names []string) *variable {
	first := group.Find(names[0])
	v := f.dataset(first)
	v.path, v.title, v.axes = group.Path, group.Path, storedAxes(append([]int{len(names)}, first.Shape...))
	v.axes[0].role = shotRole
	open := f.lazily(func() (*array.Array, error) { return array.Stack(group, names) })
	for i := range v.channels {
		v.channels[i].open, v.channels[i].origin = open, make([]int, len(v.axes))
	}
	v.assume("Each of the %d datasets in %s is one shot, in the order of their numbers.", len(names), group.Path)
	return v
}

// describe gives the variables of a dataset: one, or one for each column of a table.
func (f *source) describe(o *hdf5.Object) []*variable {
	if o.Kind != hdf5.KindDataset || hdf5.Elements(o.Shape) == 1 && len(o.Shape) < 2 {
		return nil
	}
	if !o.Numeric() {
		return f.textVector(o)
	}
	v := f.dataset(o)
	if f.layout.refine != nil && !f.layout.refine(v) {
		return nil
	}
	if len(v.channels) == 1 || len(v.channels) == 2 && v.orderChannels() {
		return v.columnsOrWhole()
	}
	var columns []*variable
	for _, c := range v.channels {
		column := v.clone()
		column.channels, column.path, column.title = []channel{c}, v.path+"/"+c.name, v.path+"/"+c.name
		columns = append(columns, column)
	}
	return columns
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
func (f *source) textVector(o *hdf5.Object) []*variable {
	words := wordsOf(o.Name)
	if o.Type.Name != "text" || labelStrength(words) == 0 && roleOfName(o.Name) == unknown && !isScale(o) {
		return nil
	}
	return []*variable{f.whole(o)}
}

// whole reads a dataset of text into memory.
func (f *source) whole(o *hdf5.Object) *variable {
	value, err := valueOf(o, "")
	v := inMemory(o.Path, value)
	v.file, v.object, v.axes, v.problem = f, o, storedAxes(o.Shape), err
	if err == nil && len(v.values) != v.size() {
		v.problem = fmt.Errorf("%s holds %s, not numbers or text", o.Path, o.Type.Name)
	}
	return v
}

// valueOf reads a small dataset whole, or one member of it.
func valueOf(o *hdf5.Object, member string) (hdf5.Value, error) {
	if o == nil {
		return hdf5.Value{}, nil
	}
	d, err := o.Open()
	if err != nil {
		return hdf5.Value{}, err
	}
	return d.Value(member)
}

// textOf is the first of the named attributes, without the quotes that it has where attributes are JSON.
func textOf(o *hdf5.Object, names ...string) string {
	return strings.Trim(o.Attr(names...).Text(), `" `)
}

// valueNames says what a dataset's values stand for: by its enumeration, or by the flag attributes of the CF conventions.
func valueNames(o *hdf5.Object) map[float64]string {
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

func unitOf(o *hdf5.Object) string { return realUnit(textOf(o, "units", "unit")) }

// realUnit is empty for the ways to say that there is none.
func realUnit(unit string) string {
	if slices.Contains([]string{"na", "n/a", "none", "null", "#", "-", "1", "a.u.", "arb. unit", "arb. units", "arb"}, strings.ToLower(unit)) {
		return ""
	}
	return unit
}
