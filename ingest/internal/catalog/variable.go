package catalog

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Shortened keeps the start of a vector.
func (v *Variable) Shortened(length int) *Variable {
	c := v.Clone()
	for i := range c.Axes {
		c.Axes[i].Length = min(c.Axes[i].Length, length)
	}
	c.values = c.values[:min(len(c.values), length)]
	return c
}

// Unit is that of the axis's coordinate.
func (a Axis) Unit() string {
	if a.Coordinate == nil {
		return ""
	}
	return a.Coordinate.Unit
}

// CountNamed is the nearest attribute of one of these names that holds a count, or 0.
func (v *Variable) CountNamed(names []string) int {
	for o := v.Object; o != nil; o = o.Parent {
		if number, ok := o.Attr(names...).Number(); ok && number >= 1 && number <= MaxShots {
			return int(number)
		}
	}
	return 0
}

// ShotCount is the length of an axis of shots, and 0 for any other.
func (a Axis) ShotCount() int {
	if a.Role != names.Shot {
		return 0
	}
	return a.Length
}

// A Scaling maps a stored value v to gain·v + offset.
type Scaling struct {
	Gain, Offset float64
	Unit         string
}

// A Variable is numbers with axes: a dataset, a column of a table or a series of datasets.
// It is the general description that every layout fills, of shots and of coordinates alike.
type Variable struct {
	File   *File
	Object *store.Object // where its attributes and neighbours are
	Path   string        // its selector
	Title  string        // the text that its state, qubit and channel are read from
	Axes   []Axis
	// Reversed says that axes run opposite to the stored order, as MATLAB users see them.
	Reversed bool

	Channels []Channel // one, or I and Q; none if the values are in memory
	Polar    bool      // the channels are magnitude and phase
	values   []float64
	single   bool               // the values in memory were stored as float32
	Texts    map[float64]string // what the values stand for, if they are text or an enumeration
	Unit     string

	Auxiliary bool        // a coordinate or a result, never shots
	Setpoints []*Variable // what was set for each row
	Continued []*Variable // later parts of the same run
	Halves    []*Variable // the two that were joined as I and Q, if any
	Siblings  []*Variable // those of the other files of a run that lies in a folder
	Problem   error       // why it cannot be shots

	folderDepth  int  // the parts of the title that come from the path of its file
	labelledEach bool // each shot of a series names its own state

	Identity
	Dt           float64
	DtOrigin     string
	RecordLength int
	Averages     int           // shots that the instrument averaged into each record
	Convention   []shots.Label // the layout's usual order of shots
	Notes        []string
}

// A Channel is where the values of I, Q or a real signal lie.
type Channel struct {
	Open    func() (*array.Array, error)
	Field   int
	Origin  []int
	Number  store.Number
	Name    string
	Unit    string
	Object  *store.Object // holds its scale
	Scaling *Scaling      // set by a layout that has its own attributes for it
}

// Axis is one of a variable's axes, with what is known of it.
type Axis struct {
	array.Axis
	Role       names.Role
	Name       string
	Coordinate *Variable
	Columns    []*Variable // setpoints that run along it, which may fold it into a grid
	LabelStep  int         // in the table of labels
}

func storedAxes(shape []int) []Axis {
	axes := make([]Axis, len(shape))
	for i, length := range shape {
		axes[i].Axis = array.Axis{Stored: i, Step: 1, Length: length}
	}
	return axes
}

// Clone is a copy whose axes, channels and notes can be changed.
func (v *Variable) Clone() *Variable {
	c := *v
	c.Axes = slices.Clone(v.Axes)
	c.Channels = slices.Clone(v.Channels)
	c.Notes = slices.Clone(v.Notes)
	return &c
}

// Name is the last part of the title.
func (v *Variable) Name() string { return v.Title[strings.LastIndex(v.Title, "/")+1:] }

// Assume records a choice that was made for the user.
func (v *Variable) Assume(format string, args ...any) {
	v.Notes = append(v.Notes, fmt.Sprintf(format, args...))
}

// Shape lists the lengths of the axes.
func (v *Variable) Shape() []int {
	shape := make([]int, len(v.Axes))
	for i, a := range v.Axes {
		shape[i] = a.Length
	}
	return shape
}

// Size is the number of elements.
func (v *Variable) Size() int { return store.Elements(v.Shape()) }

// Extents is the shape without its axes of length 1.
func (v *Variable) Extents() []int {
	return slices.DeleteFunc(v.Shape(), func(length int) bool { return length == 1 })
}

// IsVector reports real values of that number, along one axis.
func (v *Variable) IsVector(length int) bool {
	return len(v.Channels) < 2 && len(v.Extents()) <= 1 && v.Size() == length
}

// At fixes one axis at an index, which removes the axis.
func (v *Variable) At(i, index int) *Variable {
	c := v.Clone()
	for k := range c.Channels {
		c.Channels[k] = c.Channels[k].Moved(v.Axes[i].Axis, index)
	}
	c.Axes = slices.Delete(c.Axes, i, i+1)
	return c
}

// Moved is the channel from an index along an axis on.
func (c Channel) Moved(along array.Axis, index int) Channel {
	c.Origin = slices.Clone(c.Origin)
	c.Origin[along.Stored] += index * along.Step
	return c
}

// Column is one named column of a table.
func (v *Variable) Column(i, index int, name, unit string) *Variable {
	c := v.At(i, index)
	c.Path = v.Path + "/" + name
	c.Title = strings.ReplaceAll(name, "/", " ")
	c.Unit = unit
	c.Channels[0].Name = name
	c.Channels[0].Unit = unit
	return c
}

// ShapeText is the shape as h5py prints it.
func ShapeText(shape []int) string {
	if len(shape) == 1 {
		return fmt.Sprintf("(%d,)", shape[0])
	}
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}

func (v *Variable) String() string {
	shape := v.Shape()
	if v.Reversed {
		slices.Reverse(shape)
	}
	return v.Path + " " + ShapeText(shape)
}

// InFolder is the variable as a member of a folder, in which its file has the given path, less the extension.
// One that is alone in its file goes by the file's name.
func (v *Variable) InFolder(file string, alone bool) *Variable {
	c := v.Clone()
	c.Title = "/" + file
	c.folderDepth = strings.Count(c.Title, "/")
	if !alone {
		c.Title += "/" + strings.TrimPrefix(v.Title, "/")
	}
	return c
}

// IsStoredLike reports a variable with the same channels, whose values lie along the same axes.
func (v *Variable) IsStoredLike(other *Variable) bool {
	sameRank := func(a, b Channel) bool { return len(a.Origin) == len(b.Origin) }
	return slices.EqualFunc(v.Channels, other.Channels, sameRank) && slices.EqualFunc(v.Axes, other.Axes, func(a, b Axis) bool { return a.Axis == b.Axis })
}

// SharesData reports two names for the same values.
func (v *Variable) SharesData(other *Variable) bool {
	return slices.EqualFunc(v.Channels, other.Channels, func(a, b Channel) bool {
		return a.Object.Same(b.Object) && a.Field == b.Field && slices.Equal(a.Origin, b.Origin)
	})
}
