package report

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// sweep lays out a readout's points for plotting: along the setting with the most values,
// with a line for each combination of the other settings.
type sweep struct {
	axis   chart.Axis
	lines  []sweepLine
	chosen []chart.Rule
}

type sweepLine struct {
	name   string
	x      []float64
	points []result
}

// mainSetting is the setting that takes the most values, and their number.
func (r readout) mainSetting() (name string, distinct int) {
	for _, candidate := range slices.Sorted(maps.Keys(r.Sweep)) {
		values := map[float64]bool{}
		for _, point := range r.points {
			values[point.Sweep[candidate]] = true
		}
		if len(values) > distinct {
			name, distinct = candidate, len(values)
		}
	}
	return name, distinct
}

func (r readout) layOutSweep() sweep {
	name, distinct := r.mainSetting()
	largest := 0.0
	for _, point := range r.points {
		largest = max(largest, math.Abs(point.Sweep[name]))
	}
	unit := format.Stated(r.SweepUnits[name], largest)
	s := sweep{axis: chart.Axis{Label: unit.Label(name)}}
	position := func(p result) float64 { return p.Sweep[name] * unit.Factor }
	if distinct < 2 {
		s.axis = chart.Axis{Label: "Sweep point", Whole: true}
		position = func(p result) float64 { return float64(slices.Index(r.points, p)) }
	}
	if r.Recommended {
		s.chosen = []chart.Rule{{Name: "Recommended", Value: position(r.result)}}
	}
	for _, point := range slices.SortedStableFunc(slices.Values(r.points), func(a, b result) int { return cmp.Compare(position(a), position(b)) }) {
		others := ""
		if distinct < len(r.points) {
			others = point.settingWithout(name)
		}
		n := slices.IndexFunc(s.lines, func(line sweepLine) bool { return line.name == others })
		if n < 0 {
			n, s.lines = len(s.lines), append(s.lines, sweepLine{name: others})
		}
		s.lines[n].x, s.lines[n].points = append(s.lines[n].x, position(point)), append(s.lines[n].points, point)
	}
	return s
}

func (r readout) sweepFigures() []document.Figure {
	s := r.layOutSweep()
	merit := r.headline()
	byFilter := s.figure(merit, r.points, "Each point has its own calibration, and is scored on held-out shots. Bars are 95% intervals.")
	byFilter.Name = "sweep fidelity"
	leaked := s.figure(mostLeaked, r.points, "The share of a preparation's shots that fit no prepared state. A gap means that none was found.")
	leaked.Chart.Y.FromZero = true
	if len(s.lines) == 1 {
		byFilter.Chart.Series, leaked.Chart.Series = s.lines[0].byFilter(r.result, merit), s.lines[0].leakageByState()
	}
	ownWindow := ""
	if !r.integrated() {
		ownWindow = " Each point has its own boxcar window."
	}
	return []document.Figure{
		byFilter,
		s.figure(separation, r.points, "The distance between the ground and excited blobs, in units of their width."+ownWindow),
		leaked,
		r.leakiestCloud(),
		s.figure(t1, r.points, "T1 under the readout drive. An arrow is a lower bound."),
	}
}

// leakiestCloud shows the extra blob, where leakage is worst at another point than the one shown in full.
func (r readout) leakiestCloud() document.Figure {
	worst := slices.MaxFunc(r.points, func(a, b result) int { return cmp.Compare(size(mostLeaked.of(a)), size(mostLeaked.of(b))) })
	if worst == r.result || !worst.warns(summary.Leaked) {
		return document.Figure{}
	}
	figure := worst.cloudFigure()
	figure.Name, figure.Title = "sweep leakiest", "Where leakage is worst"
	figure.Help = around("At ", worst.setting(), ". ") + figure.Help
	return figure
}

func (s sweep) figure(q quantity, all []result, help string) document.Figure {
	unit := q.unitFor(q.values(all)...)
	plot := chart.Chart{X: s.axis, Y: chart.Axis{Label: unit.Label(q.name)}, Rules: s.chosen}
	for n, line := range s.lines {
		series := estimateSeries(format.Nth(n, cmp.Or(line.name, q.name)), chart.LinePoints, line.x, q.values(line.points), unit)
		series.Unlisted = len(s.lines) == 1
		plot.Series = append(plot.Series, series)
	}
	return document.Figure{Name: "sweep " + q.name, Title: q.name + " along the sweep", Help: help, Chart: plot}
}

// byFilter plots a fidelity for each of the filters that the chosen point has.
func (line sweepLine) byFilter(chosen result, merit quantity) []chart.Series {
	var all []chart.Series
	for _, name := range inOrder(chosen.Filters) {
		values := make([]*summary.Estimate, len(line.points))
		for i, point := range line.points {
			values[i] = merit.of(point.favouring(name))
		}
		all = append(all, estimateSeries(format.Filter(name), chart.LinePoints, line.x, values, merit.unit))
	}
	return all
}

func (line sweepLine) leakageByState() []chart.Series {
	var all []chart.Series
	for state := 0; ; state++ {
		values := make([]*summary.Estimate, len(line.points))
		for i, point := range line.points {
			if point.Leakage != nil && state < len(point.Leakage.Share) {
				values[i] = &point.Leakage.Share[state]
			}
		}
		if !slices.ContainsFunc(values, func(e *summary.Estimate) bool { return e != nil }) {
			return all
		}
		all = append(all, estimateSeries(format.State(state), chart.LinePoints, line.x, values, format.Percent))
	}
}

// mostLeaked is the leaked share of the preparation that leaks most.
var mostLeaked = quantity{name: "Leakage", unit: format.Percent, of: func(r result) *summary.Estimate {
	if r.Leakage == nil || len(r.Leakage.Share) == 0 {
		return nil
	}
	return new(slices.MaxFunc(r.Leakage.Share, func(a, b summary.Estimate) int { return cmp.Compare(a.Value, b.Value) }))
}}
