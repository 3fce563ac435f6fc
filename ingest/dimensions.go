package ingest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// nameAxes gives the axes the names and coordinates that the dataset's attributes point to.
func (f *source) nameAxes(v *variable) {
	o := v.object
	v.auxiliary = v.auxiliary || isScale(o)
	if len(v.axes) != len(o.Shape) || v.reversed {
		return
	}
	if isScale(o) && len(v.axes) == 1 {
		v.axes[0].name = o.Name
	}
	for i, d := range f.dimensions(o) {
		v.axes[i].name = d.name
		v.axes[i].setCoordinate(f.coordinate(d.scale))
	}
	names := o.Attr("DIMENSION_LABELS").Texts
	if len(names) == 0 && !f.layout.axesAreSetpoints {
		names = listIn(o.Attr("axes", "dims", "dimensions", "axis_names", "dim_names", "axis_order", "_ARRAY_DIMENSIONS", "layout"))
	}
	if len(v.channels) == 2 && len(names) == len(v.axes)+1 && roleOfName(names[len(v.axes)]) == iqRole {
		names = names[:len(v.axes)]
	}
	for i, name := range names {
		if len(names) == len(v.axes) && name != "" {
			v.axes[i].name = name
			if v.axes[i].coordinate == nil {
				v.axes[i].setCoordinate(f.coordinate(nearest(o, name)))
			}
		}
	}
	if f.layout.relate != nil {
		f.layout.relate(v)
	}
}

// A dimension is the name of an axis, and the array of its coordinates. Either may be missing.
type dimension struct {
	name  string
	scale *store.Object
}

// dimensions describes an array's axes by the format's own names, or by HDF5's dimension scales.
func (f *source) dimensions(o *store.Object) []dimension {
	var dimensions []dimension
	for _, name := range o.Dimensions {
		dimensions = append(dimensions, dimension{name, nearest(o, name)})
	}
	for _, reference := range o.Attr("DIMENSION_LIST").References {
		var d dimension
		if d.scale = f.referent(o, reference); d.scale != nil {
			d.name = cmp.Or(scaleName(d.scale), d.scale.Name)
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
	return textOf(o, "CLASS") == "DIMENSION_SCALE" || slices.Equal(o.Dimensions, []string{o.Name})
}

// isPlaceholder reports a netCDF dimension that has no values.
func isPlaceholder(o *store.Object) bool {
	return slices.ContainsFunc(o.Attributes(), func(a store.Attribute) bool {
		return a.Name == "NAME" && strings.HasPrefix(a.Text(), "This is a netCDF dimension")
	})
}

// scaleName is the name that h5py's make_scale gave, if the dataset's own says nothing.
func scaleName(o *store.Object) string {
	if name := textOf(o, "NAME"); roleOfName(o.Name) == unknown && !isPlaceholder(o) && roleOfName(name) != unknown {
		return name
	}
	return ""
}

// referent follows a reference from o to a dataset in its group or near it.
func (f *source) referent(o *store.Object, reference uint64) *store.Object {
	if known := o.Referent(reference); known != nil || reference == 0 {
		return known
	}
	for _, group := range slices.Concat(scopes(o)...) {
		for _, name := range fewNames(group, maxObjects) {
			group.Find(name)
		}
	}
	return o.Referent(reference)
}

// nearest is the dataset of that name in o's group or one above it.
func nearest(o *store.Object, name string) *store.Object {
	for group := o.Parent; group != nil; group = group.Parent {
		if found := group.Find(name); found != nil && found.Kind == store.KindArray && found != o {
			return found
		}
	}
	return nil
}

// coordinate describes a dataset of axis values. It is nil if there are none.
func (f *source) coordinate(o *store.Object) *variable {
	switch {
	case o == nil || o.Kind != store.KindArray || isPlaceholder(o) || len(o.Shape) == 0:
		return nil
	case o.Type.IsText():
		return f.whole(o)
	case len(o.Type.Fields) != 1:
		return nil
	}
	for _, member := range f.members[o.Parent] {
		if member.object == o {
			member.auxiliary = true
		}
	}
	return f.dataset(o)
}

func (a *axis) setCoordinate(v *variable) {
	if v != nil && v.isVector(a.Length) {
		a.coordinate = v
	}
}

// attach records a setpoint, which has some of v's axes, on the axis that it changes along.
func (v *variable) attach(setpoint *variable) {
	if setpoint == nil {
		return
	}
	v.setpoints = append(v.setpoints, setpoint)
	along := -1
	line := setpoint
	for i := range setpoint.axes {
		if candidate := setpoint.line(i); len(setpoint.axes) == 1 || candidate.varies() {
			if along >= 0 {
				return
			}
			along, line = i, candidate
		}
	}
	if along < 0 {
		return
	}
	own := setpoint.axes[along]
	i := slices.IndexFunc(v.axes, func(a axis) bool { return own.name != "" && a.name == own.name && a.Length == own.Length })
	if i < 0 && along < len(v.axes) && v.axes[along].Length == own.Length {
		i = along
	} else if i < 0 {
		i = slices.IndexFunc(v.axes, func(a axis) bool { return a.Length == own.Length })
	}
	if i >= 0 {
		v.axes[i].columns = append(slices.Clip(v.axes[i].columns), line)
	}
}

// line is the values along one axis, at the start of all others.
func (v *variable) line(i int) *variable {
	line := v.clone()
	line.axes = line.axes[i : i+1]
	if len(v.channels) == 0 && v.problem == nil {
		step := store.Elements(v.shape()[i+1:])
		line.values = make([]float64, min(v.axes[i].Length, v.size()))
		for k := range line.values {
			line.values[k] = v.values[k*step]
		}
	}
	return line
}

func (v *variable) varies() bool {
	first, varies := math.NaN(), false
	_ = v.scan(func(block []float64) bool { // a setpoint that cannot be read is reported where its values are needed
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
