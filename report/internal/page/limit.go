package page

import (
	"math"

	"qreplay/calibrate/theory"
	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// limitFigure places the device on the paper's curves of error against SNR.
func (r result) limitFigure() document.Figure {
	figure := document.Figure{Name: "fidelity-by-snr", Title: "This device against the ideal"}
	figure.Chart.Y = chart.Axis{Label: "Error 1 − F (%)", Log: true}
	switch {
	case !r.labelled():
	case size(r.SNR) > 0:
		r.placeTraces(&figure)
	case known(r.Separation) && r.Separation.Value > 0:
		r.placeIntegrated(&figure)
	}
	return figure
}

func (r result) placeTraces(figure *document.Figure) {
	at := size(r.SNR)
	figure.Help = "Lines are the limits for an instant detector with white noise and perfect preparation; dots are this device. " +
		"A gap above the lines comes from delay, ring-up, upward jumps, leakage, jitter and preparation errors."
	if !known(r.SNR) {
		figure.Help += " Its SNR is only a lower bound, so it may lie further right."
	}
	figure.Chart.X = chart.Axis{Label: "SNR in one T1", Log: true}
	for _, name := range []summary.Filter{summary.Boxcar, summary.OptimalLinear, summary.Bayes} {
		look := format.Filter(name)
		figure.Chart.Series = append(figure.Chart.Series, idealCurve(look, theory.Filter(name), at/30, at*30))
		look.Name += ", this device"
		measured := r.devicePoint(look, name, at)
		measured.Unlisted = name != summary.Bayes
		figure.Chart.Series = append(figure.Chart.Series, measured)
	}
}

// placeIntegrated uses the paper's qubit that never decays, whose SNR is (separation/2)².
func (r result) placeIntegrated(figure *document.Figure) {
	at := r.Separation.Value * r.Separation.Value / 4
	figure.Help = "The line is the overlap of two Gaussians alone. The gap above it comes from decay, preparation and leakage, which a higher SNR does not reduce."
	figure.Chart.X = chart.Axis{Label: "SNR of a shot, (separation/2)²", Log: true}
	look := format.Filter(r.Best)
	look.Name = "This device"
	figure.Chart.Series = []chart.Series{
		idealCurve(format.Look{Name: "Overlap alone", Colour: chart.Grey}, theory.Fixed, min(at/4, 0.5), max(2*at, 16)),
		r.devicePoint(look, r.Best, at),
	}
	if missed := complement(r.best().Fidelity); known(missed) {
		figure.Chart.Y.Min = min(0.01, 10*missed.High)
		figure.Chart.Y.Max = 130
	}
}

func (r result) devicePoint(look format.Look, name summary.Filter, at float64) chart.Series {
	return estimateSeries(look, chart.Points, []float64{at}, []*summary.Estimate{complement(r.Filters[name].Fidelity)}, format.Percent)
}

// idealCurve gives the error in percent between two SNRs.
func idealCurve(look format.Look, filter theory.Filter, from, to float64) chart.Series {
	steps := 12
	if filter == theory.Fixed {
		steps = 60 // This curve bends sharply, and is cheap to compute.
	}
	series := look.Series(nil, nil)
	for i := range steps + 1 {
		if at := from * math.Pow(to/from, float64(i)/float64(steps)); at >= theory.MinSNR && at <= theory.MaxSNR {
			series.X = append(series.X, at)
			series.Y = append(series.Y, 100*(1-theory.Best(filter, at).Fidelity))
		}
	}
	return series
}
