package plan

import (
	"cmp"
	"slices"

	"qreplay/calibrate"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// lever is one thing to change, with the values to try.
type lever struct {
	name, title, help string
	axis              chart.Axis
	factor            float64 // from a value to the number on the axis
	planned           float64
	values            []float64
	set               func(*calibrate.Change, float64)
}

// Report adds the error against each thing that can be changed, with the others as planned.
func (w *WhatIf) Report() *document.Document {
	var figures document.Figures
	for _, l := range w.levers() {
		figures = append(figures, w.figure(l))
	}
	d := w.Summary()
	d.AddUnder(document.Heading("What each change gives"), figures)
	return d
}

func (w *WhatIf) levers() []lever {
	times := func(size float64, factors ...float64) []float64 {
		return each(factors, func(factor float64) float64 { return size * factor })
	}
	levers := []lever{{
		name: "error-by-gain", title: "Error against SNR", help: "Where the curves level off, a better amplifier no longer helps.",
		axis: chart.Axis{Label: "Gain in SNR per second (dB)"}, factor: 1, planned: w.GainDB,
		values: each([]float64{-6, -3, 0, 3, 6, 9}, func(step float64) float64 { return w.GainDB + step }),
		set:    func(c *calibrate.Change, gain float64) { c.GainDB = gain },
	}}
	t1 := w.T1
	if measured := w.entry.T1(); t1 == 0 && measured != nil && measured.Known() {
		t1 = measured.Value
	}
	if t1 > 0 {
		unit := format.Prefixed("s", t1)
		levers = append(levers, lever{
			name: "error-by-t1", title: "Error against T1", help: "T1 is that under the readout drive. Preparation errors set the floor.",
			axis: chart.Axis{Label: unit.Label("T1"), Log: true}, factor: unit.Factor, planned: t1,
			values: times(t1, 0.25, 0.5, 1, 2, 4, 8), set: func(c *calibrate.Change, t1 float64) { c.T1 = t1 },
		})
	}
	if w.length > 0 {
		unit := format.Prefixed("s", w.length/5)
		record := cmp.Or(w.Record, w.length)
		longest := min(w.length, 2*record)
		windows := append(times(longest, 0.2, 0.3, 0.4, 0.6, 0.8, 1), record)
		slices.Sort(windows)
		levers = append(levers, lever{
			name: "error-by-record", title: "Error against the record's length", help: "Each filter takes its best window within the record.",
			axis: chart.Axis{Label: unit.Label("Record"), FromZero: true}, factor: unit.Factor, planned: record,
			values: slices.Compact(windows), set: func(c *calibrate.Change, window float64) { c.Window = window },
		})
	}
	return levers
}

// figure leaves out the values that the calibration cannot predict for.
func (w *WhatIf) figure(l lever) document.Figure {
	plot := chart.Chart{X: l.axis, Y: chart.Axis{Label: "Error 1 − F", Log: true}, Rules: []chart.Rule{{Name: "As in the table", Value: l.planned * l.factor}}}
	for _, value := range l.values {
		change := w.change
		l.set(&change, value)
		predictions, _ := w.entry.Predict(change)
		for i, p := range predictions {
			if i == len(plot.Series) {
				plot.Series = append(plot.Series, format.Filter(p.Filter).Series(nil, nil))
			}
			series := &plot.Series[i]
			series.X = append(series.X, value*l.factor)
			series.Y = append(series.Y, 1-p.Fidelity.Value)
		}
	}
	return document.Figure{Name: l.name, Title: l.title, Help: l.help, Chart: plot}
}
