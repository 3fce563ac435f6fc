package catalog

import (
	"fmt"
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// View presents the variable as shots along the given axes.
func (v *Variable) View(shots []Axis, time array.Axis) (*array.View, error) {
	view := &array.View{Time: time}
	for _, a := range shots {
		if a.Length != 1 {
			view.Shots = append(view.Shots, a.Axis)
		}
	}
	for _, c := range v.Channels {
		a, err := c.Open()
		if err != nil {
			return nil, err
		}
		view.Channels = append(view.Channels, a.Channel(c.Field, c.Origin))
	}
	view.Type = view.NativeType()
	return view, nil
}

// NoTime is the time axis of integrated shots.
var NoTime = array.Axis{Step: 1, Length: 1}

// Scan passes the first channel's values, in the order of the axes and a block at a time, until yield returns false.
func (v *Variable) Scan(yield func([]float64) bool) error {
	if len(v.Channels) == 0 {
		yield(v.values)
		return v.Problem
	}
	view, err := v.View(v.Axes, NoTime)
	if err != nil {
		return err
	}
	if err := view.Channels[0].Array.CheckWritten(); err != nil {
		return err
	}
	view.Channels = view.Channels[:1]
	view.Type = shots.Float64
	const firstBlock, largestBlock = 1 << 10, 1 << 16 // many callers need only the start
	reader := view.NewReader(largestBlock)
	for first, total := 0, v.Size(); first < total; {
		count := min(max(first, firstBlock), largestBlock, total-first)
		data, err := reader.Read(first, count)
		if err != nil || !yield(shots.View[float64](data)) {
			return err
		}
		first += count
	}
	return nil
}

// Head reads up to count values from the start.
func (v *Variable) Head(count int) ([]float64, error) {
	var values []float64
	err := v.Scan(func(block []float64) bool {
		values = append(values, block[:min(len(block), count-len(values))]...)
		return len(values) < count
	})
	return values, err
}

// Load reads all the values of a coordinate.
func (v *Variable) Load() ([]float64, error) {
	if v.Size() > MaxCoordinates {
		return nil, fmt.Errorf("%s has %d values, over the limit of %d for a coordinate", v.Path, v.Size(), MaxCoordinates)
	}
	return v.Head(v.Size())
}

// inMemory makes a vector of an attribute or of text.
func inMemory(name string, value store.Value) *Variable {
	v := &Variable{Path: name, Title: name, Axes: storedAxes([]int{value.Len()}), values: value.Numbers, Auxiliary: true}
	if len(value.Texts) == 0 {
		return v
	}
	v.values = make([]float64, len(value.Texts))
	v.Texts = map[float64]string{}
	codes := map[string]float64{}
	for i, text := range value.Texts {
		if _, seen := codes[text]; !seen {
			codes[text] = float64(len(codes))
			v.Texts[codes[text]] = text
		}
		v.values[i] = codes[text]
	}
	return v
}

// WithValues is a coordinate like v that holds the given values.
func (v *Variable) WithValues(values []float64) *Variable {
	c := v.Clone()
	c.Channels = nil
	c.values = values
	c.Axes = storedAxes([]int{len(values)})
	c.single = v.IsSingle()
	return c
}

// IsSingle reports values that were stored as float32.
func (v *Variable) IsSingle() bool {
	return v.single || len(v.Channels) > 0 && v.Channels[0].Number.Class == store.Float && v.Channels[0].Number.Size == 4
}

// IsIndex reports a coordinate that only counts.
func (v *Variable) IsIndex() bool {
	values, _ := v.Head(3)
	for i, value := range values {
		if value != values[0]+float64(i) || values[0] != 0 && values[0] != 1 {
			return false
		}
	}
	return true
}

// transpose reverses the axes of values in memory.
func (v *Variable) transpose() {
	shape := v.Shape()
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
	v.Axes = storedAxes(shape)
}
