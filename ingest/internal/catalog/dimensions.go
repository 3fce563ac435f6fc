package catalog

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// nameAxes gives the axes the names and coordinates that the dataset's attributes point to.
func (f *File) nameAxes(v *Variable) {
	o := v.Object
	v.Auxiliary = v.Auxiliary || isScale(o)
	if len(v.Axes) != len(o.Shape) || v.Reversed {
		return
	}
	if isScale(o) && len(v.Axes) == 1 {
		v.Axes[0].Name = o.Name
	}
	for i, d := range f.Dimensions(o) {
		v.Axes[i].Name = d.Name
		v.Axes[i].SetCoordinate(f.Coordinate(d.scale))
	}
	list := o.Attr("DIMENSION_LABELS").Texts
	if len(list) == 0 && !f.Layout.AxesAreSetpoints {
		list = listIn(o.Attr("axes", "dims", "dimensions", "axis_names", "dim_names", "axis_order", "_ARRAY_DIMENSIONS", "layout"))
	}
	if len(v.Channels) == 2 && len(list) == len(v.Axes)+1 && names.RoleOf(list[len(v.Axes)]) == names.IQ {
		list = list[:len(v.Axes)]
	}
	for i, name := range list {
		if len(list) == len(v.Axes) && name != "" {
			v.Axes[i].Name = name
			if v.Axes[i].Coordinate == nil {
				v.Axes[i].SetCoordinate(f.Coordinate(Nearest(o, name)))
			}
		}
	}
	if f.Layout.Relate != nil {
		f.Layout.Relate(v)
	}
}

// A Dimension is the name of an axis, and the array of its coordinates. Either may be missing.
type Dimension struct {
	Name  string
	scale *store.Object
}

// Dimensions describes an array's axes by the format's own names, or by HDF5's dimension scales.
func (f *File) Dimensions(o *store.Object) []Dimension {
	var dimensions []Dimension
	for _, name := range o.Dimensions {
		dimensions = append(dimensions, Dimension{name, Nearest(o, name)})
	}
	for _, reference := range o.Attr("DIMENSION_LIST").References {
		var d Dimension
		if d.scale = f.referent(o, reference); d.scale != nil {
			d.Name = cmp.Or(scaleName(d.scale), d.scale.Name)
		}
		dimensions = append(dimensions, d)
	}
	dimensions = dimensions[:min(len(dimensions), len(o.Shape))]
	if o.Transposed && len(dimensions) == len(o.Shape) {
		slices.Reverse(dimensions)
	}
	return dimensions
}

// listIn reads an attribute that is a list of names, or one text such as "shot, time" or `["shot", "time"]`.
func listIn(value store.Value) []string {
	if len(value.Texts) != 1 {
		return value.Texts
	}
	separators := " "
	if strings.ContainsAny(value.Text(), ",:;") {
		separators = ",:;"
	}
	var names []string
	for name := range strings.FieldsFuncSeq(value.Text(), func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if name = strings.Trim(name, ` "'()[]`); name != "" && name != "x" {
			names = append(names, name)
		}
	}
	return names
}

// isScale reports an array that holds the coordinates of a dimension.
func isScale(o *store.Object) bool {
	return TextOf(o, "CLASS") == "DIMENSION_SCALE" || slices.Equal(o.Dimensions, []string{o.Name})
}

// isPlaceholder reports a netCDF dimension that has no values.
func isPlaceholder(o *store.Object) bool {
	return slices.ContainsFunc(o.Attributes(), func(a store.Attribute) bool {
		return a.Name == "NAME" && strings.HasPrefix(a.Text(), "This is a netCDF dimension")
	})
}

// scaleName is the name that h5py's make_scale gave, if the dataset's own says nothing.
func scaleName(o *store.Object) string {
	if name := TextOf(o, "NAME"); names.RoleOf(o.Name) == names.NoRole && !isPlaceholder(o) && names.RoleOf(name) != names.NoRole {
		return name
	}
	return ""
}

// referent follows a reference from o to a dataset in its group or near it.
func (f *File) referent(o *store.Object, reference uint64) *store.Object {
	if known := o.Referent(reference); known != nil || reference == 0 {
		return known
	}
	for _, group := range slices.Concat(Scopes(o)...) {
		for _, name := range FewNames(group, MaxObjects) {
			group.Find(name)
		}
	}
	return o.Referent(reference)
}

// Nearest is the dataset of that name in o's group or one above it.
func Nearest(o *store.Object, name string) *store.Object {
	for group := o.Parent; group != nil; group = group.Parent {
		if found := group.Find(name); found != nil && found.Kind == store.KindArray && found != o {
			return found
		}
	}
	return nil
}

// Coordinate describes a dataset of axis values. It is nil if there are none.
func (f *File) Coordinate(o *store.Object) *Variable {
	switch {
	case o == nil || o.Kind != store.KindArray || isPlaceholder(o) || len(o.Shape) == 0:
		return nil
	case o.Type.IsText():
		return f.whole(o)
	case len(o.Type.Fields) != 1:
		return nil
	}
	for _, member := range f.members[o.Parent] {
		if member.Object == o {
			member.Auxiliary = true
		}
	}
	return f.Dataset(o)
}

// SetCoordinate takes v for the axis's values, if it is a vector of that length.
func (a *Axis) SetCoordinate(v *Variable) {
	if v != nil && v.IsVector(a.Length) {
		a.Coordinate = v
	}
}

// Attach records a setpoint, which has some of v's axes, on the axis that it changes along.
func (v *Variable) Attach(setpoint *Variable) {
	if setpoint == nil {
		return
	}
	v.Setpoints = append(v.Setpoints, setpoint)
	along := -1
	line := setpoint
	for i := range setpoint.Axes {
		if candidate := setpoint.Line(i); len(setpoint.Axes) == 1 || candidate.Varies() {
			if along >= 0 {
				return
			}
			along = i
			line = candidate
		}
	}
	if along < 0 {
		return
	}
	own := setpoint.Axes[along]
	i := slices.IndexFunc(v.Axes, func(a Axis) bool { return own.Name != "" && a.Name == own.Name && a.Length == own.Length })
	if i < 0 && along < len(v.Axes) && v.Axes[along].Length == own.Length {
		i = along
	} else if i < 0 {
		i = slices.IndexFunc(v.Axes, func(a Axis) bool { return a.Length == own.Length })
	}
	if i >= 0 {
		v.Axes[i].Columns = append(slices.Clip(v.Axes[i].Columns), line)
	}
}

// Line is the values along one axis, at the start of all others.
func (v *Variable) Line(i int) *Variable {
	line := v.Clone()
	line.Axes = line.Axes[i : i+1]
	if len(v.Channels) == 0 && v.Problem == nil {
		step := store.Elements(v.Shape()[i+1:])
		line.values = make([]float64, min(v.Axes[i].Length, v.Size()))
		for k := range line.values {
			line.values[k] = v.values[k*step]
		}
	}
	return line
}

// Varies reports whether the values differ, NaN aside.
func (v *Variable) Varies() bool {
	first, varies := math.NaN(), false
	_ = v.Scan(func(block []float64) bool { // a setpoint that cannot be read is reported where its values are needed
		for _, value := range block {
			if math.IsNaN(first) {
				first = value
			}
			varies = varies || value != first && !math.IsNaN(value)
		}
		return !varies
	})
	return varies
}
