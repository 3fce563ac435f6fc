package plan

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/theory"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// PaperSNR is the SNR of the paper's Fig. 3, for curves that are asked for without one.
const PaperSNR = 10

// Report draws the curves at the plan's SNR, or at the one that the boxcar needs.
func (p *Ideal) Report() *document.Document {
	return withCurves(p.Summary(), p.Filters[theory.Boxcar].SNR, p.T1)
}

// Report draws the curves at PaperSNR.
func (t *Table) Report() *document.Document { return withCurves(t.Summary(), PaperSNR, t.Rows[0].T1) }

var windowed = []theory.Filter{theory.Boxcar, theory.Exponential}

// curves draws the paper's Figs. 2 to 5.
type curves struct {
	snr, t1 float64
	window  float64     // the boxcar's best, which sets the range of times
	time    format.Unit // from units of T1 to those shown
}

func withCurves(d *document.Document, snr, t1 float64) *document.Document {
	c := curves{snr: snr, t1: t1, window: theory.Best(theory.Boxcar, snr).Window, time: format.Unit{Symbol: "T1", Factor: 1}}
	if t1 > 0 {
		c.time = format.Prefixed("s", 4*c.window*t1)
		c.time.Factor *= t1
	}
	at := " at an SNR of " + format.Significant(snr, 4)
	d.Add(
		document.Heading("The boxcar's scores"+at), c.scores(),
		document.Heading("The length of the window"+at), c.byWindow(),
		document.Heading("Fidelity against SNR"), c.bySNR(),
		document.Heading("The kernels"+at), document.Figures{c.kernels()},
		document.Note(credit+" The four sections follow its Figs. 2 to 5."),
	)
	return d
}

func (c curves) scores() document.Figures {
	var figures document.Figures
	for _, cut := range []struct {
		name, help string
		factor     float64
	}{
		{"short", "Too short: noise makes the two states overlap.", 0.25},
		{"best", "The best window: overlap and decay cost least together.", 1},
		{"long", "Too long: shots that decay form a tail under the ground peak.", 4},
	} {
		r := theory.AtWindow(theory.Boxcar, c.snr, cut.factor*c.window)
		reach := r.Window + 4*math.Sqrt(r.Window/c.snr)
		scores := floats.Span(make([]float64, 200), -reach, reach)
		ground := make([]float64, len(scores))
		excited := make([]float64, len(scores))
		for i, s := range scores {
			ground[i], excited[i] = theory.Densities(theory.Boxcar, c.snr, r.Window, s)
		}
		figures = append(figures, document.Figure{
			Name: "scores-" + cut.name, Help: cut.help,
			Title: fmt.Sprintf("Window of %s: F = %s", duration(r.Window, c.t1), fidelityText(r.Fidelity)),
			Chart: chart.Chart{
				X: chart.Axis{Label: "Score (signal × T1)"}, Y: chart.Axis{Label: "Probability density", FromZero: true},
				Series: []chart.Series{format.State(0).Series(scores, ground), format.State(1).Series(scores, excited)},
				Rules:  []chart.Rule{{Name: "Threshold", Value: r.Threshold}},
			},
		})
	}
	return figures
}

func (c curves) byWindow() document.Figures {
	axis := chart.Axis{Label: c.time.Label("Window"), FromZero: true}
	fidelity := chart.Chart{X: axis, Y: chart.Axis{Label: "F"}}
	failure := chart.Chart{X: axis, Y: chart.Axis{Label: "Error 1 − F", Log: true}}
	threshold := chart.Chart{X: axis, Y: chart.Axis{Label: "Threshold (signal × T1)"}}
	windows := each(floats.Span(make([]float64, 40), 0.05, 2), func(x float64) float64 { return x * x * c.window })
	for _, f := range append(slices.Clip(windowed), theory.Bayes) {
		readouts := each(windows, func(w float64) theory.Readout { return theory.AtWindow(f, c.snr, w) })
		times := each(readouts, c.shownWindow)
		fidelity.Series = append(fidelity.Series, look(f).Series(times, each(readouts, fidelityOf)))
		failure.Series = append(failure.Series, look(f).Series(times, each(readouts, errorOf)))
		if f != theory.Bayes {
			threshold.Series = append(threshold.Series, look(f).Series(times, each(readouts, thresholdOf)))
		}
	}
	return document.Figures{
		{Name: "fidelity-by-window", Title: "Fidelity", Chart: fidelity,
			Help: "A windowed filter has a best length. The Bayes filter never loses from a longer record."},
		{Name: "error-by-window", Title: "Error", Chart: failure, Help: "The same curves, on a scale that shows small errors."},
		{Name: "threshold-by-window", Title: "Best threshold", Chart: threshold,
			Help: "Decay moves the excited shots towards the ground level, so the best threshold moves that way too."},
	}
}

