package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// A signal is a variable being read as shots.
type signal struct {
	*variable
	in     *input
	around [][]*variable // its neighbours

	table    labelTable
	sequence Sequence
	onAxis   bool // the sequence has been laid along the state axis

	stated         bool // the flags give the role of every axis
	guessed        bool // some role rests on lengths alone
	folded         bool // setpoints have cut an axis into several
	cutIntoRecords bool
	undecided      []int // two axes, of which one is shots and one is time

	knownClocks          [][]clock
	labelsFlag, axesFlag string
}

// A reading is a family whose axes, labels and time base are settled.
type reading struct {
	members family
	signals []*signal
	notes   []string
}

// read settles how a family is read.
func (in *input) read(members family) (*reading, error) {
	r := &reading{members: members}
	for _, v := range members {
		for _, part := range append([]*variable{v}, v.continued...) {
			s := &signal{variable: part.clone(), in: in}
			s.identity, s.polar = v.identity, v.polar
			r.signals = append(r.signals, s)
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
		each((*signal).begin, (*signal).applyFlags, (*signal).applyNames, (*signal).findLabels, (*signal).askNeighbours, (*signal).fold, (*signal).guessRoles),
		r.decideOrder,
		each((*signal).settleLabels, (*signal).takeChannels, (*signal).findJoinedRecords, (*signal).checkLimits, (*signal).checkSingleShots, (*signal).findTimeBase),
		r.shareLabelColumns, r.checkAlike,
		each((*signal).checkPrepared, (*signal).checkLabelled),
		r.checkStates,
	} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *reading) blame(s *signal, err error) error {
	if r.severalFiles() {
		return fileError{s.file.Path, err}
	}
	return err
}

func (r *reading) severalFiles() bool {
	return slices.ContainsFunc(r.signals, func(s *signal) bool { return s.file != r.signals[0].file })
}

func (s *signal) begin() error {
	switch {
	case s.problem != nil:
		return s.problem
	case len(s.channels) == 0:
		return fmt.Errorf("%s holds %s, not numbers", s.path, s.object.Type.Name)
	case len(s.axes) == 0:
		return mismatchf("%s is one number, not shots", s.path)
	case s.size() == 0:
		return fmt.Errorf("%s is empty: it holds no shots", s.variable)
	}
	s.around = s.neighbours()
	return nil
}

// find is the index of the first axis with that role, or -1.
func (s *signal) find(r role) int {
	return slices.IndexFunc(s.axes, func(a axis) bool { return a.role == r })
}

// count is the product of the lengths of the axes with that role.
func (s *signal) count(r role) int {
	var lengths []int
	for _, a := range s.axes {
		if a.role == r {
			lengths = append(lengths, a.Length)
		}
	}
	return store.Elements(lengths)
}

func (s *signal) samples() int { return s.count(timeRole) }

func (s *signal) labelled() bool { return s.table.labels != nil || s.sequence.given() }

// takeChannels turns an I/Q axis into two channels, once the roles have been recorded.
func (s *signal) takeChannels() error {
	for i := range s.axes {
		s.axes[i].role = cmp.Or(s.axes[i].role, shotRole)
	}
	if !s.folded {
		s.axesFlag = s.rolesText(s.axes)
	}
	if s.guessed {
		s.assume("The axes of %s are %s.", s.variable, strings.ReplaceAll(s.rolesText(s.axes), ",", ", "))
	}
	i := s.find(iqRole)
	if i < 0 || s.axes[i].Length == 1 {
		return nil
	}
	a := s.axes[i]
	if a.Length != 2 || len(s.channels) != 1 {
		return fmt.Errorf("%s cannot have I and Q along an axis of length %d with %d values in each element: give the roles with --axes", s.variable, a.Length, len(s.channels))
	}
	s.channels = append(s.channels, s.channels[0].moved(a.Axis, 1))
	s.axes[i].Length = 1
	if a.coordinate != nil && a.coordinate.names != nil {
		values, err := a.coordinate.load()
		if err != nil {
			return err
		}
		s.channels[0].name, s.channels[1].name = a.coordinate.names[values[0]], a.coordinate.names[values[1]]
		s.orderChannels()
	}
	return nil
}

func (s *signal) checkLimits() error {
	switch streams := store.Elements([]int{s.count(qubitRole), s.count(sweepRole), s.count(stateRole)}); {
	case s.samples() > maxSamples:
		return fmt.Errorf("%s has %d samples in a shot, over the limit of %d: if shots are joined end to end, pass --record-length", s.path, s.samples(), maxSamples)
	case s.count(shotRole) > maxShots:
		return fmt.Errorf("%s has %d shots, over the limit of %d", s.path, s.count(shotRole), maxShots)
	case streams > maxStreams:
		return fmt.Errorf("%s has %d combinations of qubit, sweep point and state, over the limit of %d: check the roles with --axes", s.variable, streams, maxStreams)
	}
	for _, c := range s.channels {
		a, err := c.open()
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
		key := fmt.Sprint(s.qubit, s.sweep)
		first := cmp.Or(firsts[key], s)
		firsts[key] = first
		a, b := r.in().selectorOf(first.variable), r.in().selectorOf(s.variable)
		switch {
		case s.samples() != first.samples():
			return fmt.Errorf("%s has %d samples in a shot and %s has %d: every state needs records of the same length", a, first.samples(), b, s.samples())
		case len(s.channels) != len(first.channels):
			return fmt.Errorf("%s has %d channels and %s has %d: every state needs the same channels", a, len(first.channels), b, len(s.channels))
		case s.count(qubitRole) != first.count(qubitRole) || s.count(sweepRole) != first.count(sweepRole) && s.state != first.state:
			return fmt.Errorf("%s and %s differ in their qubits or sweep points: every state needs the same ones", first.variable, s.variable)
		case s.dt > 0 && first.dt > 0 && !agree(s.dt, first.dt):
			return fmt.Errorf("%s has a sample period of %g s and %s has %g s: if one is wrong, pass --dt", a, first.dt, b, s.dt)
		}
		first.dt = cmp.Or(first.dt, s.dt)
	}
	for _, s := range r.signals {
		s.dt = firsts[fmt.Sprint(s.qubit, s.sweep)].dt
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
		has[fmt.Sprint(s.qubit, s.sweep, s.state)] = true
	}
	for _, s := range r.signals {
		for state := range shots.Second {
			if s.hasState && !has[fmt.Sprint(s.qubit, s.sweep, state)] {
				return mismatchf("%s holds the %s state, and nothing like it holds the %s state: name both with --ground and --excited, or if it holds all shots, pass --sequence or --labels",
					s.variable, stateNames[s.state], stateNames[state])
			}
		}
	}
	return nil
}

func (r *reading) allNotes() []string {
	var notes []string
	for _, s := range r.signals {
		notes = append(notes, s.notes...)
	}
	return append(r.notes, notes...)
}

func (r *reading) layoutName() string {
	s := r.signals[0]
	kind := "single-shot traces"
	if s.samples() == 1 {
		kind = "integrated shots"
	}
	return s.file.layout.name + ", " + kind
}
