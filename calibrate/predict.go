package calibrate

import (
	"errors"
	"fmt"
	"math"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/summary"
)

// Change is a what-if. A zero leaves that thing as it was measured.
type Change struct {
	T1     float64 // seconds
	GainDB float64 // in SNR per unit time
	Window float64 // the record's length in seconds, at most the calibrated one
}

// Prediction is a filter's fidelity F after a Change, with its best window in seconds.
// The interval carries the uncertainty of the calibration.
type Prediction struct {
	Filter     Filter
	Fidelity   Estimate
	Start, End float64
}

const simulatedShots = 1 << 18

// Predict gives each filter's fidelity with the fitted cavity, noise and preparation errors, after a change.
func (e *Entry) Predict(c Change) ([]Prediction, error) {
	stored, err := e.open()
	if err != nil {
		return nil, err
	}
	m, err := e.changed(c)
	if err != nil {
		return nil, err
	}
	policy := detector.Of(stored).Policy()
	designer := linear.NewDesigner(m, nil, policy)
	filters := designer.Design()
	var predictions []Prediction
	for _, name := range append(linear.Windowed(), summary.OptimalLinear) {
		f := filters[name]
		fidelity := designer.Problem.Project(f.Kernel, 0).Merit(f.Threshold, 0.5)
		predictions = append(predictions, Prediction{
			name, bounded(fidelity, e.spread(m, f, c)), float64(m.Edges[f.Start]) * stored.Dt, float64(m.Edges[f.End]) * stored.Dt,
		})
	}
	optimal := filters[summary.OptimalLinear]
	errs := hmm.PredictBayes(m, math.Log((1-policy.Prior)/policy.Prior), optimal.Kernel, simulatedShots)
	bayes := bounded(1-errs.Total(), math.Hypot(errs.StdErr, e.spread(m, optimal, c)))
	return append(predictions, Prediction{summary.Bayes, bayes, 0, m.Length() * stored.Dt}), nil
}

func bounded(fidelity, stdErr float64) Estimate {
	estimate := summary.Normal(fidelity, stdErr)
	estimate.High = min(1, estimate.High)
	return estimate
}

func (e *Entry) changed(c Change) (*hmm.Model, error) {
	stored := e.stored()
	m := detector.Of(stored).Model
	switch {
	case detector.Of(stored).Integrated():
		return nil, errors.New("the calibration is of integrated shots, which say nothing of time: a what-if needs traces")
	case m == nil:
		return nil, errNoModel
	case stored.SNR == nil:
		return nil, errors.New("the calibration found no contrast between the states, so nothing can be predicted from it")
	case stored.Dt == 0 && (c.T1 != 0 || c.Window != 0):
		return nil, errors.New("the calibration has no time base: calibrate again with Selection.Dt")
	case c.T1 < 0 || c.Window < 0 || !(math.Abs(c.GainDB) <= 60):
		return nil, errors.New("T1 and the window must be positive, and the gain within ±60 dB")
	}
	m = m.WithNoise(math.Pow(10, -c.GainDB/10))
	if c.T1 > 0 {
		m.Jumps[hmm.Decay].Rate = stored.Dt / c.T1
	}
	if c.Window == 0 {
		return m, nil
	}
	samples := math.Round(c.Window / stored.Dt)
	if samples < 1 || samples > m.Length() {
		return nil, fmt.Errorf("a window of %.4g s is outside the calibrated record, which runs from %.4g to %.4g s: calibrate on a record that is long enough",
			c.Window, stored.Dt, m.Length()*stored.Dt)
	}
	return m.Shortened(int(samples)), nil
}

// spread is the standard error of a filter's predicted F. It moves each measured figure by its own standard error,
// and ignores that they trade off, which errs on the wide side.
func (e *Entry) spread(m *hmm.Model, f *linear.Filter, c Change) float64 {
	stored := e.stored()
	fidelity := func(m *hmm.Model) float64 {
		return hmm.NewTwoClass(m, 0, 1).Project(f.Kernel, 0).Merit(f.Threshold, 0.5)
	}
	base := fidelity(m)
	relative := func(estimates ...*Estimate) float64 {
		for _, estimate := range estimates {
			if estimate != nil && estimate.Known() {
				return estimate.StdErr() / estimate.Value
			}
		}
		return 1
	}
	spread := fidelity(m.WithNoise(1+relative(stored.SNRPerSecond, stored.SNRPerSample))) - base
	for jump, change := range []float64{relative(stored.T1, stored.T1Samples), relative(stored.UpRate)} {
		if moved := m.Clone(); jump != hmm.Decay || c.T1 == 0 {
			moved.Jumps[jump].Rate *= 1 + change
			spread = math.Hypot(spread, fidelity(moved)-base)
		}
	}
	for _, wrongStart := range []*Estimate{stored.Thermal, stored.ExcitedPrepError} {
		if wrongStart != nil {
			spread = math.Hypot(spread, base*wrongStart.StdErr())
		}
	}
	return spread
}
