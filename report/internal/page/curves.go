package page

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// curveLayout lays out an experiment's points without its calibration points. Its items still number all the points.
func (r readout) curveLayout() sweep {
	measured := r.measured()
	s := measured.layOutSweep()
	number := make(map[result]int, len(r.points))
	for i, point := range r.points {
		number[point] = i
	}
	for _, line := range s.lines {
		for i, point := range line.points {
			line.items[i] = number[point]
		}
	}
	return s
}

// curveFigures shows both kinds of population: as curves beside the raw shares, or as maps if two settings were swept.
func (r readout) curveFigures(prefix string) document.Figures {
	if !r.swept() {
		return nil
	}
	s := r.curveLayout()
	var figures document.Figures
	if len(s.lines) == 1 {
		figures = document.Figures{
			{Name: "population", Title: "Population", Help: populationHelp + " " + intervalHelp, Chart: s.curve(r.shownStates(), population)},
			{Name: "corrected population", Title: "Corrected by the confusion matrix", Help: correctedHelp, Chart: s.curve(r.shownStates(), corrected)},
		}
		if r.Corrected == nil {
			figures = figures[:1]
		}
		for i, kind := range []func(int) quantity{population, corrected}[:len(figures)] {
			figures[i].Chart.Series = append(figures[i].Chart.Series, r.calibrationSeries(kind(1))...)
		}
	} else {
		helps := []string{populationHelp, correctedHelp, "The share of the shots with this outcome, not corrected."}
		for i, kind := range []func(int) quantity{population, corrected, rawShare} {
			for _, state := range r.shownStates() {
				q := kind(state)
				figures = append(figures, document.Figure{Name: q.name, Title: q.name, Help: helps[i], Chart: s.asMap(q, q.unit)})
			}
		}
	}
	shareRange(figures)
	for i := range figures {
		figures[i].Name = prefix + figures[i].Name
		figures[i].Large = len(s.lines) == 1
	}
	return figures
}

// shareRange gives curves one vertical axis, or maps one colour scale, so that they can be compared by eye.
func shareRange(figures document.Figures) {
	const margin = 0.04 // of the range, at each end of an axis
	low, high := 0.0, 0.0
	for _, figure := range figures {
		for _, series := range figure.Chart.Series {
			values := series.Z
			if figure.Chart.Z == nil {
				values = slices.Concat(series.Y, series.Low, series.High)
			}
			for _, v := range values {
				if finite(v) {
					low = min(low, v)
					high = max(high, v)
				}
			}
		}
	}
	for i := range figures {
		plot := &figures[i].Chart
		if plot.Z != nil {
			plot.Z.Min = low
			plot.Z.Max = high
			continue
		}
		plot.Y.Min = low - margin*(high-low)
		plot.Y.Max = high + margin*(high-low)
	}
}

// calibrationSeries plots the calibration points apart from the curve. There is none without such points.
func (r readout) calibrationSeries(q quantity) []chart.Series {
	settings, _ := r.measured().variedSettings()
	if r.calibrationPoints() == 0 || len(settings) == 0 {
		return nil
	}
	unit := r.measured().settingUnit(settings[0])
	var line sweepLine
	for i, point := range r.points {
		if point.CalibrationPoint != "" {
			line.x = append(line.x, point.Sweep[settings[0]]*unit.Factor)
			line.points = append(line.points, point)
			line.items = append(line.items, i)
		}
	}
	series := line.series(format.Look{Name: "Calibration points", Colour: chart.Grey}, q, q.unit)
	series.Style = chart.Points
	return []chart.Series{series}
}

// curve plots one kind of population of the given states, over the raw shares.
func (s sweep) curve(states []int, kind func(state int) quantity) chart.Chart {
	plot := chart.Chart{X: s.axis, Y: chart.Axis{Label: "Population (%)", FromZero: true}, Opens: s.opens}
	for _, state := range states {
		look := format.State(state)
		raw := s.lines[0].series(format.Look{Name: rawShare(state).name, Colour: look.Colour, Dash: chart.Dashed}, rawShare(state), format.Percent)
		if len(states) == 1 {
			raw.Colour = chart.Black
		}
		raw.Style = chart.Line
		raw.Faint = true
		raw.Low, raw.High = nil, nil
		plot.Series = append(plot.Series, raw, s.lines[0].series(look, kind(state), format.Percent))
	}
	return plot
}

