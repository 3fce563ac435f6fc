package ingest

import (
	"cmp"
	"fmt"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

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
	if err := cmp.Or(r.verifyTime(), r.verifyOneChannel(), r.verifyNotAveraged()); err != nil {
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

func (r *reading) in() *input { return r.signals[0].in }
