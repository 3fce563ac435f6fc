package ingest

import (
	"cmp"
	"fmt"
	"slices"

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
		if s.axes[i].labelStep != 0 && !s.folded && s.find(qubitRole) < 0 {
			s.axes[i].role = qubitRole
		}
	}
	if err := s.checkMiddlePair(); err != nil {
		return err
	}
	s.guessPair()
	if period := s.in.Sequence.period(); period > 0 {
		for _, i := range s.open() { // the readings within one repetition
			length := s.axes[i].Length
			afterShots := slices.ContainsFunc(s.axes[:i], func(a axis) bool { return a.Length > length && (a.role == shotRole || a.role == unknown) })
			if afterShots && length <= 2*shortAxis && (period%length == 0 || length%period == 0) && (s.find(stateRole) < 0 || s.count(stateRole) != period || s.in.Sequence.states() < 2) {
				s.axes[i].role = shotRole
			}
		}
	}
	open, hasTime := s.open(), s.find(timeRole) >= 0
	switch {
	case len(open) == 0:
	case len(open) == 1 && !s.hasShots():
		s.axes[open[0]].role = shotRole
	case len(open) == 1 && !hasTime && s.couldBeTime(open[0], s.find(shotRole)):
		s.axes[open[0]].role = timeRole
	case len(open) == 2 && !hasTime && !s.hasShots() && s.couldBeTime(open[1], open[0]) && (s.axes[open[0]].Length > shortAxis || s.hasState):
		s.undecided = open
	default:
		return s.doubt()
	}
	return nil
}

func (s *signal) hasShots() bool {
	return s.count(shotRole) > 2*shortAxis || slices.ContainsFunc(s.axes, func(a axis) bool { return a.role == shotRole && roleOfName(a.name) == shotRole && a.Length > shortAxis })
}

// guessDescribed handles axes with coordinates and names that mean nothing here: a time by its unit, or else a sweep.
func (s *signal) guessDescribed() {
	for _, i := range slices.Backward(s.open()) {
		if _, isTime := units.TimeUnit(s.axes[i].unit()); isTime && s.find(timeRole) < 0 && s.axes[i].coordinate.isFastClock() {
			s.axes[i].role = timeRole
		}
	}
	open, shots := s.open(), s.find(shotRole)
	if !s.hasShots() && len(open) > 0 {
		shots = slices.MaxFunc(open, func(a, b int) int { return cmp.Compare(s.axes[a].Length, s.axes[b].Length) })
	}
	for _, i := range open {
		a := &s.axes[i]
		if i == shots || a.coordinate == nil {
			continue
		}
		if s.folded && a.unit() == "" && a.Length > shortAxis && a.coordinate.isIndex() {
			a.role = shotRole // a setpoint that only counts repeats the experiment
		} else if s.folded || a.unit() != "" || !a.coordinate.isIndex() && (i < shots || s.find(timeRole) >= 0 || s.count(shotRole) > 1 && !s.hasTimeBase()) {
			a.role = sweepRole
		}
	}
}

// isIndex reports a coordinate that only counts.
func (v *variable) isIndex() bool {
	values, _ := v.head(3)
	for i, value := range values {
		if value != values[0]+float64(i) || values[0] != 0 && values[0] != 1 {
			return false
		}
	}
	return true
}

// guessPair finds I and Q along an axis of length 2: the last, or the only one where the states are known.
func (s *signal) guessPair() {
	pairs := slices.DeleteFunc(s.open(), func(i int) bool { return s.axes[i].Length != 2 })
	if len(s.channels) != 1 || s.find(iqRole) >= 0 || len(pairs) == 0 {
		return
	}
	if last := pairs[len(pairs)-1]; s.isLastPair(last) || len(pairs) == 1 && (s.statesKnown() || s.in.Unlabelled) {
		s.axes[last].role = iqRole
	}
}

// checkMiddlePair doubts that the 2 of (shot, 2, time) is I and Q, if --sequence names two states and the rows do not take turns.
func (s *signal) checkMiddlePair() error {
	if len(s.axes) != 3 || len(s.channels) != 1 || s.hasState || s.in.Sequence.period() != 2 || s.in.Sequence.states() != 2 ||
		s.axes[1].role != unknown || s.axes[1].Length != 2 || s.axes[2].Length <= shortAxis || s.axes[0].Length < s.axes[2].Length || s.rowsAlternate() {
		return nil
	}
	return offering(fmt.Errorf("the axis of length 2 in %s could be the two states, or I and Q of shots that show no contrast: pass --axes shot,state,time or --axes shot,iq,time", s.variable),
		[]string{"--axes", "shot,state,time"}, []string{"--axes", "shot,iq,time"})
}

func (s *signal) statesKnown() bool {
	return s.hasState || s.labelled() || s.in.Sequence.given() || s.convention.given() || s.find(stateRole) >= 0
}

// couldBeTime is false for an axis that could as well be a few qubits or sweep points.
func (s *signal) couldBeTime(i, shots int) bool {
	length := s.axes[i].Length
	if i > shots {
		return length > shortAxis || length > 2 && s.hasTimeBase() && s.statesKnown() && len(s.channels) == 1
	}
	return length >= fewestSamplesOfSpectrum || length > shortAxis && s.hasTimeBase()
}

// doubt refuses axes that could be read in several ways, and offers the likeliest.
func (s *signal) doubt() error {
	if flags := s.columnFlags(); flags != nil {
		return offering(fmt.Errorf("nothing names the columns of %s: if they are I, Q and the prepared state, pass %s", s.variable, flagText(flags...)), flags)
	}
	likeliest := s.likelyRoles(sweepRole)
	choices := [][]string{{"--axes", likeliest}}
	if pooled := s.likelyRoles(shotRole); pooled != likeliest {
		choices = append(choices, []string{"--axes", pooled})
	}
	if s.hasState && slices.ContainsFunc(s.open(), func(i int) bool { return i > 0 && s.axes[i].Length == 2 }) {
		choices = append(choices, []string{"--sequence", "h,g"})
	}
	return offering(fmt.Errorf("nothing says what the axes of %s are: give each a role (shot, time, iq, state, qubit or sweep), as in --axes %s", s.variable, likeliest), choices...)
}

// likelyRoles is a value for --axes, with the given role for the axes that suggest none.
func (s *signal) likelyRoles(others role) string {
	axes, open := slices.Clone(s.axes), s.open()
	has := func(r role) bool { return slices.ContainsFunc(axes, func(a axis) bool { return a.role == r }) }
	long := slices.DeleteFunc(slices.Clone(open), func(i int) bool { return axes[i].Length <= shortAxis })
	if n := len(long); !has(timeRole) && (n > 1 || n == 1 && s.hasShots()) && (s.hasTimeBase() || axes[long[0]].Length > axes[long[n-1]].Length) {
		axes[long[n-1]].role, long = timeRole, long[:n-1]
	}
	if !s.hasShots() && len(long) > 0 {
		axes[slices.MaxFunc(long, func(a, b int) int { return cmp.Compare(axes[a].Length, axes[b].Length) })].role = shotRole
	}
	for i := range axes {
		switch a := &axes[i]; {
		case a.role != unknown:
		case a.Length == 1:
			a.role = shotRole
		case !has(stateRole) && !s.hasState && (a.Length <= len(stateNames) && !s.statesKnown() || a.Length == s.in.Sequence.period()):
			a.role = stateRole
		case a.Length <= shortAxis && !has(qubitRole):
			a.role = qubitRole
		default:
			a.role = others
		}
	}
	return s.rolesText(axes)
}
