package ingest

import (
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// A scatter sorts the rows of a table by their qubit and sweep point, where those run in no regular order.
// Each point's stream spans its first row to its last, and skips the rows of other points.
type scatter struct {
	axis    catalog.Axis // the rows
	pointOf []uint16     // each row's index in points
	points  []scatteredPoint
}

type scatteredPoint struct {
	qubit    string
	sweep    []Setting
	from, to int
	rows     int
}

const (
	noPoint = math.MaxUint16 // of a row whose setpoint is NaN
	// mostScatteredValues bounds what is read in all, since rows are read again for every point that spans them.
	mostScatteredValues = 1 << 31
)

// scatterBy sorts the rows by some columns. It reports false if that would leave too few rows at each point,
// take too long, or leave a given order of states with no clear meaning.
func (s *signal) scatterBy(row catalog.Axis, columns []columnCycle) (bool, error) {
	const fewestRowsOfPoint = 20
	if s.scatter != nil || row.Length > catalog.MaxCoordinates {
		return false, nil
	}
	values := make([][]float64, len(columns))
	for i, c := range columns {
		var err error
		if values[i], err = c.column.Load(); err != nil {
			return false, err
		}
	}
	sorted := &scatter{axis: row, pointOf: make([]uint16, row.Length)}
	index := map[string]int{}
	key := make([]float64, len(columns))
	for k := range row.Length {
		same := k > 0
		for i := range key {
			same = same && key[i] == values[i][k]
			key[i] = values[i][k]
		}
		if slices.ContainsFunc(key, math.IsNaN) {
			sorted.pointOf[k] = noPoint
			continue
		}
		point := 0
		if same {
			point = int(sorted.pointOf[k-1])
		} else if known, found := index[fmt.Sprint(key)]; found {
			point = known
		} else {
			point = len(sorted.points)
			if point >= min(noPoint, row.Length/fewestRowsOfPoint) {
				return false, nil
			}
			index[fmt.Sprint(key)] = point
			sorted.points = append(sorted.points, pointAt(columns, key, k))
		}
		sorted.pointOf[k] = uint16(point)
		sorted.points[point].to = k + 1
		sorted.points[point].rows++
	}
	spanned, own := 0, 0
	for _, p := range sorted.points {
		spanned += p.to - p.from
		own += p.rows
	}
	if spanned > own && (s.in.Sequence.given() || len(s.Convention) > 0 && !s.labelled() || s.Size()/row.Length > mostScatteredValues/spanned) {
		return false, nil
	}
	s.scatter = sorted
	s.folded = true
	return true, nil
}

func pointAt(columns []columnCycle, values []float64, row int) scatteredPoint {
	p := scatteredPoint{from: row}
	for i, c := range columns {
		value := values[i]
		if c.column.IsSingle() {
			value = catalog.Rounded(value, 7)
		}
		if c.role == names.Qubit {
			p.qubit = qubitName(c.column, value)
		} else {
			p.sweep = append(p.sweep, Setting{Name: c.column.Name(), Unit: c.column.Unit, Value: value})
		}
	}
	return p
}

// isRows reports the axis that the points lie along, or a range of it.
func (sc *scatter) isRows(a catalog.Axis) bool {
	return a.Role == names.Shot && a.Stored == sc.axis.Stored && a.Step == sc.axis.Step
}

// slices cuts a variable into its points, in the order of their qubits and values.
func (sc *scatter) slices(v *catalog.Variable) []slice {
	i := slices.IndexFunc(v.Axes, sc.isRows)
	var parts []slice
	for point, p := range sc.points {
		part := slice{Variable: v.Between(i, p.from, p.to), labelOffset: p.from * v.Axes[i].LabelStep, point: point}
		if p.qubit != "" {
			part.Qubit = p.qubit
		}
		part.Sweep = slices.Concat(part.Sweep, p.sweep)
		parts = append(parts, part)
	}
	slices.SortStableFunc(parts, func(a, b slice) int { return compareReadouts(a.Variable, b.Variable) })
	return parts
}

// masked skips the shots of a point's stream, which runs along the given axes, that belong to other points.
func (sc *scatter) masked(labels labeller, point int, shots []catalog.Axis) labeller {
	p := sc.points[point]
	if p.rows == p.to-p.from {
		return labels
	}
	inner := 1
	for _, a := range shots[slices.IndexFunc(shots, sc.isRows)+1:] {
		inner *= a.Length
	}
	return func(dst []Label, first, qubit int) {
		labels(dst, first, qubit)
		for k := range dst {
			if int(sc.pointOf[p.from+(first+k)/inner%(p.to-p.from)]) != point {
				dst[k] = Skip
			}
		}
	}
}
