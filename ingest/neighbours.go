package ingest

import (
	"cmp"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// askNeighbours takes the coordinate of a nameless axis from a vector of its length, such as /time or /amplitudes.
func (s *signal) askNeighbours() error {
	for i := range s.Axes {
		if a := &s.Axes[i]; a.Coordinate == nil && a.Length > 1 && (a.Role == names.Qubit || a.Role == names.Sweep) {
			s.adopt(i, cmp.Or(s.vectorFor(a.Length, a.Role), s.onlyVector(*a)), a.Role)
		}
	}
	if s.isStated {
		return nil
	}
	longest := slices.Max(s.Shape())
	for i, a := range slices.Backward(s.Axes) {
		if a.Length == longest && (a.Role == names.NoRole || a.Role == names.Shot) && a.Columns == nil {
			s.Axes[i].Columns = s.setpointsFor(a.Length)
		}
		if a.Role != names.NoRole || a.Length == 1 || a.Coordinate != nil || s.Axes[i].Columns != nil || s.isLastPair(i) {
			continue
		}
		long := slices.DeleteFunc(s.open(), func(k int) bool { return s.Axes[k].Length == 2 })
		hasShots := s.count(names.Shot) > 1
		last := len(long) > 0 && long[len(long)-1] == i && (len(long) > 1 || hasShots)
		if n := s.vectorFor(a.Length, names.Time); n != nil && s.find(names.Time) < 0 && (last || n.IsFastClock()) {
			s.Axes[i].Role = names.Time
			s.Axes[i].Coordinate = n
		} else if n := s.vectorFor(a.Length, names.Qubit); n != nil && s.find(names.Qubit) < 0 && a.Length < longest {
			s.adopt(i, n, names.Qubit)
		} else if n := s.vectorFor(a.Length, names.Sweep); n != nil && a.Length < longest && (!last || a.Length < fewestSamplesOfSpectrum) {
			// Frequencies along an axis with labels of its own are the qubits' tones.
			if a.LabelStep == 0 || !strings.Contains(strings.ToLower(n.Name()), "freq") {
				s.adopt(i, n, names.Sweep)
			}
		}
	}
	return nil
}

// A vector of frequencies as long as this, beside traces, is more likely their spectrum's axis than a sweep.
const fewestSamplesOfSpectrum = 64

func (s *signal) vectorFor(length int, r names.Role) *catalog.Variable {
	return s.neighbour(func(n *catalog.Variable) bool { return n.IsVector(length) && n.RoleAsCoordinate() == r })
}

// setpointsFor lists the neighbours that give a qubit, a sweep point or, in a flat dataset, a time for every row.
func (s *signal) setpointsFor(rows int) (columns []*catalog.Variable) {
	for _, n := range slices.Concat(s.around...) {
		r := n.RoleAsCoordinate()
		if n.IsVector(rows) && (r == names.Qubit || r == names.Sweep || r == names.Time && len(s.Extents()) == 1) && n.Repeats() {
			columns = append(columns, n)
		}
	}
	return columns
}

// onlyVector is the one neighbour as long as a sweep, whatever its name.
func (s *signal) onlyVector(a catalog.Axis) *catalog.Variable {
	vectors := slices.DeleteFunc(slices.Concat(s.around...), func(n *catalog.Variable) bool {
		return !n.IsVector(a.Length) || n.Texts != nil || n.NamesLabels() || names.RoleOf(n.Name()) != names.NoRole || names.DerivedWords.In(names.Words(n.Name()))
	})
	if a.Role != names.Sweep || len(vectors) != 1 {
		return nil
	}
	return vectors[0]
}

func (s *signal) adopt(i int, coordinate *catalog.Variable, r names.Role) {
	if coordinate != nil {
		_, name := names.QubitIn(coordinate.Name())
		a := &s.Axes[i]
		a.Name = strings.Trim(name, "_ ")
		a.Coordinate = coordinate
		a.Role = r
		s.Assume("%s gives the values along the %s axis of %s.", coordinate.Path, a.Role, s.Path)
	}
}

// isLastPair reports a last axis of length 2 in real numbers, which is I and Q unless something says otherwise.
func (s *signal) isLastPair(i int) bool {
	return len(s.Channels) == 1 && s.find(names.IQ) < 0 && s.Axes[i].Length == 2 && !slices.ContainsFunc(s.Axes[i+1:], func(a catalog.Axis) bool { return a.Length > 1 })
}

// neighbour is the nearest that fits, or nil.
func (s *signal) neighbour(fits func(*catalog.Variable) bool) *catalog.Variable {
	for _, level := range s.around {
		if i := slices.IndexFunc(level, fits); i >= 0 {
			return level[i]
		}
	}
	return nil
}
