package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/units"
)

// shortAxis is the most indices that suggest states, readings or qubits rather than shots or samples.
const shortAxis = 4

// guessRoles gives roles to the axes that nothing names, where only one reading makes sense.
func (s *signal) guessRoles() error {
	if len(s.open()) == 0 {
		return nil
	}
	s.guessed = true
	s.guessDescribed()
	for _, i := range s.open() {
		if s.Axes[i].LabelStep != 0 && !s.folded && s.find(names.Qubit) < 0 {
			s.Axes[i].Role = names.Qubit
		}
	}
	if guess, ok := s.namelessColumns(); ok && !s.in.Unlabelled {
		return guessing(fmt.Errorf("nothing names the columns of %s: say which hold the shots, and which the prepared state", s.whole), guess)
	}
	if err := s.checkMiddlePair(); err != nil {
		return err
	}
	s.guessPair()
	if period := s.in.Sequence.period(); period > 0 {
		for _, i := range s.open() { // the readings within one repetition
			length := s.Axes[i].Length
			afterShots := slices.ContainsFunc(s.Axes[:i], func(a catalog.Axis) bool {
				return a.Length > length && (a.Role == names.Shot || a.Role == names.NoRole)
			})
			if afterShots && length <= 2*shortAxis && (period%length == 0 || length%period == 0) && (s.find(names.State) < 0 || s.count(names.State) != period || s.in.Sequence.states() < 2) {
				s.Axes[i].Role = names.Shot
			}
		}
	}
	open, hasTime := s.open(), s.find(names.Time) >= 0
	switch {
	case len(open) == 0:
	case len(open) == 1 && !s.hasShots():
		s.Axes[open[0]].Role = names.Shot
	case len(open) == 1 && !hasTime && s.couldBeTime(open[0], s.find(names.Shot)):
		s.Axes[open[0]].Role = names.Time
		s.timeGuessed = true
	case len(open) == 2 && !hasTime && !s.hasShots() && s.couldBeTime(open[1], open[0]) && (s.Axes[open[0]].Length > shortAxis || s.HasState):
		s.undecided = open
		s.timeGuessed = true
	default:
		return s.doubt()
	}
	return nil
}

func (s *signal) hasShots() bool {
	return s.count(names.Shot) > 2*shortAxis || slices.ContainsFunc(s.Axes, func(a catalog.Axis) bool {
		return a.Role == names.Shot && names.RoleOf(a.Name) == names.Shot && a.Length > shortAxis
	})
}

// guessDescribed handles axes with coordinates and names that mean nothing here: a time by its unit, or else a sweep.
func (s *signal) guessDescribed() {
	for _, i := range slices.Backward(s.open()) {
		if _, isTime := units.TimeUnit(s.Axes[i].Unit()); isTime && s.find(names.Time) < 0 && s.Axes[i].Coordinate.IsFastClock() {
			s.Axes[i].Role = names.Time
		}
	}
	open, shots := s.open(), s.find(names.Shot)
	if !s.hasShots() && len(open) > 0 {
		shots = slices.MaxFunc(open, func(a, b int) int { return cmp.Compare(s.Axes[a].Length, s.Axes[b].Length) })
	}
	for _, i := range open {
		a := &s.Axes[i]
		if i == shots || a.Coordinate == nil {
			continue
		}
		if s.folded && a.Unit() == "" && a.Length > shortAxis && a.Coordinate.IsIndex() {
			a.Role = names.Shot // a setpoint that only counts repeats the experiment
		} else if s.folded || a.Unit() != "" || !a.Coordinate.IsIndex() && (i < shots || s.find(names.Time) >= 0 || s.count(names.Shot) > 1 && !s.hasTimeBase()) {
			a.Role = names.Sweep
		}
	}
}

// guessPair finds I and Q along an axis of length 2: the last, or the only one where the states are known.
func (s *signal) guessPair() {
	pairs := slices.DeleteFunc(s.open(), func(i int) bool { return s.Axes[i].Length != 2 })
	if len(s.Channels) != 1 || s.find(names.IQ) >= 0 || len(pairs) == 0 {
		return
	}
	if last := pairs[len(pairs)-1]; s.isLastPair(last) || len(pairs) == 1 && (s.statesKnown() || s.in.Unlabelled) {
		s.Axes[last].Role = names.IQ
	}
}

// checkMiddlePair doubts that the 2 of (shot, 2, time) is I and Q, if Selection.Sequence names two states and the rows do not take turns.
func (s *signal) checkMiddlePair() error {
	if len(s.Axes) != 3 || len(s.Channels) != 1 || s.HasState || s.in.Sequence.period() != 2 || s.in.Sequence.states() != 2 ||
		s.Axes[1].Role != names.NoRole || s.Axes[1].Length != 2 || s.Axes[2].Length <= shortAxis || s.Axes[0].Length < s.Axes[2].Length || s.rowsAlternate() {
		return nil
	}
	return offering(fmt.Errorf("the axis of length 2 in %s could be the two states, or I and Q of shots that show no contrast: give each axis its role", s.Variable),
		Selection{Axes: AxesOf(ShotAxis, StateAxis, TimeAxis)}, Selection{Axes: AxesOf(ShotAxis, IQAxis, TimeAxis)})
}

func (s *signal) statesKnown() bool {
	return s.HasState || s.labelled() || s.in.Sequence.given() || len(s.Convention) > 0 || s.find(names.State) >= 0
}

// couldBeTime is false for an axis that could as well be a few qubits or sweep points.
func (s *signal) couldBeTime(i, shots int) bool {
	length := s.Axes[i].Length
	if i > shots {
		return length > shortAxis || length > 2 && s.hasTimeBase() && s.statesKnown() && len(s.Channels) == 1
	}
	return length >= fewestSamplesOfSpectrum || length > shortAxis && s.hasTimeBase()
}
