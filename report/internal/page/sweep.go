package page

import (
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r readout) sweepFigures() []document.Figure {
	s := r.layOutSweep()
	figure := func(q quantity, help string) document.Figure {
		return document.Figure{Name: "sweep " + q.name, Title: q.name + " along the sweep", Help: help, Chart: s.chart(q, q.unitFor(q.values(r.points)...))}
	}
	merit := figure(r.headline(), "Each point has its own calibration, and is scored on held-out shots. Intervals are 95%.")
	merit.Name = "sweep fidelity"
	leaked := figure(mostLeaked, "The share of each preparation's shots that leak. A missing point means that no leakage was found.")
	if len(s.lines) == 1 {
		merit.Chart.Series = s.lines[0].byFilter(r.result)
		leaked.Chart.Series = s.lines[0].leakageByState()
		leaked.Chart.Y.FromZero = true
	}
	separationHelp := separationMeaning
	if !r.integrated() {
		separationHelp += " Each point has its own boxcar window."
	}
	return []document.Figure{
		merit, leaked, figure(separation, separationHelp), r.leakiestCloud(),
		figure(t1, "T1 under the readout drive. An arrow is a lower bound."),
	}
}

// leakiestCloud shows the extra blob, where leakage is worst at another point than the one shown in full.
func (r readout) leakiestCloud() document.Figure {
	worst := slices.MaxFunc(r.points, byLeakage)
	if worst == r.result || !worst.leaks() {
		return document.Figure{}
	}
	figure := worst.cloudFigure()
	figure.Name = "sweep leakiest"
	figure.Title = "Where leakage is worst"
	figure.Help = around("At ", worst.setting(), ". ") + figure.Help
	return figure
}

// byFilter plots the headline fidelity for each of the filters that the chosen point has.
func (line sweepLine) byFilter(chosen result) []chart.Series {
	merit := chosen.headline()
	var all []chart.Series
	for _, name := range inOrder(chosen.Filters) {
		ofFilter := quantity{of: func(r result) *summary.Estimate { return merit.of(r.favouring(name)) }}
		all = append(all, line.series(format.Filter(name), ofFilter, merit.unit))
	}
	return all
}

func (line sweepLine) leakageByState() []chart.Series {
	var all []chart.Series
	for state := 0; ; state++ {
		leaked := quantity{of: func(r result) *summary.Estimate {
			if r.Leakage == nil || state >= len(r.Leakage.Share) {
				return nil
			}
			return &r.Leakage.Share[state]
		}}
		if !slices.ContainsFunc(line.points, func(r result) bool { return leaked.of(r) != nil }) {
			return all
		}
		all = append(all, line.series(format.State(state), leaked, format.Percent))
	}
}
