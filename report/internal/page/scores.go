package page

import (
	"cmp"
	"math"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// scoreHelp says what each filter's score is.
var scoreHelp = map[summary.Filter]string{
	summary.Boxcar:        "The plain sum over the window, by preparation. Shots on the wrong side of the threshold are the errors; the end bins also count the shots beyond them.",
	summary.Exponential:   "The sum with weights that fall as the qubit decays. Shots between the peaks decayed during the record.",
	summary.Matched:       "The sum weighted by the difference of the mean traces. A small peak at the other state's position comes from failed preparations.",
	summary.OptimalLinear: "The sum with the weights that give the highest fidelity: the best that a controller's integrator can do.",
	summary.Bayes:         "The log-odds of excited against ground, summed over all the histories of the model.",
	summary.LDA:           "The sum with the weights of the regularised linear discriminant, which needs no model.",
	summary.Neural:        "The log-odds of the excited preparation against the ground one, from the neural network.",
	summary.Given:         "The sum with the given weights.",
	summary.Threshold:     "All shots along the readout axis, by preparation. Those on the wrong side of the threshold are the errors; the end bins also count the shots beyond them.",
	summary.Mixture:       "The log-odds of excited against ground, from the fitted blobs and their decay tail.",
}

func (r result) scoreFigures() []document.Figure {
	var figures []document.Figure
	for _, name := range inOrder(r.figures().Scores) {
		figures = append(figures, r.scoreFigure(name))
	}
	return figures
}

func (r result) scoreFigure(name summary.Filter) document.Figure {
	h := r.figures().Scores[name]
	score := "Score (σ from the threshold)"
	if name == summary.Bayes || name == summary.Mixture || name == "neural" {
		score = "Log-odds, excited over ground"
	}
	plot := histogramChart(h, score)
	plot.Rules = []chart.Rule{{Name: "Threshold", Value: h.Threshold}}
	help := cmp.Or(scoreHelp[name], "This filter's score for each shot, by preparation. Shots on the wrong side of the threshold are the errors.")
	if len(h.Counts) > 2 {
		help += " This score only separates ground from excited."
	}
	return document.Figure{Name: "scores-" + string(name), Title: format.Filter(name).Name + " scores", Help: help, Chart: plot}
}

// histogramChart puts counts on a log scale that starts just below one shot.
func histogramChart(h summary.Histogram, xLabel string) chart.Chart {
	plot := chart.Chart{X: chart.Axis{Label: xLabel}, Y: chart.Axis{Label: "Shots in a bin", Log: true, Min: 0.6, Max: 12}}
	for state, counts := range h.Counts {
		if sum(counts) == 0 {
			continue
		}
		edges := []float64{h.Low}
		heights := make([]float64, len(counts))
		for i, n := range counts {
			edges = append(edges, h.Low+(h.High-h.Low)*float64(i+1)/float64(len(counts)))
			heights[i] = float64(n)
			plot.Y.Max = math.Max(plot.Y.Max, 2*heights[i])
		}
		series := preparedLook(state, len(h.Counts)).Series(edges, heights)
		series.Style = chart.Steps
		plot.Series = append(plot.Series, series)
	}
	return plot
}

// preparedLook is that of a preparation, or of all shots where they are not split by one.
func preparedLook(state, groups int) format.Look {
	if groups == 1 {
		return format.Look{Name: "All shots", Colour: chart.Grey}
	}
	return format.State(state)
}
