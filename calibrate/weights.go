package calibrate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
)

// Weights is a linear filter on the calibrated file's own samples and stored numbers.
type Weights struct {
	Dt       float64 // seconds; 0 without a time base
	Carrier  float64 // hertz
	Channels int
	// Σ (I·i + Q·q) > Threshold means excited. Q is zeros for one channel.
	I, Q      []float64
	Threshold float64
	// Baseband is the same weights without the carrier: I[n] + iQ[n] = Baseband[n]·exp(2πi·Carrier·n·Dt).
	// One channel takes the real part.
	Baseband []complex128
	// Counted is F on the calibration's held-out shots. It is nil with three states, and for a calibration of format 1.
	Counted *Estimate
}

// Weights gives a linear filter's two-state weights.
func (e *Entry) Weights(filter Filter) (Weights, error) {
	stored, err := e.open()
	if err != nil {
		return Weights{}, err
	}
	d := detector.Of(stored)
	filter, err = stored.Filter(filter)
	if err = cmp.Or(err, stored.StandsAlone()); err != nil {
		return Weights{}, err
	}
	front := d.Front
	f, exportable := d.Filter(filter).(detector.Exportable)
	if !exportable {
		return Weights{}, fmt.Errorf("the %s filter is not linear, so it has no weights: choose one of %s", filter, d.ExportableFilters())
	}
	w := Weights{
		Dt: stored.Dt, Channels: front.Channels, I: make([]float64, front.Samples), Q: make([]float64, front.Samples), Baseband: f.Baseband(d),
	}
	if stored.Dt > 0 {
		w.Carrier = front.Carrier / stored.Dt
	}
	if confusion := stored.Confusion(filter, false); stored.Evidence != nil && len(confusion) == 2 {
		w.Counted = replay.Fidelity(confusion)
	}
	weights, threshold := f.Stored(d)
	w.Threshold = threshold
	for i, weight := range weights {
		[2][]float64{w.I, w.Q}[i%front.Channels][i/front.Channels] = weight
	}
	// With a dead channel, a carrier of unknown frequency, or a user's weights, the weights are their own baseband.
	if len(front.Live) < front.Channels || w.Carrier == 0 || w.Baseband == nil {
		w.Carrier = 0
		w.Baseband = make([]complex128, front.Samples)
		for n := range w.Baseband {
			w.Baseband[n] = complex(w.I[n], w.Q[n])
		}
	}
	return w, nil
}

// Evaluate gives the model's best threshold and its F for any weights on the calibrated file's samples.
func (e *Entry) Evaluate(i, q []float64) (threshold, fidelity float64, err error) {
	stored, err := e.open()
	if err != nil {
		return 0, 0, err
	}
	d := detector.Of(stored)
	front := d.Front
	if len(i) != front.Samples || len(q) != front.Samples {
		return 0, 0, fmt.Errorf("the weights have %d and %d samples, and the record has %d", len(i), len(q), front.Samples)
	}
	weights := make([]float64, front.Samples*front.Channels)
	for k := range weights {
		weights[k] = [2][]float64{i, q}[k%front.Channels][k/front.Channels]
	}
	if size := floats.Norm(weights, 2); size == 0 || math.IsNaN(size) || math.IsInf(size, 0) {
		return 0, 0, errors.New("the weights are all zero, or not finite")
	}
	// The model knows the part of the weights that is constant on its bins. The rest sees the mean record and white noise.
	kernel := front.Contract(weights)
	shift := front.AtCentre(weights)
	var variance float64
	for k, binned := range front.Expand(kernel) {
		rest := weights[k] - binned
		shift += rest * float64(stored.Mean[k])
		if len(front.Live) == front.Channels || k%front.Channels == front.Live[0] {
			variance += rest * rest * stored.SampleVariance
		}
	}
	switch {
	case d.Model != nil:
		designer := linear.NewDesigner(d.Model, nil, d.Policy())
		projection := designer.Problem.Project(kernel, variance)
		threshold, _ = designer.JudgeProjection(projection)
		return threshold + shift, projection.Merit(threshold, 0.5), nil
	case d.Mixture != nil:
		var axis iq.Point
		copy(axis[:], kernel)
		threshold, fidelity = d.Mixture.Evaluate(axis, d.Policy())
		return threshold + shift, fidelity, nil
	}
	return 0, 0, errNoModel
}

var errNoModel = errors.New("the calibration has no model, since its fit failed: calibrate on more shots")
