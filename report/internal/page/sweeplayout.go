package page

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/format"
)

const (
	// mostLines is the number of lines that can be told apart. A sweep with more is drawn as a map.
	mostLines = 6
	// mostBars is the number of points on a line that each get an error bar. A longer line gets a band.
	mostBars = 250
)

// sweep lays out a readout's points for plotting: along the setting with the most values,
// with a line for each combination of the other settings.
type sweep struct {
	axis   chart.Axis
	across chart.Axis // on a map: the second setting
	lines  []sweepLine
	chosen []chart.Rule
	opens  string
}

type sweepLine struct {
	name   string
	y      float64 // its place on a map
	x      []float64
	points []result
	items  []int // the index of each point in the sweep
}

// pointList names the records of a readout's sweep points.
func (r readout) pointList() string { return fmt.Sprintf("points-%d", r.place) }

// variedSettings lists the settings that take several values, the one with the most first, and gives their numbers of values.
func (r readout) variedSettings() (names []string, counts map[string]int) {
	counts = map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(r.Sweep)) {
		values := map[float64]bool{}
		for _, point := range r.points {
			values[point.Sweep[name]] = true
		}
		if len(values) > 1 {
			names = append(names, name)
			counts[name] = len(values)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return counts[b] - counts[a] })
	return names, counts
}

// settingUnit suits the largest value of a setting.
func (r readout) settingUnit(name string) format.Unit {
	largest := 0.0
	for _, point := range r.points {
		largest = max(largest, math.Abs(point.Sweep[name]))
	}
	return format.Stated(r.SweepUnits[name], largest)
}

// settingAxis returns an axis for a setting, and the position of each point on it.
func (r readout) settingAxis(name string) (chart.Axis, []float64) {
	unit := r.settingUnit(name)
	positions := make([]float64, len(r.points))
	for i, point := range r.points {
		positions[i] = point.Sweep[name] * unit.Factor
	}
	return chart.Axis{Label: unit.Label(name)}, positions
}

func (r readout) layOutSweep() sweep {
	s := sweep{axis: chart.Axis{Label: "Sweep point", Whole: true}, across: chart.Axis{Label: "Other settings, in order", Whole: true}, opens: r.pointList()}
	order := make([]int, len(r.points))
	x := make([]float64, len(r.points))
	for i := range order {
		order[i] = i
		x[i] = float64(i)
	}
	var y []float64
	names, counts := r.variedSettings()
	if len(names) > 0 {
		s.axis, x = r.settingAxis(names[0])
	}
	if len(names) == 2 {
		s.across, y = r.settingAxis(names[1])
	}
	if r.Recommended {
		s.chosen = []chart.Rule{{Name: "Recommended", Value: x[slices.Index(r.points, r.result)]}}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	lineOf := map[string]int{}
	for _, i := range order {
		others := ""
		if len(names) > 1 && counts[names[0]] < len(r.points) {
			others = r.points[i].settingWithout(names[0])
		}
		n, known := lineOf[others]
		if !known {
			n = len(s.lines)
			lineOf[others] = n
			s.lines = append(s.lines, sweepLine{name: others, y: float64(n)})
		}
		line := &s.lines[n]
		if y != nil {
			line.y = y[i]
		}
		line.x = append(line.x, x[i])
		line.points = append(line.points, r.points[i])
		line.items = append(line.items, i)
	}
	return s
}

// series plots a quantity along the line.
func (line sweepLine) series(look format.Look, q quantity, unit format.Unit) chart.Series {
	style := chart.LinePoints
	if len(line.x) > mostBars {
		style = chart.Line
	}
	series := estimateSeries(look, style, line.x, q.values(line.points), unit)
	series.Items = line.items
	return series
}

// chart plots a quantity as lines, or as a map where there would be too many.
func (s sweep) chart(q quantity, unit format.Unit) chart.Chart {
	if len(s.lines) > mostLines {
		return s.asMap(q, unit)
	}
	plot := chart.Chart{X: s.axis, Y: chart.Axis{Label: unit.Label(q.name)}, Rules: s.chosen, Opens: s.opens}
	for n, line := range s.lines {
		series := line.series(format.Nth(n, cmp.Or(line.name, q.name)), q, unit)
		series.Unlisted = len(s.lines) == 1
		plot.Series = append(plot.Series, series)
	}
	return plot
}

func (s sweep) asMap(q quantity, unit format.Unit) chart.Chart {
	cells := chart.Series{Style: chart.Cells}
	best := chart.Series{Name: "Recommended", Style: chart.Rings, Colour: chart.Vermilion}
	for _, line := range s.lines {
		for i, point := range line.points {
			addCell(&cells, line.x[i], line.y, q.of(point), unit)
			if point.Recommended && slices.ContainsFunc(line.points, func(r result) bool { return known(q.of(r)) }) {
				best.X = append(best.X, line.x[i])
				best.Y = append(best.Y, line.y)
			}
		}
		cells.Items = append(cells.Items, line.items...)
	}
	plot := chart.Chart{X: s.axis, Y: s.across, Z: &chart.Axis{Label: unit.Label(q.name)}, Series: []chart.Series{cells}, Opens: s.opens}
	if best.X != nil {
		plot.Series = append(plot.Series, best)
	}
	return plot
}

func addCell(cells *chart.Series, x, y float64, e *summary.Estimate, unit format.Unit) {
	shown := inUnit(e, unit)
	cells.X = append(cells.X, x)
	cells.Y = append(cells.Y, y)
	cells.Z = append(cells.Z, shown.Value)
	cells.Low = append(cells.Low, shown.Low)
	cells.High = append(cells.High, shown.High)
}
