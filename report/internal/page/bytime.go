package page

import (
	"math"
	"slices"

	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) fidelityByTimeFigures() []document.Figure {
	unit := r.sampleUnit()
	x := chart.Axis{Label: unit.Label("Measurement time"), FromZero: true, Whole: r.Dt == nil}
	fidelities := chart.Chart{X: x, Y: chart.Axis{Label: "F (%)"}}
	errors := chart.Chart{X: x, Y: chart.Axis{Label: "Error 1 − F (%)", Log: true}}
	curves := r.figures().FidelityByTime
	for _, name := range inOrder(curves) {
		times := scaled(curves[name].X, unit.Factor)
		percent := scaled(curves[name].Y, 100)
		missed := make([]float64, len(percent))
		for i, f := range percent {
			missed[i] = 100 - f
		}
		fidelities.Series = append(fidelities.Series, format.Filter(name).Series(times, percent))
		errors.Series = append(errors.Series, format.Filter(name).Series(times, missed))
	}
	errors.Y.Min, errors.Y.Max = nearTheBest(errors.Series)
	if errors.Y.Min <= 0 || errors.Y.Min > 50 {
		errors.Series = nil // There are no errors for a log scale to show, or nothing to enlarge.
	}
	enlarged := "The same curves as errors, on a log scale near the lowest."
	if r.Shortest != nil {
		enlarged += " From the dashed line on, the Bayes error is within 5% of the whole record's."
		errors.Rules = []chart.Rule{{Name: "Shortest: " + r.duration(r.Shortest.Samples), Value: float64(r.Shortest.Samples) * unit.Factor}}
	}
	return []document.Figure{{
		Name: "fidelity-by-time", Title: "Fidelity against measurement time", Chart: fidelities,
		Help: "Each filter's F when the record is cut short, on a held-out sample of the shots, so noisier than the table. A boxcar loses fidelity at long times because the qubit decays.",
	}, {
		Name: "error-by-time", Title: "Error against measurement time", Chart: errors,
		Help: enlarged,
	}}
}

// nearTheBest is a range of errors that holds the lowest, and where each curve ends.
func nearTheBest(curves []chart.Series) (low, high float64) {
	low = math.Inf(1)
	for _, curve := range curves {
		if len(curve.Y) > 0 {
			low = min(low, slices.Min(curve.Y))
			high = max(high, curve.Y[len(curve.Y)-1])
		}
	}
	return low / 1.08, min(110, max(2*low, 1.15*high))
}
