package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// fold cuts each axis that is a flat list of rows into the axes that its setpoints run over.
func (s *signal) fold() error {
	if s.isStated {
		return nil
	}
	for i := len(s.Axes) - 1; i >= 0; i-- {
		if row := s.Axes[i]; row.Role == names.NoRole || row.Role == names.Shot {
			pieces, err := s.piecesOf(row)
			if err != nil {
				return err
			}
			s.Axes = slices.Replace(s.Axes, i, i+1, pieces...)
		}
	}
	return nil
}

type columnCycle struct {
	column *catalog.Variable
	role   names.Role
	catalog.Cycle
}

func (s *signal) piecesOf(row catalog.Axis) ([]catalog.Axis, error) {
	var cycles []columnCycle
	for _, column := range row.Columns {
		r, most := names.RoleOf(column.Name()), catalog.MaxStreams
		switch {
		case s.table.from != nil && column.Path == s.table.from.Path:
			r = names.State
		case r == names.State && !s.in.Sequence.given():
			r = names.Sweep // its values are no labels, as with the amplitudes of a Rabi sweep
		case r == names.Shot, r == names.NoRole && slices.Contains(names.Words(column.Name()), "index"):
			row.Role = names.Shot
			continue
		case r == names.Time && s.find(names.Time) < 0:
			most = catalog.MaxSamples
		case r == names.Time || r == names.IQ:
			r = names.NoRole
		}
		c, err := catalog.CycleOf(column, most)
		if err != nil {
			return nil, err
		}
		if c.Distinct == 1 && r == names.Qubit {
			s.Qubit = cmp.Or(s.Qubit, qubitName(column, c.Values[0]))
		}
		if c.Distinct > 1 {
			cycles = append(cycles, columnCycle{column, r, c})
		}
	}
	slices.SortStableFunc(cycles, func(a, b columnCycle) int { return cmp.Compare(b.Hold, a.Hold) })
	settings := slices.DeleteFunc(slices.Clone(cycles), func(c columnCycle) bool { return c.role != names.Qubit && c.role != names.Sweep })
	others := slices.ContainsFunc(cycles, func(c columnCycle) bool { return c.role == names.Time || c.role == names.NoRole })
	if !others && slices.ContainsFunc(settings, columnCycle.isUneven) {
		if done, err := s.scatterBy(row, settings); done || err != nil {
			row.Role = names.Shot
			return []catalog.Axis{row}, err
		}
	}
	pieces := []catalog.Axis{row}
	for _, c := range cycles {
		cut, ok := c.cut(pieces, row)
		switch {
		case ok && (c.role != names.Qubit || !c.isUneven()):
			pieces = cut
			s.folded = true
		case c.role != names.State && c.Few():
			return nil, fmt.Errorf("%s takes %d values in no regular order, so the shots cannot be split by it: if it is the prepared state, pass %s; to pool the shots, give the roles with Selection.Axes",
				c.column.Path, c.Distinct, Selection{Labels: c.column.Path}.text())
		}
	}
	kept := 1
	for i := range pieces {
		if kept *= pieces[i].Length; len(pieces) > 1 && pieces[i].Coordinate == nil {
			pieces[i].Role = names.Shot
			pieces[i].Name = ""
		}
	}
	if kept < row.Length {
		s.Assume("The last %d of the %d rows of %s do not complete a round of the sweep, and are left out.", row.Length-kept, row.Length, s.Path)
	}
	return slices.DeleteFunc(pieces, func(a catalog.Axis) bool { return a.Length == 1 && len(pieces) > 1 }), nil
}

// isUneven reports a column that cannot be an axis of a grid, or only at the cost of a qubit or of half a sweep.
func (c columnCycle) isUneven() bool {
	endsEarly := c.Regular && c.Rows < c.Hold*len(c.Values)
	return c.Few() && (!c.Regular || endsEarly && (c.role == names.Qubit || len(c.Values) == 2))
}

// cut splits the piece of a row axis that the column's round lies in. Only the outermost piece may end early.
func (c columnCycle) cut(pieces []catalog.Axis, row catalog.Axis) ([]catalog.Axis, bool) {
	if !c.Regular {
		return nil, false
	}
	step, values := c.Hold*row.Step, c.Values
	for i, piece := range pieces {
		if piece.Coordinate != nil && piece.Coordinate != row.Coordinate {
			if piece.Step == step && len(values)-piece.Length <= 1 && len(values) >= piece.Length {
				return pieces, true // swept together with another setpoint
			}
			continue
		}
		inner, length := step/piece.Step, piece.Length
		if step%piece.Step != 0 || inner >= length {
			continue
		}
		if len(pieces) == 1 && c.role != names.State {
			length = min(length, c.Rows)
			values = values[:min(len(values), length/inner)]
			length -= length % (inner * len(values))
		}
		if length%(inner*len(values)) != 0 {
			continue
		}
		part := func(factor, length int) catalog.Axis {
			a := catalog.Axis{Axis: piece.Axis, LabelStep: piece.LabelStep * factor}
			a.Step = piece.Step * factor
			a.Length = length
			return a
		}
		own := part(inner, len(values))
		own.Role = c.role
		own.Name = c.column.Name()
		own.Coordinate = c.column.WithValues(values)
		if own.Length == row.Length && (row.Role == names.Shot || c.role == names.Time && !own.Coordinate.IsFastClock()) {
			return nil, false // it counts or dates the shots
		}
		return slices.Replace(slices.Clone(pieces), i, i+1, part(inner*len(values), length/(inner*len(values))), own, part(1, inner)), true
	}
	return nil, false
}
