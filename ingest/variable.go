package ingest

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// A variable is numbers with axes: a dataset, a column of a table or a series of datasets.
// It is the general description that every layout fills, of shots and of coordinates alike.
type variable struct {
	file   *source
	object *store.Object // where its attributes and neighbours are
	path   string        // its selector
	title  string        // the text that its state, qubit and channel are read from
	axes   []axis
	// reversed says that axes run opposite to the stored order, as MATLAB users see them.
	reversed bool

	channels []channel // one, or I and Q; none if the values are in memory
	polar    bool      // the channels are magnitude and phase
	values   []float64
	single   bool               // the values in memory were stored as float32
	names    map[float64]string // what the values stand for, if they are text or an enumeration
	unit     string

	auxiliary bool        // a coordinate or a result, never shots
	setpoints []*variable // what was set for each row
	continued []*variable // later parts of the same run
	problem   error       // why it cannot be shots

	identity
	dt           float64
	dtOrigin     string
	recordLength int
	averages     int      // shots that the instrument averaged into each record
	convention   Sequence // the layout's usual order of shots
	notes        []string
}

// A channel is where the values of I, Q or a real signal lie.
type channel struct {
	open    func() (*array.Array, error)
	field   int
	origin  []int
	number  store.Number
	name    string
	unit    string
	object  *store.Object // holds its scale
	scaling *scaling      // set by a layout that has its own attributes for it
}

type axis struct {
	array.Axis
	role       role
	name       string
	coordinate *variable
	columns    []*variable // setpoints that run along it, which may fold it into a grid
	labelStep  int         // in the table of labels
}

func storedAxes(shape []int) []axis {
	axes := make([]axis, len(shape))
	for i, length := range shape {
		axes[i].Axis = array.Axis{Stored: i, Step: 1, Length: length}
	}
	return axes
}

// inMemory makes a vector of an attribute or of text.
func inMemory(name string, value store.Value) *variable {
	v := &variable{path: name, title: name, axes: storedAxes([]int{value.Len()}), values: value.Numbers, auxiliary: true}
	if len(value.Texts) == 0 {
		return v
	}
	v.values, v.names = make([]float64, len(value.Texts)), map[float64]string{}
	codes := map[string]float64{}
	for i, text := range value.Texts {
		if _, seen := codes[text]; !seen {
			codes[text] = float64(len(codes))
			v.names[codes[text]] = text
		}
		v.values[i] = codes[text]
	}
	return v
}

func (v *variable) clone() *variable {
	c := *v
	c.axes, c.channels, c.notes = slices.Clone(v.axes), slices.Clone(v.channels), slices.Clone(v.notes)
	return &c
}

// name is the last part of the title.
func (v *variable) name() string { return v.title[strings.LastIndex(v.title, "/")+1:] }

func (v *variable) assume(format string, args ...any) {
	v.notes = append(v.notes, fmt.Sprintf(format, args...))
}

func (v *variable) shape() []int {
	shape := make([]int, len(v.axes))
	for i, a := range v.axes {
		shape[i] = a.Length
	}
	return shape
}

func (v *variable) size() int { return store.Elements(v.shape()) }

// extents is the shape without its axes of length 1.
func (v *variable) extents() []int {
	return slices.DeleteFunc(v.shape(), func(length int) bool { return length == 1 })
}

func (v *variable) isVector(length int) bool {
	return len(v.channels) < 2 && len(v.extents()) <= 1 && v.size() == length
}

// at fixes one axis at an index, which removes the axis.
func (v *variable) at(i, index int) *variable {
	c := v.clone()
	for k := range c.channels {
		c.channels[k] = c.channels[k].moved(v.axes[i].Axis, index)
	}
	c.axes = slices.Delete(c.axes, i, i+1)
	return c
}

func (c channel) moved(along array.Axis, index int) channel {
	c.origin = slices.Clone(c.origin)
	c.origin[along.Stored] += index * along.Step
	return c
}

// column is one named column of a table.
func (v *variable) column(i, index int, name, unit string) *variable {
	c := v.at(i, index)
	c.path, c.title, c.unit = v.path+"/"+name, strings.ReplaceAll(name, "/", " "), unit
	c.channels[0].name, c.channels[0].unit = name, unit
	return c
}

// view presents the variable as shots along the given axes.
func (v *variable) view(shots []axis, time array.Axis) (*array.View, error) {
	view := &array.View{Time: time}
	for _, a := range shots {
		if a.Length != 1 {
			view.Shots = append(view.Shots, a.Axis)
		}
	}
	for _, c := range v.channels {
		a, err := c.open()
		if err != nil {
			return nil, err
		}
		view.Channels = append(view.Channels, a.Channel(c.field, c.origin))
	}
	view.Type = view.NativeType()
	return view, nil
}

var noTime = array.Axis{Step: 1, Length: 1}

// scan passes the first channel's values, in the order of the axes and a block at a time, until yield returns false.
func (v *variable) scan(yield func([]float64) bool) error {
	if len(v.channels) == 0 {
		yield(v.values)
		return v.problem
	}
	view, err := v.view(v.axes, noTime)
	if err != nil {
		return err
	}
	if err := view.Channels[0].Array.CheckWritten(); err != nil {
		return err
	}
	view.Channels, view.Type = view.Channels[:1], shots.Float64
	const firstBlock, largestBlock = 1 << 10, 1 << 16 // many callers need only the start
	reader := view.NewReader(largestBlock)
	for first, total := 0, v.size(); first < total; {
		count := min(max(first, firstBlock), largestBlock, total-first)
		data, err := reader.Read(first, count)
		if err != nil || !yield(shots.View[float64](data)) {
			return err
		}
		first += count
	}
	return nil
}

// head reads up to count values from the start.
func (v *variable) head(count int) ([]float64, error) {
	var values []float64
	err := v.scan(func(block []float64) bool {
		values = append(values, block[:min(len(block), count-len(values))]...)
		return len(values) < count
	})
	return values, err
}

func (v *variable) load() ([]float64, error) {
	if v.size() > maxCoordinates {
		return nil, fmt.Errorf("%s has %d values, over the limit of %d for a coordinate", v.path, v.size(), maxCoordinates)
	}
	return v.head(v.size())
}

// shapeText is the shape as h5py prints it.
func shapeText(shape []int) string {
	if len(shape) == 1 {
		return fmt.Sprintf("(%d,)", shape[0])
	}
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}

func (v *variable) String() string {
	shape := v.shape()
	if v.reversed {
		slices.Reverse(shape)
	}
	return v.path + " " + shapeText(shape)
}