func (c curves) bySNR() document.Figures {
	snrs := floats.LogSpan(make([]float64, 60), min(0.1, c.snr), max(1e4, c.snr))
	axis := chart.Axis{Label: "SNR in one T1", Log: true}
	here := []chart.Rule{{Name: "SNR " + format.Significant(c.snr, 4), Value: c.snr}}
	errorAxis := chart.Axis{Label: "Error 1 − F", Log: true}
	windowAxis := chart.Axis{Label: c.time.Label("Best window"), Log: true}
	fidelity := chart.Chart{X: axis, Y: chart.Axis{Label: "F", Min: 0, Max: 1}, Rules: here}
	failure := chart.Chart{X: axis, Y: errorAxis, Rules: here}
	window := chart.Chart{X: axis, Y: windowAxis, Rules: here}
	speed := chart.Chart{X: chart.Axis{Label: c.time.Label("Best window, or arming time"), Log: true}, Y: errorAxis}
	for _, f := range filters[1:] {
		readouts := each(snrs, func(snr float64) theory.Readout { return theory.Best(f, snr) })
		errors := each(readouts, errorOf)
		fidelity.Series = append(fidelity.Series, look(f).Series(snrs, each(readouts, fidelityOf)))
		failure.Series = append(failure.Series, look(f).Series(snrs, errors))
		if slices.Contains(windowed, f) {
			window.Series = append(window.Series, look(f).Series(snrs, each(readouts, c.shownWindow)))
			speed.Series = append(speed.Series, look(f).Series(each(readouts, c.shownWindow), errors))
		}
	}

	high := slices.DeleteFunc(slices.Clone(snrs), func(snr float64) bool { return snr < 20 })
	asymptote := format.Look{Name: "Boxcar's asymptote", Colour: chart.Grey, Dash: chart.Dotted}
	limits := each(high, theory.Asymptote)
	failure.Series = append(failure.Series, asymptote.Series(high, each(limits, errorOf)))
	window.Series = append(window.Series, asymptote.Series(high, each(limits, c.shownWindow)))
	errors := speed.Series[0].Y
	arming := each(errors, func(e float64) float64 { return theory.LatchingArmTime(1-e) * c.time.Factor })
	speed.Series = append(speed.Series, format.Look{Name: "Latching", Colour: chart.Grey}.Series(arming, errors))

	return document.Figures{
		{Name: "fidelity-by-snr", Title: "Best fidelity", Chart: fidelity, Help: "Each filter with its best window and threshold."},
		{Name: "error-by-snr", Title: "Least error", Chart: failure, Help: "Decay makes the error fall only as ln(SNR)/SNR."},
		{Name: "window-by-snr", Title: "Best window", Chart: window, Help: "A better detector decides sooner, before the qubit decays."},
		{Name: "error-by-best-window", Title: "Speed against error", Chart: speed,
			Help: "To halve the error, a measurement must be about twice as fast, whether it integrates or latches."},
	}
}

func (c curves) kernels() document.Figure {
	end := 4 * c.window
	shown := func(tau float64) float64 { return tau * c.time.Factor }
	plot := chart.Chart{X: chart.Axis{Label: c.time.Label("Time"), Max: shown(end)}, Y: chart.Axis{Label: "Weight", FromZero: true}}
	for _, f := range windowed {
		times := floats.Span(make([]float64, 40), 0, min(end, theory.Best(f, c.snr).Window))
		weights := each(times, func(tau float64) float64 {
			if f == theory.Boxcar {
				return 1
			}
			return math.Exp(-tau)
		})
		times = append(times, times[len(times)-1], end)
		weights = append(weights, 0, 0)
		plot.Series = append(plot.Series, look(f).Series(each(times, shown), weights))
	}
	times, weights := theory.OptimalKernel(c.snr)
	within, _ := slices.BinarySearch(times, end)
	plot.Series = append(plot.Series, look(theory.OptimalLinear).Series(each(times[:within], shown), weights[:within]))
	return document.Figure{Name: "kernels", Title: "Linear kernels", Chart: plot,
		Help: "The optimal kernel falls smoothly to zero, at about the end of the best boxcar's window."}
}

func (c curves) shownWindow(r theory.Readout) float64 { return r.Window * c.time.Factor }

func fidelityOf(r theory.Readout) float64  { return r.Fidelity }
func errorOf(r theory.Readout) float64     { return 1 - r.Fidelity }
func thresholdOf(r theory.Readout) float64 { return r.Threshold }

func each[From, To any](values []From, f func(From) To) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}
