package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/shots"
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
	return fmt.Errorf("the labels %s do not fit %s: there must be one for each shot; name others with --labels, or pass --sequence, --axes or --record-length", labels, s.Variable)
}

func (s *signal) bindGiven() error {
	s.HasState = false
	s.labelsFlag = s.in.Labels
	i := slices.IndexFunc(s.Setpoints, func(v *catalog.Variable) bool {
		return strings.EqualFold(v.Name(), s.in.Labels) || strings.HasSuffix(v.Path, "/"+strings.TrimPrefix(s.in.Labels, "/"))
	})
	var from *catalog.Variable
	if i >= 0 {
		from = s.Setpoints[i]
	} else {
		f, name, err := s.in.locate(s.in.Labels, s.File)
		if err == nil {
			from, err = labelsNamed(f, name)
		}
		if err != nil {
			return fmt.Errorf("--labels: %w", err)
		}
	}
	if bound, err := s.bind(from); bound || err != nil {
		return err
	}
	return catalog.Mismatch{Cause: s.misfit(from)}
}

// labelsNamed finds a dataset by name or, in a file of labels, the only one.
func labelsNamed(f *catalog.File, name string) (*catalog.Variable, error) {
	if name != "" {
		return f.Named(name)
	}
	all, err := f.Catalogue()
	if all = preferred(all, (*catalog.Variable).NamesLabels); err == nil && len(all) != 1 {
		err = fmt.Errorf("name the dataset too, as in %s:DATASET", f.Path)
	}
	if err != nil {
		return nil, err
	}
	return all[0], nil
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
			return fmt.Errorf("the state axis of %s has length %d and no values: give their order with --sequence, as in h,g,h,e", s.Variable, a.Length)
		}
		a.LabelStep = 1
		s.table.labels = []Label{shots.Ground, shots.Excited, shots.Second}[:a.Length]
		s.Assume("The state axis of %s runs %s.", s.Path, strings.Join(names.States[:a.Length], ", "))
		return nil
	}
	labels, note, err := readLabels(from)
	if errors.As(err, new(notStates)) {
		return catalog.Mismatchf("%w; or give their order with --sequence", err)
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
		a := fitting[0].table.from.Path
		b := fitting[1].table.from.Path
		return false, offering(fmt.Errorf("the prepared states of %s could be in %s or %s: name them with --labels", s.Path, a, b), []string{"--labels", a}, []string{"--labels", b})
	}
	*s = *fitting[0]
	from := s.table.from
	if from.Object != nil && from.File == s.File {
		s.labelsFlag = from.Path
	}
	s.Assume(labelsNote, from.Path)
	return true, nil
}
