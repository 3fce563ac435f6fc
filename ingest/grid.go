package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/store"
)

// A cycle is how a column of setpoints runs: each value for hold rows, round and round.
type cycle struct {
	values  []float64
	hold    int
	rows    int // before any padding of NaN
	regular bool
	// distinct counts the different values, up to manyValues.
	distinct int
}

// manyValues is more than any sweep has points.
const manyValues = 4096

// cycleOf reads a column in bounded memory. It gives up on one with more than most values in a round.
func cycleOf(column *variable, most int) (cycle, error) {
	c := cycle{regular: true}
	seen := map[float64]bool{}
	closed, previous := false, math.NaN()
	err := column.scan(func(block []float64) bool {
		for _, value := range block {
			if math.IsNaN(value) {
				return false
			}
			if value != previous && len(seen) < manyValues {
				seen[value] = true
			}
			switch {
			case c.rows == 0:
				c.values = []float64{value}
			case !c.regular, c.hold == 0 && value == previous:
			case c.hold == 0:
				c.hold, c.values = c.rows, append(c.values, value)
			case !closed && c.rows == c.hold*len(c.values) && value != c.values[0]:
				c.values = append(c.values, value)
				c.regular = len(c.values) <= most
			default:
				closed = closed || c.rows == c.hold*len(c.values)
				c.regular = value == c.values[c.rows/c.hold%len(c.values)]
			}
			previous = value
			c.rows++
		}
		return c.regular || len(seen) < manyValues
	})
	c.distinct = len(seen)
	// A column in random order can pass for one long round.
	c.regular = c.regular && c.distinct >= min(len(c.values), manyValues)
	return c, err
}

// repeats reports a vector that has a few values many times over, as a setpoint does.
func (v *variable) repeats() bool {
	c, err := cycleOf(v, maxSamples)
	return err == nil && c.distinct > 1 && (c.regular && len(c.values)*2 <= c.rows || c.few())
}

func (c cycle) few() bool {
	const fewestRowsOfPoint = 20
	return c.distinct < manyValues && c.distinct*fewestRowsOfPoint <= c.rows
}

// fold cuts each axis that is a flat list of rows into the axes that its setpoints run over.
func (s *signal) fold() error {
	if s.stated {
		return nil
	}
	for i := len(s.axes) - 1; i >= 0; i-- {
		if row := s.axes[i]; row.role == unknown || row.role == shotRole {
			pieces, err := s.piecesOf(row)
			if err != nil {
				return err
			}
			s.axes = slices.Replace(s.axes, i, i+1, pieces...)
		}
	}
	return nil
}

type columnCycle struct {
	column *variable
	role   role
	cycle
}

func (s *signal) piecesOf(row axis) ([]axis, error) {
	var cycles []columnCycle
	for _, column := range row.columns {
		r, most := roleOfName(column.name()), maxStreams
		switch {
		case s.table.from != nil && column.path == s.table.from.path:
			r = stateRole
		case r == stateRole && !s.in.Sequence.given():
			r = sweepRole // its values are no labels, as with the amplitudes of a Rabi sweep
		case r == shotRole, r == unknown && slices.Contains(wordsOf(column.name()), "index"):
			row.role = shotRole
			continue
		case r == timeRole && s.find(timeRole) < 0:
			most = maxSamples
		case r == timeRole || r == iqRole:
			r = unknown
		}
		c, err := cycleOf(column, most)
		if err != nil {
			return nil, err
		}
		if c.distinct == 1 && r == qubitRole {
			s.qubit = cmp.Or(s.qubit, qubitName(column, c.values[0]))
		}
		if c.distinct > 1 {
			cycles = append(cycles, columnCycle{column, r, c})
		}
	}
	slices.SortStableFunc(cycles, func(a, b columnCycle) int { return cmp.Compare(b.hold, a.hold) })
	pieces := []axis{row}
	for _, c := range cycles {
		cut, ok := c.cut(pieces, row)
		switch {
		case ok:
			pieces, s.folded = cut, true
		case c.role != stateRole && c.few():
			return nil, fmt.Errorf("%s takes %d values in no regular order, so the shots cannot be split by it: if it is the prepared state, pass %s; to pool the shots, give the roles with --axes",
				c.column.path, c.distinct, flagText("--labels", c.column.path))
		}
	}
	kept := 1
	for i := range pieces {
		if kept *= pieces[i].Length; len(pieces) > 1 && pieces[i].coordinate == nil {
			pieces[i].role, pieces[i].name = shotRole, ""
		}
	}
	if kept < row.Length {
		s.assume("The last %d of the %d rows of %s do not complete a round of the sweep, and are left out.", row.Length-kept, row.Length, s.path)
	}
	return slices.DeleteFunc(pieces, func(a axis) bool { return a.Length == 1 && len(pieces) > 1 }), nil
}

// cut splits the piece of a row axis that the column's round lies in. Only the outermost piece may end early.
func (c columnCycle) cut(pieces []axis, row axis) ([]axis, bool) {
	if !c.regular {
		return nil, false
	}
	step, values := c.hold*row.Step, c.values
	for i, piece := range pieces {
		if piece.coordinate != nil && piece.coordinate != row.coordinate {
			if piece.Step == step && len(values)-piece.Length <= 1 && len(values) >= piece.Length {
				return pieces, true // swept together with another setpoint
			}
			continue
		}
		inner, length := step/piece.Step, piece.Length
		if step%piece.Step != 0 || inner >= length {
			continue
		}
		if len(pieces) == 1 && c.role != stateRole {
			length = min(length, c.rows)
			values = values[:min(len(values), length/inner)]
			length -= length % (inner * len(values))
		}
		if length%(inner*len(values)) != 0 {
			continue
		}
		part := func(factor, length int) axis {
			a := axis{Axis: piece.Axis, labelStep: piece.labelStep * factor}
			a.Step, a.Length = piece.Step*factor, length
			return a
		}
		own := part(inner, len(values))
		own.role, own.name, own.coordinate = c.role, c.column.name(), c.column.withValues(values)
		if own.Length == row.Length && (row.role == shotRole || c.role == timeRole && !own.coordinate.isFastClock()) {
			return nil, false // it counts or dates the shots
		}
		return slices.Replace(slices.Clone(pieces), i, i+1, part(inner*len(values), length/(inner*len(values))), own, part(1, inner)), true
	}
	return nil, false
}

// withValues is a coordinate like v that holds the given values.
func (v *variable) withValues(values []float64) *variable {
	c := v.clone()
	c.channels, c.values, c.axes, c.single = nil, values, storedAxes([]int{len(values)}), v.isSingle()
	return c
}

// isSingle reports values that were stored as float32.
func (v *variable) isSingle() bool {
	return v.single || len(v.channels) > 0 && v.channels[0].number.Class == store.Float && v.channels[0].number.Size == 4
}
