package export

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate"
	"qreplay/internal/summary"
)

// Source is a linear filter on a recording's own samples and stored numbers.
type Source struct {
	Qubit, Filter string
	Dt, Carrier   float64 // s and Hz; Dt is 0 without a time base
	Channels      int
	I, Q          []float64 // Σ(I·i + Q·q) > Threshold means excited
	Threshold     float64
	Baseband      []complex128 // I + iQ without the carrier
	// Evaluate gives the model's best threshold and fidelity for any weights on the same samples.
	Evaluate func(i, q []float64) (threshold, fidelity float64, err error)

	uncut     float64 // the fidelity before Within, or 0
	corrected bool    // Evaluate starts from the counted fidelity
}

// FromEntry takes a linear filter from a calibration. An empty name stands for the optimal one.
func FromEntry(entry *calibrate.Entry, filter calibrate.Filter) (Source, error) {
	if filter == "" {
		filter = summary.OptimalLinear
		if slices.Contains(entry.Filters(), summary.Threshold) {
			filter = summary.Threshold
		}
	}
	w, err := entry.Weights(filter)
	if err != nil {
		return Source{}, err
	}
	s := Source{
		Qubit: entry.Qubit(), Filter: string(filter), Dt: w.Dt, Carrier: w.Carrier, Channels: w.Channels,
		I: w.I, Q: w.Q, Threshold: w.Threshold, Baseband: w.Baseband, Evaluate: entry.Evaluate,
	}
	return s.correctedBy(w.Counted), nil
}

// correctedBy puts the counted fidelity in place of the model's, where the two clearly differ.
// The model then gives only what a change to the weights costs.
func (s Source) correctedBy(counted *calibrate.Estimate) Source {
	const margin = 1.5 // half-widths of the 95% interval, so about 3σ
	model := s.Evaluate
	_, modelled, err := model(s.I, s.Q)
	if err != nil || counted == nil || math.Abs(modelled-counted.Value) <= margin*(counted.High-counted.Low)/2 {
		return s
	}
	s.corrected = true
	s.Evaluate = func(i, q []float64) (threshold, fidelity float64, err error) {
		threshold, fidelity, err = model(i, q)
		return threshold, min(1, counted.Value+fidelity-modelled), err
	}
	return s
}

// Within gives the filter a window of the given length. Integrated shots are taken to be means over it.
// A longer filter is cut there and gets a new threshold, as far from the model's best as the old one was.
func (s Source) Within(window float64) (Source, error) {
	if len(s.I) == 1 {
		s.Dt = window
		return s, nil
	}
	if s.Dt <= 0 {
		return s, errNoTimeBase
	}
	end := math.Floor(window/s.Dt + slack)
	if end > float64(len(s.I)) {
		return s, fmt.Errorf("a window of %s is longer than the record, which is %s", nanoseconds(window), nanoseconds(float64(len(s.I))*s.Dt))
	}
	best, whole, err := s.Evaluate(s.I, s.Q)
	if err != nil {
		return s, err
	}
	s.I = slices.Clone(s.I)
	s.Q = slices.Clone(s.Q)
	s.Baseband = slices.Clone(s.Baseband)
	clear(s.I[int(end):])
	clear(s.Q[int(end):])
	clear(s.Baseband[int(end):])
	if floats.Norm(s.I, 1)+floats.Norm(s.Q, 1) == 0 {
		return s, fmt.Errorf("the %s filter has no weight in the first %s: give a longer window", s.Filter, nanoseconds(window))
	}
	threshold, _, err := s.Evaluate(s.I, s.Q)
	s.Threshold = threshold + s.Threshold - best
	s.uncut = whole
	return s, err
}

var errNoTimeBase = errors.New("the calibration has no time base: calibrate again with --dt")
