package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// settleLabels applies the state of the whole variable and the sequence, now that the axes have their roles.
func (s *signal) settleLabels() error {
	s.sequence = s.in.Sequence
	if text, owner := s.Inherited("sequence", "shot_sequence", "shot_order"); !s.sequence.given() && !s.labelled() && owner != nil {
		if sequence, err := ParseSequence(text); err == nil && (sequence.states() > 1) != s.HasState {
			s.sequence = sequence
			s.Assume("The shots of %s repeat the order %s, as an attribute says.", s.Path, sequence)
		}
	}
	if s.HasState && s.sequence.states() > 1 {
		return catalog.Mismatchf("%s holds only the %s state, so Selection.Sequence %s cannot describe it: drop the flag, or name all shots with Selection.Traces; for heralds, pass Selection.Sequence h,g",
			s.Path, names.States[s.State], s.sequence)
	}
	if s.HasState {
		s.table.labels = []Label{s.State}
		if !s.StateGiven {
			s.Assume("%s holds the %s state.", s.Path, names.States[s.State])
		}
	}
	if s.sequence.states() > 1 {
		return s.sequenceAlongAxis()
	}
	switch i := s.find(names.State); {
	case i < 0 || s.Axes[i].Length == 1:
	case s.HasState:
		return fmt.Errorf("%s has a state axis, so it cannot be one state's shots: name it with Selection.Traces", s.Variable)
	case s.sequence.given() && !shotsAmong(s.Axes[i:]):
		return fmt.Errorf("the states of %s take turns faster than its readings, so the pattern %s cannot be laid over them: give every reading, as in Selection.Sequence h,g,h,e", s.Variable, s.sequence)
	}
	return nil
}

func shotsAmong(axes []catalog.Axis) bool {
	return slices.ContainsFunc(axes, func(a catalog.Axis) bool { return a.ShotCount() > 1 })
}

// sequenceAlongAxis lets a sequence label a state axis, or a sweep that turns faster than the shots, of its own length.
func (s *signal) sequenceAlongAxis() error {
	period := cmp.Or(s.sequence.period(), len(s.sequence.steps))
	i := s.find(names.State)
	for k, a := range s.Axes {
		inner := shotsAmong(s.Axes[:k]) && !shotsAmong(s.Axes[k:])
		if i < 0 && !s.isStated && s.folded && a.Role == names.Sweep && a.Length == period && inner {
			i = k
		}
	}
	if i < 0 {
		return nil
	}
	if length := s.Axes[i].Length; length != period && length > 1 && length <= 2*shortAxis && !shotsAmong(s.Axes[:i]) {
		return fmt.Errorf("the state axis of %s has length %d, and Selection.Sequence has %d steps: give one for each, or for heralds along another axis pass Selection.Sequence h,g", s.Variable, length, period)
	}
	if s.Axes[i].Role = names.Shot; s.Axes[i].Length == period {
		labels, _ := s.sequence.over(period) // the steps share their own number evenly
		s.table.labels = make([]Label, period)
		labels(s.table.labels, 0, 0)
		s.Axes[i].Role = names.State
		s.Axes[i].LabelStep = 1
		s.onAxis = true
	}
	return nil
}

// checkLabelled falls back on the layout's usual order, and otherwise refuses shots whose states are unknown.
func (s *signal) checkLabelled() error {
	if s.labelled() {
		return nil
	}
	if len(s.Convention) > 0 {
		if s.samples() > 1 || !s.breaksCycle(len(s.Convention)) {
			s.sequence = Repeating(s.Convention...)
			s.Assume("The shots repeat the order %s, as is usual in %s files.", s.sequence, s.File.Layout.Name)
			return nil
		}
		if !s.in.Unlabelled {
			return guessing(fmt.Errorf("the shots of %s repeat with a longer period than the usual %s: give their order with Selection.Sequence",
				s.Path, Repeating(s.Convention...)), append(usualOrders(), readTwice)...)
		}
	}
	if s.in.Unlabelled {
		return nil
	}
	return s.unlabelled()
}

// readTwice is the order of a butterfly measurement: a herald, the readout, and a second one.
var readTwice = Selection{Sequence: Repeating(Herald, Ground, Skip, Herald, Excited, Skip)}

// unlabelled refuses shots whose states are unknown. It guesses at the datasets that could hold them, and at their order.
func (s *signal) unlabelled() error {
	const mostLabels = 4
	var guesses []Selection
	for _, v := range slices.Concat(s.Setpoints, slices.Concat(s.around...)) {
		if v.Object == nil || !slices.Contains(s.Setpoints, v) && !v.IsVector(s.count(names.Shot)) || len(guesses) == mostLabels {
			continue
		}
		if _, _, err := readLabels(v); err == nil && v.Varies() && !names.OutcomeWords.In(names.Words(v.Name())) {
			guesses = append(guesses, Selection{Labels: s.labelsSelectorOf(v)})
		}
	}
	guesses = slices.Concat(guesses, usualOrders(), s.longPeriodGuesses())
	if i := s.find(names.IQ); i >= 0 && s.guessed && s.samples() == 1 && s.roles != nil && s.Axes[i].Name == "" && len(s.whole.Channels) == 1 {
		roles := slices.Clone(s.roles)
		roles[i] = names.State
		guesses = append(guesses, Selection{Axes: s.axesOf(roles)})
	}
	return guessing(catalog.Mismatchf("in %s, %w: give their order with Selection.Sequence, or their dataset with Selection.Labels, or mark a state axis with Selection.Axes", s.described(), errUnlabelled), guesses...)
}

// longPeriodGuesses reads integrated shots that repeat with a long period as blocks of each state, or as joined records.
func (s *signal) longPeriodGuesses() []Selection {
	if s.samples() > 1 || s.in.RecordLength > 0 {
		return nil
	}
	period := s.repeatLength()
	if period == 0 || period%2 != 0 {
		return nil
	}
	blocks := Selection{Sequence: Sequence{[]step{{Ground, period / 2}, {Excited, period / 2}}}}
	records := Selection{RecordLength: period / 2, Sequence: Repeating(Ground, Excited)}
	if s.hasTimeBase() {
		return []Selection{records, blocks}
	}
	return []Selection{blocks, records}
}

// closeLabelGap takes labels of 0 and 2 alone for the two states of a calibration.
func (r *reading) closeLabelGap() {
	has := func(label Label) bool {
		return slices.ContainsFunc(r.signals, func(s *signal) bool { return slices.Contains(s.table.labels, label) })
	}
	if r.in().Unlabelled || slices.ContainsFunc(r.signals, func(s *signal) bool { return s.table.from == nil }) || has(Excited) || !has(Second) {
		return
	}
	for _, s := range r.signals {
		for i, label := range s.table.labels {
			if label == Second {
				s.table.labels[i] = Excited
			}
		}
		s.Assume("%s has the second excited state and not the first, so the second stands for the excited state here.", s.table.from.Path)
	}
}

// described is the variable with the shape that it has in the file.
func (s *signal) described() string {
	if len(s.Axes) == len(s.Object.Shape) && !s.folded {
		return s.Path + " " + catalog.ShapeText(s.writtenShape())
	}
	return s.Path
}

func (s *signal) writtenShape() []int {
	shape := slices.Clone(s.Object.Shape)
	if s.Object.Transposed {
		slices.Reverse(shape)
	}
	return shape
}
