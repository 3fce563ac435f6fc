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

	parts family // all that are joined, with this one
}

// A reading is a family whose axes, labels and time base are settled.
type reading struct {
	members family
	signals []*signal
	notes   []string

	severalFiles bool
	orderRunsOn  bool // from each part to the next
	heraldsFound bool // by their names
}

// read settles how a family is read.
func (in *input) read(members family) (*reading, error) {
	r := &reading{members: members}
	members = in.stacked(members)
	for _, v := range members {
		for _, part := range append([]*catalog.Variable{v}, v.Continued...) {
			s := &signal{Variable: part.Clone(), whole: part, in: in, parts: members}
			s.Identity = v.Identity
			s.Polar = v.Polar
			r.signals = append(r.signals, s)
			r.severalFiles = r.severalFiles || s.File != r.signals[0].File
		}
	}
	each := func(stages ...func(*signal) error) func() error {
		return func() error {
			for _, s := range r.signals {
				for _, stage := range stages {
					if err := stage(s); err != nil {
						return r.blame(s, err)
					}
				}
			}
			return nil
		}
	}
	for _, stage := range []func() error{
		each((*signal).begin, (*signal).dropCounters, (*signal).applyFlags, (*signal).applyNames, (*signal).findLabels, (*signal).askNeighbours, (*signal).fold, (*signal).guessRoles),
		r.decideOrder,
		each((*signal).settleLabels, (*signal).takeChannels, (*signal).findJoinedRecords, (*signal).checkLimits),
		r.verifyDigits,
		each((*signal).checkSingleShots, (*signal).findTimeBase),
		r.shareLabelColumns, r.checkAlike,
		each((*signal).checkPrepared, (*signal).checkLabelled),
		r.checkStates,
	} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	r.closeLabelGap()
	r.settleRunningOrder()
	if err := cmp.Or(r.verifyTime(), r.verifyOneChannel()); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *reading) blame(s *signal, err error) error {
	if r.severalFiles {
		return fileError{s.File.Path, err}
	}
	return err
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

// checkAlike refuses states that were not recorded in the same way, and shares a time base that only some have.
func (r *reading) checkAlike() error {
	firsts := map[string]*signal{}
	for _, s := range r.signals {
		key := fmt.Sprint(s.Qubit, s.Sweep)
		first := cmp.Or(firsts[key], s)
		firsts[key] = first
		a := r.in().selectorOf(first.Variable)
		b := r.in().selectorOf(s.Variable)
		switch {
		case s.samples() != first.samples():
			return fmt.Errorf("%s has %d samples in a shot and %s has %d: every state needs records of the same length", a, first.samples(), b, s.samples())
		case len(s.Channels) != len(first.Channels):
			return fmt.Errorf("%s has %d channels and %s has %d: every state needs the same channels", a, len(first.Channels), b, len(s.Channels))
		case s.count(names.Qubit) != first.count(names.Qubit) || s.count(names.Sweep) != first.count(names.Sweep) && s.State != first.State:
			return fmt.Errorf("%s and %s differ in their qubits or sweep points: every state needs the same ones", first.Variable, s.Variable)
		case s.Dt > 0 && first.Dt > 0 && !agree(s.Dt, first.Dt):
			return fmt.Errorf("%s has a sample period of %g s and %s has %g s: if one is wrong, pass Selection.Dt", a, first.Dt, b, s.Dt)
		}
		first.Dt = cmp.Or(first.Dt, s.Dt)
	}
	for _, s := range r.signals {
		s.Dt = firsts[fmt.Sprint(s.Qubit, s.Sweep)].Dt
	}
	return nil
}

func (r *reading) in() *input { return r.signals[0].in }

// checkStates refuses datasets named for their state where a qubit lacks the ground or the excited one.
func (r *reading) checkStates() error {
	if r.in().Unlabelled {
		return nil
	}
	has := map[string]bool{}
	for _, s := range r.signals {
		has[fmt.Sprint(s.Qubit, s.Sweep, s.State)] = true
	}
	for _, s := range r.signals {
		for state := range Second {
			if s.HasState && !has[fmt.Sprint(s.Qubit, s.Sweep, state)] {
				return catalog.Mismatchf("%s holds the %s state, and nothing like it holds the %s state: name both with Selection.Ground and Selection.Excited, or if it holds all shots, pass Selection.Sequence or Selection.Labels",
					s.Variable, names.States[s.State], names.States[state])
			}
		}
	}
	return nil
}

func (r *reading) allNotes() []string {
	var notes []string
	for _, s := range r.signals {
		notes = append(notes, s.Notes...)
	}
	return append(r.notes, notes...)
}

func (r *reading) layoutName() string {
	s := r.signals[0]
	kind := "single-shot traces"
	if s.samples() == 1 {
		kind = "integrated shots"
	}
	return s.File.Layout.Name + ", " + kind
}
