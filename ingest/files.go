package ingest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
)

// IsDataFile reports whether a file in a folder is meant to hold measured data, and is no note, log or result. Arrays in any
// binary format count. A text table counts if its header or its name speaks of shots. It reads only the file's start.
func IsDataFile(path string) bool { return registry.IsData(path) }

// Array is a small array of numbers that was read whole.
type Array struct {
	Name   string // of the array, the column or the attribute
	Unit   string
	Shape  []int     // as its writer saw it; empty for one number
	Values []float64 // in row-major order
	// Complex says that the numbers are complex, with their two parts on a last axis.
	Complex bool
}

// maxSmallValues bounds all that ReadArrays returns.
const maxSmallValues = 1 << 24

// ReadArrays reads the numbers in a small file of any format: its arrays, the columns of its tables, and the attributes of
// its root that are single numbers. With FILE:NAME it reads that array, table or group alone.
func ReadArrays(spec string) ([]Array, error) {
	name, member := spec, ""
	if _, err := os.Stat(spec); err != nil {
		if colon := strings.LastIndex(spec, ":"); colon >= len(filepath.VolumeName(spec)) {
			name = spec[:colon]
			member = spec[colon+1:]
		}
	}
	file, err := catalog.Open(name, false, func(*catalog.File) catalog.Layout { return catalog.Layout{} })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := smallReader{file: file, room: maxSmallValues}
	if o := file.Root.Find(member); o == nil {
		err = fmt.Errorf("it holds no array %q: list its contents with qreplay inspect", member)
	} else {
		err = r.read(o, 0)
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r.arrays, nil
}

type smallReader struct {
	file   *catalog.File
	room   int // for values
	arrays []Array
}

func (r *smallReader) read(o *store.Object, depth int) error {
	const objectCost = maxSmallValues / catalog.MaxObjects
	if r.room -= objectCost; r.room < 0 || depth > catalog.MaxDepth {
		return errNotSmall
	}
	switch {
	case o.Kind == store.KindBroken:
		return fmt.Errorf("cannot read %s: %w", o.Path, o.Problem)
	case o.Numeric():
		return r.readFields(o)
	}
	for _, a := range o.Attributes() {
		if _, isNumber := a.Number(); isNumber && depth == 0 {
			r.arrays = append(r.arrays, Array{Name: a.Name, Values: a.Numbers})
		}
	}
	names, err := o.Names()
	for _, name := range names {
		if member := o.Find(name); err == nil && member != nil && name != "#refs#" {
			err = r.read(member, depth+1)
		}
	}
	return err
}

var errNotSmall = fmt.Errorf("it holds more numbers than the limit of %d: name one array, as in FILE:NAME", maxSmallValues)

func (r *smallReader) readFields(o *store.Object) error {
	whole := r.file.Dataset(o)
	whole.Axes = whole.Axes[:len(o.Shape)]
	if o.Attr("MATLAB_class").Len() > 0 && !o.Transposed {
		slices.Reverse(whole.Axes)
	}
	var fields []Array
	for i, field := range o.Type.Fields {
		v := whole.Clone()
		v.Channels = v.Channels[i : i+1]
		for k, length := range field.Shape {
			v.Axes = append(v.Axes, catalog.Axis{Axis: array.Axis{Stored: len(o.Shape) + k, Step: 1, Length: length}})
		}
		if r.room -= v.Size(); r.room < 0 {
			return errNotSmall
		}
		values, err := valuesOf(v)
		if err != nil {
			return err
		}
		fields = append(fields, Array{Name: v.Channels[0].Name, Unit: v.Unit, Shape: v.Shape(), Values: values})
	}
	if len(fields) == 2 && slices.Contains([]string{"r i", "real imag"}, fields[0].Name+" "+fields[1].Name) && slices.Equal(fields[0].Shape, fields[1].Shape) {
		pair := Array{Name: o.Name, Unit: whole.Unit, Shape: append(fields[0].Shape, 2), Complex: true}
		for k, value := range fields[0].Values {
			pair.Values = append(pair.Values, value, fields[1].Values[k])
		}
		fields = []Array{pair}
	}
	r.arrays = append(r.arrays, fields...)
	return nil
}

// valuesOf reads a variable of one channel whole. One number has no axis to read along.
func valuesOf(v *catalog.Variable) ([]float64, error) {
	if len(v.Axes) > 0 {
		return v.Head(v.Size())
	}
	a, err := v.Channels[0].Open()
	if err != nil {
		return nil, err
	}
	return a.Floats(array.Whole(nil), v.Channels[0].Field)
}
