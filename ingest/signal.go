package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// A signal is a variable being read as shots.
type signal struct {
	*catalog.Variable
	whole  *catalog.Variable // as the file has it
	in     *input
	around [][]*catalog.Variable // its neighbours

	table    labelTable
	sequence Sequence
	onAxis   bool // the sequence has been laid along the state axis

	timeGuessed    bool // nothing but its length and place says that an axis is time
	isStated       bool // the flags give the role of every axis
	guessed        bool // some role rests on lengths alone
	folded         bool // setpoints have cut an axis into several
	cutIntoRecords bool
	undecided      []int // two axes, of which one is shots and one is time

	knownClocks    [][]catalog.Clock
	labelsSelector string
	roles          []names.Role      // as they could be stated; nil if they cannot
	scatter        *scatter          // if its rows are of several qubits or sweep points, in no regular order
	firstColumn    int               // of a matrix whose earlier columns count its rows
	heralds        *catalog.Variable // if they lie apart

	reference *catalog.Variable // by whose phase the shots are to be turned

	parts family // all that are joined, with this one
}

func (s *signal) begin() error {
	switch {
	case s.Problem != nil:
		return s.Problem
	case len(s.Channels) == 0:
		return fmt.Errorf("%s holds %s, not numbers", s.Path, s.Object.Type.Name)
	case len(s.Axes) == 0:
		return catalog.Mismatchf("%s is one number, not shots", s.Path)
	case s.Size() == 0:
		return fmt.Errorf("%s is empty: it holds no shots", s.Variable)
	}
	s.around = s.Neighbours()
	return nil
}

// find is the index of the first axis with that role, or -1.
func (s *signal) find(r names.Role) int {
	return slices.IndexFunc(s.Axes, func(a catalog.Axis) bool { return a.Role == r })
}

// count is the product of the lengths of the axes with that role.
func (s *signal) count(r names.Role) int {
	var lengths []int
	for _, a := range s.Axes {
		if a.Role == r {
			lengths = append(lengths, a.Length)
		}
	}
	return store.Elements(lengths)
}

func (s *signal) samples() int { return s.count(names.Time) }

func (s *signal) labelled() bool { return s.table.labels != nil || s.sequence.given() }

// takeChannels turns an I/Q axis into two channels, once the roles have been recorded.
func (s *signal) takeChannels() error {
	for i := range s.Axes {
		s.Axes[i].Role = cmp.Or(s.Axes[i].Role, names.Shot)
	}
	if !s.folded {
		s.roles = s.currentRoles()
	}
	if s.guessed {
		s.Assume("The axes of %s are %s.", s.Variable, strings.ReplaceAll(s.axesOf(s.currentRoles()).String(), ",", ", "))
	}
	i := s.find(names.IQ)
	if i < 0 || s.Axes[i].Length == 1 {
		return nil
	}
	a := s.Axes[i]
	if a.Length != 2 || len(s.Channels) != 1 {
		return fmt.Errorf("%s cannot have I and Q along an axis of length %d with %d values in each element: give the roles with Selection.Axes", s.Variable, a.Length, len(s.Channels))
	}
	s.Channels = append(s.Channels, s.Channels[0].Moved(a.Axis, 1))
	s.Axes[i].Length = 1
	if a.Coordinate != nil && a.Coordinate.Texts != nil {
		values, err := a.Coordinate.Load()
		if err != nil {
			return err
		}
		s.Channels[0].Name = a.Coordinate.Texts[values[0]]
		s.Channels[1].Name = a.Coordinate.Texts[values[1]]
		s.OrderChannels()
	}
	return nil
}

func (s *signal) checkLimits() error {
	switch streams := store.Elements([]int{s.count(names.Qubit), s.count(names.Sweep), s.count(names.State)}); {
	case s.samples() > catalog.MaxSamples:
		return fmt.Errorf("%s has %d samples in a shot, over the limit of %d: if shots are joined end to end, pass Selection.RecordLength", s.Path, s.samples(), catalog.MaxSamples)
	case s.count(names.Shot) > catalog.MaxShots:
		return fmt.Errorf("%s has %d shots, over the limit of %d", s.Path, s.count(names.Shot), catalog.MaxShots)
	case streams > catalog.MaxStreams:
		return fmt.Errorf("%s has %d combinations of qubit, sweep point and state, over the limit of %d: check the roles with Selection.Axes", s.Variable, streams, catalog.MaxStreams)
	}
	for _, c := range s.Channels {
		a, err := c.Open()
		if err == nil {
			err = a.CheckWritten()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
