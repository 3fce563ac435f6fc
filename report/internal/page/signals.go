package page

import (
	"math"
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) timeAxis() chart.Axis {
	return chart.Axis{Label: r.sampleUnit().Label("Time"), FromZero: true, Whole: r.Dt == nil}
}

// peak is the largest finite magnitude.
func peak(lists ...[]float32) float64 {
	largest := 0.0
	for _, v := range slices.Concat(lists...) {
		if finite(float64(v)) {
			largest = max(largest, math.Abs(float64(v)))
		}
	}
	return largest
}

// traceUnit suits the largest signal of the traces.
func (r result) traceUnit(traces []summary.Trace) format.Unit {
	largest := 0.0
	for _, trace := range traces {
		largest = max(largest, peak(trace.I, trace.Q))
	}
	return r.signalUnit(largest)
}

func (r result) meanFigures() []document.Figure {
	data := r.figures()
	unit := r.traceUnit(slices.Concat(data.Means, data.Model))
	figure := func(channel string, of func(summary.Trace) []float32) document.Figure {
		plot := chart.Chart{X: r.timeAxis(), Y: chart.Axis{Label: unit.Label(channel)}}
		add := func(look format.Look, trace summary.Trace, faint bool) {
			if len(of(trace)) > 0 {
				series := look.Series(scaled(trace.Time, r.sampleUnit().Factor), scaled(of(trace), unit.Factor))
				series.Faint = faint
				plot.Series = append(plot.Series, series)
			}
		}
		for state, trace := range data.Means {
			add(preparedLook(state, len(data.Means)), trace, len(trace.Time) > 100)
		}
		for state, trace := range data.Model {
			look := format.State(state)
			add(format.Look{Name: look.Name + ", model", Colour: look.Colour, Dash: chart.Dashed}, trace, false)
		}
		help := "The average of a sample of each preparation, at baseband."
		if len(data.Model) > 0 {
			help += " Jumps and failed preparations make it differ from the model, which shows a qubit that keeps its state."
		}
		if len(data.Model) > 0 && len(r.CrossFidelity) > 0 {
			help += " The ripple in the model is the mean of the other qubits' tones."
		}
		return document.Figure{Name: "mean-" + channel, Title: "Mean traces, " + channel, Help: help, Chart: plot}
	}
	i := figure("I", func(t summary.Trace) []float32 { return t.I })
	q := figure("Q", func(t summary.Trace) []float32 { return t.Q })
	if q.Chart.Empty() {
		i.Name = "mean"
		i.Title = "Mean traces"
		i.Chart.Y.Label = unit.Label("Signal")
	}
	return []document.Figure{i, q}
}

// binned draws a line that has one value for each of the model's bins as steps, since it is constant over each.
func (r result) binned(line chart.Series) chart.Series {
	edges, values := r.figures().BinEdges, line.Y
	if len(edges) != len(values)+1 {
		return line
	}
	factor := r.sampleUnit().Factor
	line.X = nil
	line.Y = nil
	for i, v := range values {
		line.X = append(line.X, float64(edges[i])*factor, float64(edges[i+1])*factor)
		line.Y = append(line.Y, v, v)
	}
	return line
}

// kernelFigures turns two-channel weights to the readout axis, where their shapes can be compared.
func (r result) kernelFigures() []document.Figure {
	kernels := r.figures().Kernels
	first := document.Figure{
		Name: "kernels", Title: "Filter weights", Chart: chart.Chart{X: r.timeAxis(), Y: chart.Axis{Label: "Weight (peak = 1)", FromZero: true}},
		Help: "The weight that each linear filter gives to a sample. The best weights fall with time, because later samples say less about the initial state.",
	}
	second := first
	second.Name = "kernels-quadrature"
	second.Help = "The other quadrature matters while the cavity rings up, and where its noise is correlated with the first's."
	names, angle := [2]string{", I", ", Q"}, 0.0
	if known(r.IQAngle) {
		names = [2]string{" along the readout axis", " across the readout axis"}
		angle = r.IQAngle.Value
	}
	for _, name := range inOrder(kernels) {
		k := kernels[name]
		times := scaled(k.Time, r.sampleUnit().Factor)
		along := scaled(k.I, 1)
		across := scaled(k.Q, 1)
		if len(across) == len(along) {
			sin, cos := math.Sincos(angle)
			for i := range along {
				along[i], across[i] = cos*along[i]+sin*across[i], cos*across[i]-sin*along[i]
			}
			second.Chart.Series = append(second.Chart.Series, r.binned(format.Filter(name).Series(times, across)))
		}
		first.Chart.Series = append(first.Chart.Series, r.binned(format.Filter(name).Series(times, along)))
	}
	if !second.Chart.Empty() {
		first.Title = first.Title + names[0]
		second.Title = second.Title + names[1]
		second.Chart.Y.Min = -1.08
		second.Chart.Y.Max = 1.08
	}
	return []document.Figure{first, second}
}

func (r result) exampleFigures() []document.Figure {
	var figures []document.Figure
	factor := r.sampleUnit().Factor
	for _, example := range r.figures().Examples {
		signal := chart.Series{Name: "Signal", Colour: format.State(example.State).Colour, Faint: true,
			X: scaled(example.Signal.X, factor), Y: scaled(example.Signal.Y, 1)}
		posterior := chart.Series{Name: "P(prepared excited)", Colour: format.Filter(summary.Bayes).Colour, OnRight: true,
			X: scaled(example.Posterior.X, factor), Y: scaled(example.Posterior.Y, 1)}
		reach := 1.08 * max(1, peak(example.Signal.Y))
		figures = append(figures, document.Figure{
			Name: "example " + example.Title, Title: example.Title,
			Help: "One shot along the readout axis, and the Bayes filter's probability from the record up to that time. Wider time bins are less noisy.",
			Chart: chart.Chart{
				X: r.timeAxis(), Y: chart.Axis{Label: "Signal (ground −1, excited +1)", Min: -reach, Max: reach},
				Right:  &chart.Axis{Label: "Probability", Min: -0.04, Max: 1.04},
				Series: []chart.Series{r.binned(signal), posterior},
				Rules:  []chart.Rule{{Value: -1, Horizontal: true}, {Value: 1, Horizontal: true}},
			},
		})
	}
	return figures
}