// curveOverview has one figure for each of the first experiments that are sweeps.
func curveOverview(all []readout, name func(readout) string) document.Figures {
	const mostCurves = 48
	var figures document.Figures
	for _, r := range all {
		if !r.swept() || len(figures) == mostCurves {
			continue
		}
		s := r.curveLayout()
		plot := s.asMap(population(1), format.Percent)
		if len(s.lines) == 1 {
			plot = s.curve(r.shownStates(), population)
		}
		if r.Report != "" { // The points' records are in the file's own report.
			for i := range plot.Series {
				plot.Series[i].Items = nil
			}
		}
		help := around("Calibration: ", joined(", ", r.calibrationName(), r.calibrationAge()), ".")
		figures = append(figures, document.Figure{Name: "curve " + name(r), Title: name(r), Help: help, Chart: plot})
	}
	return figures
}

// mostJointStates is the number of joint states that are shown. Of more, only the commonest are.
const mostJointStates = 8

// jointLeaders returns the first qubit of each set that was read together, whose results hold the joint counts.
func jointLeaders(qubits []readout) []readout {
	return slices.DeleteFunc(slices.Clone(qubits), func(q readout) bool { return len(q.JointQubits) == 0 || q.JointQubits[0] != q.Qubit })
}

// jointStates lists the commonest outcomes over all points, in the order of their digits.
func (r readout) jointStates() []string {
	totals := map[string]int{}
	for _, point := range r.points {
		for state, count := range point.JointCounts {
			totals[state] += count
		}
	}
	states := slices.SortedFunc(maps.Keys(totals), func(a, b string) int { return cmp.Or(totals[b]-totals[a], cmp.Compare(a, b)) })
	return slices.Sorted(slices.Values(states[:min(len(states), mostJointStates)]))
}

func jointPopulation(state string) quantity {
	return quantity{name: "Population of " + state, unit: format.Percent, of: func(r result) *summary.Estimate {
		if e, known := r.JointPopulation[state]; known {
			return &e
		}
		return nil
	}}
}

func (r readout) jointHelp() string {
	return fmt.Sprintf("The digits are %s, in that order; up to %d of the commonest states are shown. "+
		"Each qubit's confusion matrix is inverted, which takes its preparations as perfect and the qubits' errors as independent.",
		inWords(r.JointQubits), mostJointStates)
}

func (r readout) jointTable() *document.Table {
	table := &document.Table{Columns: columns("State of "+inWords(r.JointQubits), "Shots", "Corrected population"), Help: r.jointHelp()}
	for _, state := range r.jointStates() {
		table.AddRow(document.Cell{Text: state}, document.Cell{Text: text.Count(r.JointCounts[state])}, percentCell(jointPopulation(state).of(r.result)))
	}
	return table.DropEmptyColumns()
}

func jointBlocks(qubits []readout) []document.Block {
	var blocks []document.Block
	for _, r := range jointLeaders(qubits) {
		if !r.swept() {
			blocks = append(blocks, r.jointTable())
			continue
		}
		s := r.curveLayout()
		var figures document.Figures
		curves := chart.Chart{X: s.axis, Y: chart.Axis{Label: "Corrected population (%)", FromZero: true}}
		for n, state := range r.jointStates() {
			q := jointPopulation(state)
			if len(s.lines) > 1 {
				figures = append(figures, document.Figure{Name: "joint " + state, Title: q.name, Chart: s.asMap(q, q.unit)})
				continue
			}
			series := s.lines[0].series(format.Nth(n, state), q, q.unit)
			series.Items = nil
			curves.Series = append(curves.Series, series)
		}
		figures = append(figures, document.Figure{Name: "joint population", Title: "Joint populations", Help: intervalHelp, Chart: curves, Large: true})
		blocks = append(blocks, figures, document.Note(r.jointHelp()+" summary.json has the counts of every state."))
	}
	return blocks
}
