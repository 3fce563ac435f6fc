package ingest

import (
	"cmp"
	"slices"
	"strings"

	"qreplay/internal/units"
)

// askNeighbours takes the coordinate of a nameless axis from a vector of its length, such as /time or /amplitudes.
func (s *signal) askNeighbours() error {
	for i := range s.axes {
		if a := &s.axes[i]; a.coordinate == nil && a.Length > 1 && (a.role == qubitRole || a.role == sweepRole) {
			s.adopt(i, cmp.Or(s.vectorFor(a.Length, a.role), s.onlyVector(*a)), a.role)
		}
	}
	if s.stated {
		return nil
	}
	longest := slices.Max(s.shape())
	for i, a := range slices.Backward(s.axes) {
		if a.Length == longest && (a.role == unknown || a.role == shotRole) && a.columns == nil {
			s.axes[i].columns = s.setpointsFor(a.Length)
		}
		if a.role != unknown || a.Length == 1 || a.coordinate != nil || s.axes[i].columns != nil || s.isLastPair(i) {
			continue
		}
		long := slices.DeleteFunc(s.open(), func(k int) bool { return s.axes[k].Length == 2 })
		hasShots := s.count(shotRole) > 1
		last := len(long) > 0 && long[len(long)-1] == i && (len(long) > 1 || hasShots)
		if n := s.vectorFor(a.Length, timeRole); n != nil && s.find(timeRole) < 0 && (last || n.isFastClock()) {
			s.axes[i].role, s.axes[i].coordinate = timeRole, n
		} else if n := s.vectorFor(a.Length, qubitRole); n != nil && s.find(qubitRole) < 0 && a.Length < longest {
			s.adopt(i, n, qubitRole)
		} else if n := s.vectorFor(a.Length, sweepRole); n != nil && a.Length < longest && (!last || a.Length < fewestSamplesOfSpectrum) {
			// Frequencies along an axis with labels of its own are the qubits' tones.
			if a.labelStep == 0 || !strings.Contains(strings.ToLower(n.name()), "freq") {
				s.adopt(i, n, sweepRole)
			}
		}
	}
	return nil
}

// A vector of frequencies as long as this, beside traces, is more likely their spectrum's axis than a sweep.
const fewestSamplesOfSpectrum = 64

func (s *signal) vectorFor(length int, r role) *variable {
	return s.neighbour(func(n *variable) bool { return n.isVector(length) && n.roleAsCoordinate() == r })
}

// setpointsFor lists the neighbours that give a qubit, a sweep point or, in a flat dataset, a time for every row.
func (s *signal) setpointsFor(rows int) (columns []*variable) {
	for _, n := range slices.Concat(s.around...) {
		r := n.roleAsCoordinate()
		if n.isVector(rows) && (r == qubitRole || r == sweepRole || r == timeRole && len(s.extents()) == 1) && n.repeats() {
			columns = append(columns, n)
		}
	}
	return columns
}

// roleAsCoordinate is the role that a neighbour's name gives to an axis. A dataset called "samples" is no clock.
func (v *variable) roleAsCoordinate() role {
	_, name := qubitIn(v.name())
	r := roleOfName(name)
	if _, isTime := units.TimeUnit(v.unit); isTime && r == unknown && !derivedWords.in(wordsOf(name)) {
		return timeRole
	}
	if r != timeRole || timeWords.in(slices.DeleteFunc(wordsOf(name), signalWords.has)) {
		return r
	}
	return unknown
}

// onlyVector is the one neighbour as long as a sweep, whatever its name.
func (s *signal) onlyVector(a axis) *variable {
	vectors := slices.DeleteFunc(slices.Concat(s.around...), func(n *variable) bool {
		return !n.isVector(a.Length) || n.names != nil || n.namesLabels() || roleOfName(n.name()) != unknown || derivedWords.in(wordsOf(n.name()))
	})
	if a.role != sweepRole || len(vectors) != 1 {
		return nil
	}
	return vectors[0]
}

func (s *signal) adopt(i int, coordinate *variable, r role) {
	if coordinate != nil {
		_, name := qubitIn(coordinate.name())
		a := &s.axes[i]
		a.name, a.coordinate, a.role = strings.Trim(name, "_ "), coordinate, r
		s.assume("%s gives the values along the %s axis of %s.", coordinate.path, a.role, s.path)
	}
}

// isLastPair reports a last axis of length 2 in real numbers, which is I and Q unless something says otherwise.
func (s *signal) isLastPair(i int) bool {
	return len(s.channels) == 1 && s.find(iqRole) < 0 && s.axes[i].Length == 2 && !slices.ContainsFunc(s.axes[i+1:], func(a axis) bool { return a.Length > 1 })
}
