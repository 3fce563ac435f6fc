package catalog

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// indexPattern matches a dataset with an index as NumPy writes one: data[0], data[:,2], data[:,1:].
var indexPattern = regexp.MustCompile(`^([^\[]+)\[( *(?:\d*:\d*|\d+) *(?:, *(?:\d*:\d*|\d+) *)*)\]$`)

// insideIndex reports whether the comma at i parts the entries of an index.
func insideIndex(text string, i int) bool {
	open := strings.LastIndex(text[:i], "[")
	return open >= 0 && strings.Trim(text[open+1:i], "0123456789:, ") == ""
}

// indexed applies a list of indices and ranges, in h5py's order.
func (v *Variable) indexed(list string) (*Variable, error) {
	list = strings.ReplaceAll(list, " ", "")
	indices := strings.Split(list, ",")
	if len(v.Channels) == 0 || len(indices) > len(v.Axes) {
		return nil, fmt.Errorf("%s cannot take the index [%s]: it needs numbers, with an axis for each entry", v, list)
	}
	indices = append(indices, slices.Repeat([]string{":"}, len(v.Axes)-len(indices))...)
	if v.Reversed {
		slices.Reverse(indices)
	}
	part := v.Clone()
	for i, text := range slices.Backward(indices) {
		length := v.Axes[i].Length
		start, end, isRange := strings.Cut(text, ":")
		from, fromErr := strconv.Atoi(cmp.Or(start, "0"))
		to, toErr := strconv.Atoi(cmp.Or(end, strconv.Itoa(length)))
		switch {
		case text == ":":
		case fromErr != nil || toErr != nil || from >= to || to > length:
			return nil, fmt.Errorf("%s has no index %s on that axis: count from 0", v, text)
		case isRange:
			part = part.Between(i, from, to)
		default:
			part = part.At(i, from)
		}
	}
	part.Path = v.Path + "[" + list + "]"
	return part, nil
}

// Between keeps a range of one axis, and the same range of what runs along it.
func (v *Variable) Between(i, from, to int) *Variable {
	c := v.Clone()
	a := &c.Axes[i]
	for k := range c.Channels {
		c.Channels[k] = c.Channels[k].Moved(a.Axis, from)
	}
	if len(c.Channels) == 0 && c.Problem == nil {
		c.values = c.values[from:to]
	}
	along := func(vector *Variable) *Variable {
		if k := slices.Index(vector.Shape(), v.Axes[i].Length); k >= 0 && vector.IsVector(v.Axes[i].Length) {
			return vector.Between(k, from, to)
		}
		return vector
	}
	if a.Coordinate != nil {
		a.Coordinate = along(a.Coordinate)
	}
	a.Length = to - from
	a.Columns = slices.Clone(a.Columns)
	for k, column := range a.Columns {
		a.Columns[k] = along(column)
	}
	c.Setpoints = slices.Clone(c.Setpoints)
	for k, setpoint := range c.Setpoints {
		c.Setpoints[k] = along(setpoint)
	}
	return c
}
