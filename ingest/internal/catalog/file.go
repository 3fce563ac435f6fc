package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
)

// A Layout is one lab program's way of saving. Each hook is optional.
type Layout struct {
	Name    string
	Matches func(*File) bool

	// Variables lists a file's variables, where its datasets are not simply one each.
	Variables func(*File) ([]*Variable, error)
	// Refine adjusts the variable of one dataset, or reports that it holds no numbers.
	Refine func(*Variable) bool
	// Relate ties a variable to the coordinates in its group.
	Relate func(*Variable)
	// AxesAreSetpoints says that an attribute "axes" lists setpoints, and not one name for each axis.
	AxesAreSetpoints bool
	Acquired         func(*File) time.Time
}

// A File is an open file, with what has been learnt of it.
type File struct {
	*store.File
	Layout Layout

	Catalogue func() ([]*Variable, error)
	members   map[*store.Object][]*Variable // of each group
	arrays    []*array.Array
	Broken    []*store.Object
}

// Open opens a file, which is read by the layout that recognise gives.
func Open(path string, followExternal bool, recognise func(*File) Layout) (*File, error) {
	file, err := registry.Open(path, followExternal)
	if err != nil {
		return nil, err
	}
	f := &File{File: file, members: map[*store.Object][]*Variable{}}
	f.Layout = recognise(f)
	f.Catalogue = sync.OnceValues(func() ([]*Variable, error) {
		if f.Layout.Variables != nil {
			return f.Layout.Variables(f)
		}
		return f.walk(f.Root)
	})
	return f, nil
}

// Close closes the file and its arrays.
func (f *File) Close() error {
	var err error
	for _, a := range f.arrays {
		err = errors.Join(err, a.Close())
	}
	return errors.Join(err, f.File.Close())
}

// lazily opens an array when it is first read, so that a dataset that is not wanted cannot fail the file.
func (f *File) lazily(open func() (*array.Array, error)) func() (*array.Array, error) {
	return sync.OnceValues(func() (*array.Array, error) {
		a, err := open()
		if err == nil {
			f.arrays = append(f.arrays, a)
		}
		return a, err
	})
}

// Dataset describes a dataset by its shape and type alone. A compound has a channel for each member.
func (f *File) Dataset(o *store.Object) *Variable {
	v := &Variable{File: f, Object: o, Path: o.Path, Title: o.Path, Axes: storedAxes(o.Shape), Texts: valueNames(o), Unit: UnitOf(o)}
	open := f.lazily(func() (*array.Array, error) { return array.New(o) })
	for i, field := range o.Type.Fields {
		v.Channels = append(v.Channels, Channel{
			Open: open, Field: i, Origin: make([]int, len(o.Shape)+len(field.Shape)), Number: field.Number,
			Name: cmp.Or(field.Name, o.Name), Unit: v.Unit, Object: o,
		})
	}
	if v.isWhole() && len(o.Type.Fields) > 0 {
		v.Axes = storedAxes(slices.Concat(o.Shape, o.Type.Fields[0].Shape))
	}
	v.Axes = asWritten(o, v.Axes)
	return v
}

// describe gives the variables of a dataset: one, or one for each column of a table.
func (f *File) describe(o *store.Object) []*Variable {
	if o.Kind != store.KindArray || store.Elements(o.Shape) == 1 && len(o.Shape) < 2 {
		return nil
	}
	if !o.Numeric() && len(o.Type.Texts) == 0 {
		return f.textVector(o)
	}
	v := f.Dataset(o)
	if f.Layout.Refine != nil && !f.Layout.Refine(v) {
		return nil
	}
	if v.isWhole() && (len(v.Channels) == 1 || v.OrderChannels()) {
		return v.columnsOrWhole()
	}
	return f.columns(v)
}

// asWritten puts the axes of an array that is stored transposed in the order in which its writer saw them.
func asWritten(o *store.Object, axes []Axis) []Axis {
	if o.Transposed {
		slices.Reverse(axes[:len(o.Shape)])
	}
	return axes
}

// mayDescribeShots reports the name of text that is worth reading.
func mayDescribeShots(name string) bool {
	return names.LabelStrength(names.Words(name)) > 0 || names.RoleOf(name) != names.NoRole
}

// textVector describes a dataset of text, which may hold labels or names.
func (f *File) textVector(o *store.Object) []*Variable {
	if !o.Type.IsText() || !mayDescribeShots(o.Name) && !isScale(o) {
		return nil
	}
	return []*Variable{f.whole(o)}
}

// whole reads a dataset of text into memory.
func (f *File) whole(o *store.Object) *Variable { return f.texts(o, "") }

// texts reads a dataset of text into memory, or with a member's name that column of a table.
func (f *File) texts(o *store.Object, member string) *Variable {
	value, err := o.Value(member)
	v := inMemory(path.Join(o.Path, member), value)
	v.File = f
	v.Object = o
	v.Axes = storedAxes(o.Shape)
	v.Problem = err
	if err == nil && len(v.values) != v.Size() {
		v.Problem = fmt.Errorf("%s holds %s, not numbers or text", o.Path, o.Type.Name)
	} else if o.Transposed && err == nil {
		v.transpose()
	}
	return v
}

// TextOf is the first of the named attributes, without the quotes that it has where attributes are JSON.
func TextOf(o *store.Object, names ...string) string {
	return strings.Trim(o.Attr(names...).Text(), `" `)
}

// valueNames says what a dataset's values stand for: by its enumeration, or by the flag attributes of the CF conventions.
func valueNames(o *store.Object) map[float64]string {
	values := o.Attr("flag_values").Numbers
	meanings := strings.Fields(TextOf(o, "flag_meanings"))
	if len(values) == 0 || len(values) != len(meanings) {
		return o.Type.Enum
	}
	names := map[float64]string{}
	for i, value := range values {
		names[value] = meanings[i]
	}
	return names
}

// UnitOf is the unit in an object's attributes.
func UnitOf(o *store.Object) string { return RealUnit(TextOf(o, "units", "unit")) }

// RealUnit is empty for the ways to say that there is none.
func RealUnit(unit string) string {
	if slices.Contains([]string{"na", "n/a", "none", "null", "#", "-", "1", "a.u.", "arb. unit", "arb. units", "arb"}, strings.ToLower(unit)) {
		return ""
	}
	return unit
}
