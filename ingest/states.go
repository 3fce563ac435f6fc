package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/internal/shots"
)

// findLabels looks for the prepared states in a flag, on an axis, among the setpoints, in the name, and beside the dataset.
func (s *signal) findLabels() error {
	if s.in.Labels != "" {
		return s.bindGiven()
	}
	if s.stateGiven || s.in.Sequence.states() > 1 {
		return nil
	}
	if i := s.find(stateRole); i >= 0 {
		s.hasState = false
		return s.bindAxis(i)
	}
	setpoints := slices.DeleteFunc(slices.Clone(s.setpoints), func(v *variable) bool { return roleOfName(v.name()) != stateRole })
	if bound, err := s.bindOneOf(setpoints); bound || err != nil || s.hasState {
		s.hasState = s.hasState && !bound
		return err
	}
	for strength := 2; strength > 0; strength-- {
		for _, level := range s.around {
			candidates := slices.DeleteFunc(slices.Clone(level), func(v *variable) bool {
				_, name := qubitIn(v.name())
				return labelStrength(wordsOf(name)) != strength || strength == 1 && s.looksLikeOutcome(v)
			})
			if bound, err := s.bindOneOf(candidates); bound || err != nil {
				return err
			}
			if strength == 2 && len(candidates) > 0 && candidates[0].object != nil && candidates[0].size() > 2*shortAxis && !s.in.Sequence.given() {
				return mismatch{s.misfit(candidates[0])}
			}
		}
	}
	return nil
}

// looksLikeOutcome reports a "state" that has all the named axes of the signal, as a controller's own verdicts do.
func (s *signal) looksLikeOutcome(v *variable) bool {
	return len(v.axes) > 1 && slices.EqualFunc(v.axes, s.axes, func(a, b axis) bool { return a.name != "" && a.name == b.name })
}

func (s *signal) misfit(labels *variable) error {
	return fmt.Errorf("the labels %s do not fit %s: there must be one for each shot; name others with --labels, or pass --sequence, --axes or --record-length", labels, s.variable)
}

func (s *signal) bindGiven() error {
	s.hasState, s.labelsFlag = false, s.in.Labels
	i := slices.IndexFunc(s.setpoints, func(v *variable) bool {
		return strings.EqualFold(v.name(), s.in.Labels) || strings.HasSuffix(v.path, "/"+strings.TrimPrefix(s.in.Labels, "/"))
	})
	var from *variable
	if i >= 0 {
		from = s.setpoints[i]
	} else {
		f, name, err := s.in.locate(s.in.Labels, s.file)
		if err == nil {
			from, err = f.labelsNamed(name)
		}
		if err != nil {
			return fmt.Errorf("--labels: %w", err)
		}
	}
	if bound, err := s.bind(from); bound || err != nil {
		return err
	}
	return mismatch{s.misfit(from)}
}

// labelsNamed finds a dataset by name or, in a file of labels, the only one.
func (f *source) labelsNamed(name string) (*variable, error) {
	if name != "" {
		return f.named(name)
	}
	all, err := f.catalogue()
	if all = preferred(all, (*variable).namesLabels); err == nil && len(all) != 1 {
		err = fmt.Errorf("name the dataset too, as in %s:DATASET", f.Path)
	}
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// bindAxis labels a state axis by its coordinate, or else by its order.
func (s *signal) bindAxis(i int) error {
	a := &s.axes[i]
	from := cmp.Or(a.coordinate, s.neighbour(func(n *variable) bool { return n.isVector(a.Length) && n.namesLabels() }))
	if len(a.columns) > 0 {
		from = cmp.Or(from, a.columns[0])
	}
	if from == nil {
		if a.Length > len(stateNames) {
			return fmt.Errorf("the state axis of %s has length %d and no values: give their order with --sequence, as in h,g,h,e", s.variable, a.Length)
		}
		a.labelStep, s.table.labels = 1, []Label{shots.Ground, shots.Excited, shots.Second}[:a.Length]
		s.assume("The state axis of %s runs %s.", s.path, strings.Join(stateNames[:a.Length], ", "))
		return nil
	}
	labels, note, err := readLabels(from)
	if errors.As(err, new(notStates)) {
		return mismatchf("%w; or give their order with --sequence", err)
	} else if err != nil {
		return err
	}
	if a.labelStep, s.table = 1, (labelTable{labels: labels, from: from}); note != "" {
		s.notes = append(s.notes, note)
	}
	if a.Length > 2*shortAxis {
		a.role = shotRole
	}
	return nil
}

const labelsNote = "%s gives the state that each shot was prepared in."

// bindOneOf binds the only candidate that fits.
func (s *signal) bindOneOf(candidates []*variable) (bool, error) {
	var fitting []*signal
	for _, from := range candidates {
		trial := *s
		trial.variable = s.clone()
		bound, err := trial.bind(from)
		if errors.As(err, new(notStates)) && (len(candidates) > 1 || labelStrength(wordsOf(from.name())) < 2 || slices.Contains(s.setpoints, from)) {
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
		a, b := fitting[0].table.from.path, fitting[1].table.from.path
		return false, offering(fmt.Errorf("the prepared states of %s could be in %s or %s: name them with --labels", s.path, a, b), []string{"--labels", a}, []string{"--labels", b})
	}
	*s = *fitting[0]
	from := s.table.from
	if from.object != nil && from.file == s.file {
		s.labelsFlag = from.path
	}
	s.assume(labelsNote, from.path)
	return true, nil
}
