package ingest

import (
	"cmp"
	"math"
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
	"qreplay/internal/shots"
)

// corner reads the first values along two axes, as [outer][inner][channel]. It is nil if that fails or would take long.
func (s *signal) corner(outer, inner catalog.Axis) (values []float64, channels int) {
	const mostBytes = 64 << 20
	v := s.Variable
	if i := s.find(names.State); i >= 0 && s.Axes[i].Axis != outer.Axis {
		v = v.At(i, s.Axes[i].Length-1) // an excited state has more to show
	}
	view, err := v.View([]catalog.Axis{outer}, inner.Axis)
	if err != nil {
		return nil, 0
	}
	if i := s.find(names.IQ); i >= 0 && s.Axes[i].Length == 2 && len(view.Channels) == 1 {
		view.Channels = append(view.Channels, view.Channels[0])
		view.Channels[1].Origin = v.Channels[0].Moved(s.Axes[i].Axis, 1).Origin
	}
	c := view.Channels[0]
	box := array.Box{Start: c.Origin, Count: slices.Repeat([]int{1}, len(c.Origin))}
	box.Count[outer.Stored] += (outer.Length - 1) * outer.Step
	box.Count[inner.Stored] += (inner.Length - 1) * inner.Step
	if c.Array.CheckWritten() != nil || c.Array.Cost(box) > mostBytes {
		return nil, 0
	}
	view.Type = shots.Float64
	data, err := view.NewReader(outer.Length).Read(0, outer.Length)
	if err != nil {
		return nil, 0
	}
	return shots.View[float64](data), len(view.Channels)
}

// everyShortPeriod is a multiple of the periods with which states commonly take turns.
const everyShortPeriod = 12

// cycleLength is a multiple of the period with which the states may take turns along the shots.
func (s *signal) cycleLength() int {
	if period := s.in.Sequence.period(); s.in.Sequence.given() && period <= everyShortPeriod {
		return max(period, 1)
	}
	if s.HasState || s.find(names.State) >= 0 {
		return 1
	}
	return everyShortPeriod
}

// firstShots reads the start of the longest axis of integrated shots, one series for each channel.
func (s *signal) firstShots(count int) [][]float64 {
	outer := s.longestShotAxis()
	outer.Length = min(outer.Length, count)
	return probe.Deinterleaved(s.corner(outer, catalog.Axis{Axis: catalog.NoTime}))
}

func (s *signal) longestShotAxis() catalog.Axis {
	return slices.MaxFunc(s.Axes, func(a, b catalog.Axis) int { return cmp.Compare(a.ShotCount(), b.ShotCount()) })
}

// smoothness is the largest sure correlation between near neighbours among what are taken for integrated shots.
func (s *signal) smoothness() float64 {
	const count, fewest, lags, sigmas = 2048, 16, 3, 4.5
	largest := 0.0
	for _, series := range s.firstShots(count) {
		if series = probe.WithoutPadding(series); len(series) < fewest {
			continue
		}
		probe.RemoveCycle(series, s.cycleLength())
		rho := probe.Correlation(series, 1)
		for lag := 1; lag <= lags && s.HasState; lag++ { // a carrier
			rho = max(rho, math.Abs(probe.Correlation(series, lag)))
		}
		if rho*math.Sqrt(float64(len(series))) > sigmas {
			largest = max(largest, rho)
		}
	}
	return largest
}

// looksJoined reports what are taken for integrated shots, but are too alike their neighbours for that, even with drift.
// It asks for less evidence where a time base has no time axis to belong to.
func (s *signal) looksJoined() bool {
	const count, fewest = 1 << 15, 1 << 13
	mostLumpiness, mostRipple := 6.0, 0.3
	if s.hasTimeBase() {
		mostLumpiness = 1.7
		mostRipple = 0.04
	}
	return s.count(names.Shot) >= fewest && slices.ContainsFunc(s.firstShots(count), func(series []float64) bool {
		if series = probe.WithoutPadding(series); len(series) < fewest {
			return false
		}
		probe.Clip(series)
		probe.RemoveCycle(series, s.cycleLength())
		return probe.Lumpiness(series) > mostLumpiness || probe.Ripple(series) > mostRipple
	})
}

// breaksCycle reports integrated shots whose means repeat with a longer period than the given one.
func (s *signal) breaksCycle(period int) bool {
	const count, longer, sigmas = 4800, 12, 6
	for _, series := range s.firstShots(count) {
		if i := slices.IndexFunc(series, math.IsNaN); i >= 0 {
			series = series[:i]
		}
		series = probe.Ranks(series)
		probe.RemoveCycle(series, period)
		square := 0.0
		for _, x := range series {
			square += x * x
		}
		standardError := math.Sqrt(square*longer) / float64(len(series))
		for _, mean := range probe.PhaseMeans(series, longer) {
			if math.Abs(mean) > sigmas*standardError {
				return true
			}
		}
	}
	return false
}

// rowsAlternate reports whether even and odd rows of (row, 2, column) differ in their means, or that it cannot be told.
// It sums each column's t², which is χ² if they do not.
func (s *signal) rowsAlternate() bool {
	const mostRows, fewestRows, mostColumns, sigmas = 512, 32, 4096, 4
	rows, columns := s.Axes[0], s.Axes[2]
	rows.Length = min(rows.Length, mostRows) &^ 1
	columns.Length = min(columns.Length, mostColumns)
	if rows.Length < fewestRows {
		return true
	}
	chiSquare, terms, pairs := 0.0, 0.0, float64(rows.Length/2)
	for index := range 2 {
		plane := signal{Variable: s.At(1, index), in: s.in}
		values, _ := plane.corner(rows, columns)
		sums := make([]float64, columns.Length)
		squares := make([]float64, columns.Length)
		for pair := range slices.Chunk(values, 2*columns.Length) {
			for k := range sums {
				difference := pair[k] - pair[columns.Length+k]
				sums[k] = sums[k] + difference
				squares[k] = squares[k] + difference*difference
			}
		}
		for k, sum := range sums {
			if scatter := squares[k] - sum*sum/pairs; scatter > 0 {
				chiSquare = chiSquare + sum*sum/scatter*(pairs-3)/pairs
				terms = terms + 1
			}
		}
	}
	return terms == 0 || chiSquare > terms+sigmas*math.Sqrt(2*terms)
}
