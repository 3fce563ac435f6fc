package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// findLabels looks for the prepared states in a flag, on an axis, among the setpoints, in the name, and beside the dataset.
func (s *signal) findLabels() error {
	if s.in.Labels != "" {
		return s.bindGiven()
	}
	if s.StateGiven || s.in.Sequence.states() > 1 {
		return nil
	}
	if i := s.find(names.State); i >= 0 {
		s.HasState = false
		return s.bindAxis(i)
	}
	setpoints := slices.DeleteFunc(slices.Clone(s.Setpoints), func(v *catalog.Variable) bool { return names.RoleOf(v.Name()) != names.State })
	if bound, err := s.bindOneOf(setpoints); bound || err != nil || s.HasState {
		s.HasState = s.HasState && !bound
		return err
	}
	for strength := 2; strength > 0; strength-- {
		for _, level := range s.around {
			candidates := slices.DeleteFunc(slices.Clone(level), func(v *catalog.Variable) bool {
				_, name := names.QubitIn(v.Name())
				return names.LabelStrength(names.Words(name)) != strength || strength == 1 && s.looksLikeOutcome(v)
			})
			candidates = preferred(candidates, func(v *catalog.Variable) bool { return names.LastNumber(v.Name()) == names.LastNumber(s.Name()) })
			if bound, err := s.bindOneOf(candidates); bound || err != nil {
				return err
			}
			if strength == 2 && len(candidates) > 0 && candidates[0].Object != nil && candidates[0].Size() > 2*shortAxis && !s.in.Sequence.given() {
				return catalog.Mismatch{Cause: s.misfit(candidates[0])}
			}
		}
	}
	return nil
}

// looksLikeOutcome reports a "state" that has all the named axes of the signal, as a controller's own verdicts do.
func (s *signal) looksLikeOutcome(v *catalog.Variable) bool {
	return len(v.Axes) > 1 && slices.EqualFunc(v.Axes, s.Axes, func(a, b catalog.Axis) bool { return a.Name != "" && a.Name == b.Name })
}

func (s *signal) misfit(labels *catalog.Variable) error {
	return fmt.Errorf("the labels %s do not fit %s: there must be one for each shot; name others with Selection.Labels, or pass Selection.Sequence, Selection.Axes or Selection.RecordLength", labels, s.Variable)
}

func (s *signal) bindGiven() error {
	s.HasState = false
	s.labelsSelector = s.in.Labels
	i := slices.IndexFunc(s.Setpoints, func(v *catalog.Variable) bool {
		return strings.EqualFold(v.Name(), s.in.Labels) || strings.HasSuffix(v.Path, "/"+strings.TrimPrefix(s.in.Labels, "/"))
	})
	var from *catalog.Variable
	if i >= 0 {
		from = s.Setpoints[i]
	} else {
		var err error
		if from, err = s.givenLabels(); err != nil {
			return fmt.Errorf("Selection.Labels: %w", err)
		}
	}
	if bound, err := s.bind(from); bound || err != nil {
		return err
	}
	return catalog.Mismatch{Cause: s.misfit(from)}
}

// givenLabels finds the labels that the selection names for this signal. A dataset is looked for in the signal's own file.
// Shots in parts may have labels in as many parts, or one dataset for them all.
func (s *signal) givenLabels() (*catalog.Variable, error) {
	beside := *s.in
	beside.home = s.File
	beside.path = s.File.Path
	targets, err := beside.resolve(s.in.Labels)
	if err != nil {
		return nil, err
	}
	part := slices.Index(s.parts, s.whole)
	t := targets[0]
	if len(targets) == len(s.parts) && part >= 0 {
		t = targets[part]
	} else if len(targets) > 1 {
		return nil, fmt.Errorf("it names %d datasets, and the shots lie in %d: name one for each", len(targets), len(s.parts))
	}
	all := preferred(t.variables, (*catalog.Variable).NamesLabels)
	if len(all) != 1 {
		return nil, fmt.Errorf("name the dataset too, as in %s:DATASET", t.file.Path)
	}
	from := all[0]
	if len(targets) > 1 || !s.IsPart || part < 0 || len(from.Axes) == 0 {
		return from, nil
	}
	before, total := 0, 0
	for i, v := range s.parts {
		if i == part {
			before = total
		}
		total += v.Shape()[0]
	}
	if from.Axes[0].Length == total && (len(from.Channels) > 0 || len(from.Axes) == 1) {
		return from.Between(0, before, before+s.whole.Axes[0].Length), nil
	}
	return from, nil
}

// labelsSelectorOf names labels, which are looked for in the signal's file first.
func (s *signal) labelsSelectorOf(v *catalog.Variable) string {
	if v.File == s.File {
		return v.Path
	}
	return s.in.selectorOf(v)
}

// bindAxis labels a state axis by its coordinate, or else by its order.
func (s *signal) bindAxis(i int) error {
	a := &s.Axes[i]
	from := cmp.Or(a.Coordinate, s.neighbour(func(n *catalog.Variable) bool { return n.IsVector(a.Length) && n.NamesLabels() }))
	if len(a.Columns) > 0 {
		from = cmp.Or(from, a.Columns[0])
	}
	if from == nil {
		if a.Length > len(names.States) {
			return fmt.Errorf("the state axis of %s has length %d and no values: give their order with Selection.Sequence, as in h,g,h,e", s.Variable, a.Length)
		}
		a.LabelStep = 1
		s.table.labels = []Label{Ground, Excited, Second}[:a.Length]
		s.Assume("The state axis of %s runs %s.", s.Path, strings.Join(names.States[:a.Length], ", "))
		return nil
	}
	labels, note, err := readLabels(from)
	if errors.As(err, new(notStates)) {
		return catalog.Mismatchf("%w; or give their order with Selection.Sequence", err)
	} else if err != nil {
		return err
	}
	if a.LabelStep, s.table = 1, (labelTable{labels: labels, from: from}); note != "" {
		s.Notes = append(s.Notes, note)
	}
	if a.Length > 2*shortAxis {
		a.Role = names.Shot
	}
	return nil
}

const labelsNote = "%s gives the state that each shot was prepared in."

// bindOneOf binds the only candidate that fits.
func (s *signal) bindOneOf(candidates []*catalog.Variable) (bool, error) {
	var fitting []*signal
	for _, from := range candidates {
		trial := *s
		trial.Variable = s.Clone()
		bound, err := trial.bind(from)
		if errors.As(err, new(notStates)) && (len(candidates) > 1 || names.LabelStrength(names.Words(from.Name())) < 2 || slices.Contains(s.Setpoints, from)) {
			continue
		} else if err != nil {
			return false, err
		}
		if bound && !slices.ContainsFunc(fitting, func(other *signal) bool { return slices.Equal(other.table.labels, trial.table.labels) }) {
			fitting = append(fitting, &trial)
		}
	}
	fitting = preferred(fitting, func(t *signal) bool {
		return slices.ContainsFunc(t.table.labels, func(l Label) bool { return l != t.table.labels[0] })
	})
	if len(fitting) == 0 {
		return false, nil
	}
	if len(fitting) > 1 {
		a := s.labelsSelectorOf(fitting[0].table.from)
		b := s.labelsSelectorOf(fitting[1].table.from)
		return false, offering(fmt.Errorf("the prepared states of %s could be in %s or %s", s.Path, a, b), Selection{Labels: a}, Selection{Labels: b})
	}
	*s = *fitting[0]
	from := s.table.from
	if from.Object != nil {
		s.labelsSelector = s.labelsSelectorOf(from)
	}
	s.Assume(labelsNote, from.Path)
	return true, nil
}
