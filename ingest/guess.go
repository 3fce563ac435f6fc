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
	case len(open) == 2 && !hasTime && !s.hasShots() && s.couldBeTime(open[1], open[0]) && (s.Axes[open[0]].Length > shortAxis || s.HasState):
		s.undecided = open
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

// checkMiddlePair doubts that the 2 of (shot, 2, time) is I and Q, if --sequence names two states and the rows do not take turns.
func (s *signal) checkMiddlePair() error {
	if len(s.Axes) != 3 || len(s.Channels) != 1 || s.HasState || s.in.Sequence.period() != 2 || s.in.Sequence.states() != 2 ||
		s.Axes[1].Role != names.NoRole || s.Axes[1].Length != 2 || s.Axes[2].Length <= shortAxis || s.Axes[0].Length < s.Axes[2].Length || s.rowsAlternate() {
		return nil
	}
	return offering(fmt.Errorf("the axis of length 2 in %s could be the two states, or I and Q of shots that show no contrast: pass --axes shot,state,time or --axes shot,iq,time", s.Variable),
		[]string{"--axes", "shot,state,time"}, []string{"--axes", "shot,iq,time"})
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

// doubt refuses axes that could be read in several ways, and offers the likeliest.
func (s *signal) doubt() error {
	if flags := s.columnFlags(); flags != nil {
		return offering(fmt.Errorf("nothing names the columns of %s: if they are I, Q and the prepared state, pass %s", s.Variable, flagText(flags...)), flags)
	}
	likeliest := s.likelyRoles(names.Sweep)
	choices := [][]string{{"--axes", likeliest}}
	if pooled := s.likelyRoles(names.Shot); pooled != likeliest {
		choices = append(choices, []string{"--axes", pooled})
	}
	if s.HasState && slices.ContainsFunc(s.open(), func(i int) bool { return i > 0 && s.Axes[i].Length == 2 }) {
		choices = append(choices, []string{"--sequence", "h,g"})
	}
	return offering(fmt.Errorf("nothing says what the axes of %s are: give each a role (shot, time, iq, state, qubit or sweep), as in --axes %s", s.Variable, likeliest), choices...)
}

// likelyRoles is a value for --axes, with the given role for the axes that suggest none.
func (s *signal) likelyRoles(others names.Role) string {
	axes, open := slices.Clone(s.Axes), s.open()
	has := func(r names.Role) bool {
		return slices.ContainsFunc(axes, func(a catalog.Axis) bool { return a.Role == r })
	}
	long := slices.DeleteFunc(slices.Clone(open), func(i int) bool { return axes[i].Length <= shortAxis })
	if n := len(long); !has(names.Time) && (n > 1 || n == 1 && s.hasShots()) && (s.hasTimeBase() || axes[long[0]].Length > axes[long[n-1]].Length) {
		axes[long[n-1]].Role = names.Time
		long = long[:n-1]
	}
	if !s.hasShots() && len(long) > 0 {
		axes[slices.MaxFunc(long, func(a, b int) int { return cmp.Compare(axes[a].Length, axes[b].Length) })].Role = names.Shot
	}
	for i := range axes {
		switch a := &axes[i]; {
		case a.Role != names.NoRole:
		case a.Length == 1:
			a.Role = names.Shot
		case !has(names.State) && !s.HasState && (a.Length <= len(names.States) && !s.statesKnown() || a.Length == s.in.Sequence.period()):
			a.Role = names.State
		case a.Length <= shortAxis && !has(names.Qubit):
			a.Role = names.Qubit
		default:
			a.Role = others
		}
	}
	return rolesText(s.Variable, axes)
}
