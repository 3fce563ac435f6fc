package page

import (
	"fmt"
	"math"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) autocorrelationFigure() document.Figure {
	data := r.figures().Autocorrelation
	if data == nil || len(data.Values) == 0 {
		return document.Figure{}
	}
	lags := make([]float64, len(data.Values))
	for i := range lags {
		lags[i] = float64(i + 1)
	}
	band := float64(data.Band)
	return document.Figure{
		Name: "residual-autocorrelation", Title: "Autocorrelation of the residuals",
		Help: "The shots minus the model, with the noise whitened. If the model is right, the points lie within the band.",
		Chart: chart.Chart{
			X: chart.Axis{Label: "Lag (time bins)", Whole: true}, Y: chart.Axis{Label: "Correlation"},
			Series: []chart.Series{{
				Name: "Expected", Colour: chart.Grey, Faint: true,
				X: []float64{0.5, float64(len(lags)) + 0.5}, Y: []float64{0, 0}, Low: []float64{-band, -band}, High: []float64{band, band},
			}, {Name: "Residuals", Style: chart.Points, X: lags, Y: scaled(data.Values, 1)}},
		},
	}
}

// decayFigure divides each count by its bin's width, since the bins differ.
func (r result) decayFigure() document.Figure {
	data := r.figures()
	if data.Decays == nil {
		return document.Figure{}
	}
	unit := r.sampleUnit()
	observed := chart.Series{Name: "Inferred", Colour: format.State(1).Colour, Style: chart.Steps}
	expected := chart.Series{Name: "Fitted exponential", Dash: chart.Dashed}
	for i := range min(len(data.BinEdges)-1, len(data.Decays.Observed), len(data.Decays.Expected)) {
		start := float64(data.BinEdges[i]) * unit.Factor
		end := float64(data.BinEdges[i+1]) * unit.Factor
		if i == 0 {
			observed.X = []float64{start}
		}
		observed.X = append(observed.X, end)
		observed.Y = append(observed.Y, float64(data.Decays.Observed[i])/(end-start))
		expected.X = append(expected.X, (start+end)/2)
		expected.Y = append(expected.Y, float64(data.Decays.Expected[i])/(end-start))
	}
	per := unit.Symbol
	if r.Dt == nil {
		per = "sample"
	}
	return document.Figure{
		Name: "decay-times", Title: "Decay times",
		Help:  "When the excited shots of the fitted sample decayed, as the model infers it. A steady departure from the exponential means that the rate changes during the readout.",
		Chart: chart.Chart{X: r.timeAxis(), Y: chart.Axis{Label: "Decays per " + per, FromZero: true}, Series: []chart.Series{observed, expected}},
	}
}

// reliabilityFigure shows the chance of an error, not of the excited state, so that log axes resolve both confident ends.
func (r result) reliabilityFigure() document.Figure {
	var claimed [2][]float64
	var observed [2][]*summary.Estimate
	least := 50.0
	for _, group := range r.figures().Reliability {
		read := 0
		claim := group.Claimed
		wrong := &group.Observed
		if claim > 0.5 {
			read = 1
			claim = 1 - claim
			wrong = complement(wrong)
		}
		if claim > 0 && group.Shots > 0 {
			claimed[read] = append(claimed[read], 100*claim)
			observed[read] = append(observed[read], wrong)
			least = math.Min(least, 100*claim)
		}
	}
	if claimed[0] == nil && claimed[1] == nil {
		return document.Figure{}
	}
	plot := chart.Chart{X: chart.Axis{Label: "Predicted chance of an error (%)", Log: true}, Y: chart.Axis{Label: "Errors observed (%)", Log: true}}
	plot.Series = []chart.Series{{Name: "As predicted", Faint: true, Dash: chart.Dashed, X: []float64{least, 50}, Y: []float64{least, 50}}}
	for read, name := range []string{"Read ground", "Read excited"} {
		look := format.Look{Name: name, Colour: format.State(read).Colour}
		plot.Series = append(plot.Series, estimateSeries(look, chart.Points, claimed[read], observed[read], format.Percent))
	}
	return document.Figure{
		Name: "reliability", Title: "Reliability of the log-odds", Chart: plot,
		Help: "Shots grouped by their log-odds. On the diagonal, the log-odds are true probabilities that a soft decoder can use. A bar without a dot is a group with no errors.",
	}
}

func (r result) driftNote() document.Paragraph {
	d := r.Drift
	if d == nil {
		return ""
	}
	text := "No significant drift along the file"
	if d.Significant {
		text = "The readout drifts along the file"
	}
	if finite(d.PValue) {
		text += " (" + format.PValue(d.PValue) + ")"
	}
	gain := ""
	if d.Recoverable != nil && finite(*d.Recoverable) {
		gain = points.Rounding(r.best().Fidelity)(*d.Recoverable) + " points of F"
	}
	switch {
	case d.Tracked:
		text += ". The fidelities of this report are corrected for the drift" + around(", which gained ", gain, "")
	case d.Significant && gain != "":
		text += fmt.Sprintf(". Correcting for it with --track-drift would gain %s", gain)
	}
	return document.Paragraph(text + ".")
}

func (r result) driftFigures() []document.Figure {
	if r.Drift == nil {
		return nil
	}
	figure := func(name string, unit format.Unit, help string, of func(*summary.DriftSegment) *summary.Estimate, steady ...float64) document.Figure {
		var shots []float64
		var values []*summary.Estimate
		for i := range r.Drift.Segments {
			shots = append(shots, float64(r.Drift.Segments[i].Shot))
			values = append(values, of(&r.Drift.Segments[i]))
		}
		plot := chart.Chart{
			X: chart.Axis{Label: "Shot number", Whole: true, FromZero: true}, Y: chart.Axis{Label: unit.Label(name)},
			Series: []chart.Series{estimateSeries(format.Look{Name: name}, chart.Points, shots, values, unit)},
		}
		plot.Series[0].Unlisted = true
		for _, level := range steady {
			plot.Rules = append(plot.Rules, chart.Rule{Value: level, Horizontal: true})
		}
		return document.Figure{Name: "drift " + name, Title: name + " along the file", Help: help, Chart: plot}
	}
	return []document.Figure{
		figure("Error", format.Percent, "The error 1 − F in each part of the run, with 95% intervals.",
			func(s *summary.DriftSegment) *summary.Estimate { return &s.Error }),
		figure("Phase", format.Degrees, "The rotation of the readout axis from its mean direction.",
			func(s *summary.DriftSegment) *summary.Estimate { return s.Phase }, 0),
		figure("Gain", format.Percent, "The distance between the states, relative to the whole run's.",
			func(s *summary.DriftSegment) *summary.Estimate { return &s.Gain }, 100),
		figure("Offset", separation.unit, "The shift of the midpoint between the states, along the readout axis.",
			func(s *summary.DriftSegment) *summary.Estimate { return &s.Offset }, 0),
	}
}
