package ingest

import (
	"cmp"
	"fmt"
	"slices"
)

// settleLabels applies the state of the whole variable and the sequence, now that the axes have their roles.
func (s *signal) settleLabels() error {
	s.sequence = s.in.Sequence
	if text, owner := s.inherited("sequence", "shot_sequence", "shot_order"); !s.sequence.given() && !s.labelled() && owner != nil {
		if sequence, err := ParseSequence(text); err == nil && (sequence.states() > 1) != s.hasState {
			s.sequence = sequence
			s.assume("The shots of %s repeat the order %s, as an attribute says.", s.path, sequence)
		}
	}
	if s.hasState && s.sequence.states() > 1 {
		return mismatchf("%s holds only the %s state, so --sequence %s cannot describe it: drop the flag, or name all shots with --traces; for heralds, pass --sequence h,g",
			s.path, stateNames[s.state], s.sequence)
	}
	if s.hasState {
		s.table.labels = []Label{s.state}
		if !s.stateGiven {
			s.assume("%s holds the %s state.", s.path, stateNames[s.state])
		}
	}
	if s.sequence.states() > 1 {
		return s.sequenceAlongAxis()
	}
	switch i := s.find(stateRole); {
	case i < 0 || s.axes[i].Length == 1:
	case s.hasState:
		return fmt.Errorf("%s has a state axis, so it cannot be one state's shots: name it with --traces", s.variable)
	case s.sequence.given() && !shotsAmong(s.axes[i:]):
		return fmt.Errorf("the states of %s take turns faster than its readings, so the pattern %s cannot be laid over them: give every reading, as in --sequence h,g,h,e", s.variable, s.sequence)
	}
	return nil
}

func shotsAmong(axes []axis) bool {
	return slices.ContainsFunc(axes, func(a axis) bool { return a.shotCount() > 1 })
}

// sequenceAlongAxis lets a sequence label a state axis, or a sweep that turns faster than the shots, of its own length.
func (s *signal) sequenceAlongAxis() error {
	period := cmp.Or(s.sequence.period(), len(s.sequence.steps))
	i := s.find(stateRole)
	for k, a := range s.axes {
		inner := shotsAmong(s.axes[:k]) && !shotsAmong(s.axes[k:])
		if i < 0 && !s.stated && s.folded && a.role == sweepRole && a.Length == period && inner {
			i = k
		}
	}
	if i < 0 {
		return nil
	}
	if length := s.axes[i].Length; length != period && length > 1 && length <= 2*shortAxis && !shotsAmong(s.axes[:i]) {
		return fmt.Errorf("the state axis of %s has length %d, and --sequence has %d steps: give one for each, or for heralds along another axis pass --sequence h,g", s.variable, length, period)
	}
	if s.axes[i].role = shotRole; s.axes[i].Length == period {
		labels, _ := s.sequence.over(period) // the steps share their own number evenly
		s.table.labels = make([]Label, period)
		labels(s.table.labels, 0, 0)
		s.axes[i].role, s.axes[i].labelStep, s.onAxis = stateRole, 1, true
	}
	return nil
}

// checkLabelled falls back on the layout's usual order, and otherwise refuses shots whose states are unknown.
func (s *signal) checkLabelled() error {
	if s.labelled() {
		return nil
	}
	if s.convention.given() {
		if s.samples() > 1 || !s.breaksCycle(s.convention.period()) {
			s.sequence = s.convention
			s.assume("The shots repeat the order %s, as is usual in %s files.", s.sequence, s.file.layout.name)
			return nil
		}
		if !s.in.Unlabelled {
			return offering(fmt.Errorf("the shots of %s repeat with a longer period than the usual %s: give their order, such as --sequence h,g,h,e for heralds or --sequence g,e,f",
				s.path, s.convention), []string{"--sequence", "h,g,h,e"}, []string{"--sequence", "g,e,f"})
		}
	}
	if s.in.Unlabelled {
		return nil
	}
	return s.unlabelled()
}

// unlabelled refuses shots whose states are unknown, and offers any dataset that could hold them.
func (s *signal) unlabelled() error {
	labels, choices := "--labels DATASET", [][]string{{"--sequence", "g,e"}, {"--sequence", "g...,e..."}}
	for _, v := range slices.Concat(s.setpoints, slices.Concat(s.around...)) {
		if v.object == nil || !slices.Contains(s.setpoints, v) && !v.isVector(s.count(shotRole)) {
			continue
		}
		if _, _, err := readLabels(v); err == nil && v.varies() {
			labels, choices = flagText("--labels", v.path), slices.Insert(choices, 0, []string{"--labels", v.path})
			break
		}
	}
	return offering(mismatchf("in %s, %w: give their order, such as --sequence g,e, or pass %s, or mark a state axis with --axes", s.described(), errUnlabelled, labels), choices...)
}

// described is the variable with the shape that it has in the file.
func (s *signal) described() string {
	if len(s.axes) == len(s.object.Shape) && !s.folded {
		return s.path + " " + shapeText(s.writtenShape())
	}
	return s.path
}

func (s *signal) writtenShape() []int {
	shape := slices.Clone(s.object.Shape)
	if s.object.Transposed {
		slices.Reverse(shape)
	}
	return shape
}
