package diagnose

import (
	"math"
	"math/cmplx"
	"slices"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/summary"
)

const cloudShots = 1000

func narrow[T int | float64](values []T) []float32 {
	narrowed := make([]float32, len(values))
	for i, v := range values {
		narrowed[i] = float32(v)
	}
	return narrowed
}

// drawShots gives the figures that need no model.
func (a *assessment) drawShots() {
	front, figures := a.detector.Front, a.Figures
	if !a.detector.Integrated() {
		figures.BinEdges, figures.Kernels = front.Edges, map[summary.Filter]summary.Trace{}
		for _, mean := range a.trained.Records.Means {
			figures.Means = append(figures.Means, a.trace(a.trained.Records.Edges, mean, a.units.Signal))
		}
		for _, name := range a.detector.ExportableFilters() {
			if kind, _ := name.Kind(); kind != summary.GivenRetuned {
				figures.Kernels[name] = a.kernelTrace(a.detector.BinnedKernel(name))
			}
		}
		a.drawCurves()
	}
	figures.Learning = a.trained.Learning
	for _, tiles := range a.trained.Shots.Thinned(cloudShots) {
		figures.Clouds = append(figures.Clouds, a.cloud(tiles))
	}
}

// trace has a point in the middle of each bin.
func (a *assessment) trace(edges []int, baseband []float64, convert func(output int, v float64) float64) summary.Trace {
	front := a.detector.Front
	var t summary.Trace
	for b := range len(edges) - 1 {
		z := features.Complex(baseband, b, front.Outputs())
		t.Time, t.I = append(t.Time, float32(edges[b]+edges[b+1])/2), append(t.I, float32(convert(0, real(z))))
		if front.Outputs() == 2 {
			t.Q = append(t.Q, float32(convert(1, imag(z))))
		}
	}
	return t
}

func (a *assessment) kernelTrace(kernel []float64) summary.Trace {
	front := a.detector.Front
	perSample, perBin, peak := front.Baseband(kernel), make([]float64, len(kernel)), math.SmallestNonzeroFloat64
	for b, start := range front.Edges[:front.Bins()] {
		features.SetComplex(perBin, b, front.Outputs(), perSample[start])
		peak = max(peak, cmplx.Abs(perSample[start]))
	}
	return a.trace(front.Edges, perBin, func(_ int, v float64) float64 { return v / peak })
}

// cloud is the shots' mean I and Q over the boxcar's window.
func (a *assessment) cloud(tiles hmm.Tiles) summary.Curve {
	var axes [2][]float32
	kernels := a.detector.MeanKernels()
	for output := range a.detector.Front.Outputs() {
		axes[output] = tiles.Project(nil, kernels[output])
		for i, v := range axes[output] {
			axes[output][i] = float32(a.units.Signal(output, float64(v)))
		}
	}
	return summary.Curve{X: axes[0], Y: axes[1]}
}

func (a *assessment) drawCurves() {
	e := a.trained.Evidence
	a.Figures.FidelityByTime = map[summary.Filter]summary.Curve{}
	for name, errs := range e.Errors {
		var curve summary.Curve
		for k, err := range errs {
			curve.X, curve.Y = append(curve.X, float32(e.Ends[k])), append(curve.Y, float32(1-err))
		}
		a.Figures.FidelityByTime[name] = curve
	}
}

// drawModel gives the figures of the model and of its checks.
func (a *assessment) drawModel(m *hmm.Model) {
	figures, e := a.Figures, &a.trained.Evidence
	for level := range m.Preparations() {
		figures.Model = append(figures.Model, a.levelTrace(m, level))
	}
	figures.Examples = e.Examples
	if values := e.Checks.Autocorrelation(); len(values) > 0 {
		// The fitted noise carries sampling error of its own, about as much again in variance.
		band := summary.Z95 * math.Sqrt(2/slices.Min(e.Checks.Pairs))
		figures.Autocorrelation = &summary.Autocorrelation{Values: narrow(values), Band: float32(band)}
	}
	if e.Checks.Observed != nil {
		figures.Decays = &summary.Decays{Observed: narrow(e.Checks.Observed), Expected: narrow(e.Checks.Expected)}
	}
}

// levelTrace is the record of a qubit that stays in one level.
func (a *assessment) levelTrace(m *hmm.Model, level int) summary.Trace {
	record := m.Baseband(m.Ground)
	for i, contrast := range m.Contrast[level] {
		record[i] += contrast
	}
	return a.trace(m.Edges, record, a.units.Signal)
}
