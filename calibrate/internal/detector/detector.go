// Package detector holds everything that turns one qubit's stored shots into states, and applies it.
package detector

import (
	"errors"
	"fmt"
	"math"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/mixture"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Detector is a front end with the filters that were fitted behind it. Traces have a Model, unless its fit failed;
// integrated shots have a Mixture.
type Detector struct {
	Front  *features.FrontEnd `json:"front_end"`
	Screen features.Screen    `json:"screen"`
	States int                `json:"states"`
	// Prior is the probability of the excited state that the thresholds assume.
	Prior    float64 `json:"excited_prior"`
	Unbiased bool    `json:"unbiased"`

	Linear  map[summary.Filter]*linear.Filter `json:"linear_filters"`
	Model   *hmm.Model                        `json:"model,omitempty"`
	Mixture *mixture.Model                    `json:"mixture,omitempty"`
	// LogOddsThreshold is the threshold of the Bayes or mixture filter.
	LogOddsThreshold float64 `json:"log_odds_threshold"`
}

// Policy says which errors the thresholds minimise.
func (d *Detector) Policy() threshold.Policy {
	return threshold.Policy{Prior: d.Prior, Unbiased: d.Unbiased}
}

// Integrated reports whether shots have no time axis.
func (d *Detector) Integrated() bool { return d.Front.Samples == 1 }

// Leaks reports whether the shots showed a state that nobody prepared.
func (d *Detector) Leaks() bool {
	return d.Model != nil && d.Model.Leaks() || d.Mixture != nil && d.Mixture.Leaks()
}

// Filters lists the filters, simplest first.
func (d *Detector) Filters() []summary.Filter {
	var names []summary.Filter
	for _, name := range summary.AllFilters() {
		if d.Linear[name] != nil || name == summary.Bayes && d.Model != nil || name == summary.Mixture && d.Mixture != nil {
			names = append(names, name)
		}
	}
	return names
}

// LogOdds turns a filter's score into the log-likelihood ratio of the excited preparation over the ground one.
func (d *Detector) LogOdds(name summary.Filter) func(score float32) float32 {
	if f := d.Linear[name]; f != nil {
		return func(score float32) float32 { return float32(f.LogOddsAt(float64(score))) }
	}
	return func(score float32) float32 { return score + float32(d.LogOddsThreshold) }
}

// StoredWeights gives a linear filter on a shot's stored values: Σ weight·value > threshold means excited.
func (d *Detector) StoredWeights(f *linear.Filter) (weights []float64, threshold float64) {
	weights = d.Front.Expand(f.Kernel)
	return weights, f.Threshold + d.Front.AtCentre(weights)
}

// Validate checks a detector that was read from a file.
func (d *Detector) Validate() error {
	if d == nil || d.Front == nil {
		return errors.New("it has no front end")
	}
	if err := d.Front.Validate(); err != nil {
		return err
	}
	required := linear.Windowed()
	if d.Integrated() {
		required = []summary.Filter{summary.Threshold}
	} else if d.Model != nil {
		required = append(required, summary.OptimalLinear)
	}
	switch {
	case d.States < 2 || d.States > 3 || !(d.Prior > 0 && d.Prior < 1):
		return errors.New("its number of states or its prior is impossible")
	case len(d.Linear) != len(required) || d.Integrated() && d.Model != nil || !d.Integrated() && d.Mixture != nil:
		return errors.New("its filters are for another kind of shot")
	}
	for _, name := range required {
		if err := d.Linear[name].Validate(d.Front.Bins(), d.Front.Features(), d.States); err != nil {
			return fmt.Errorf("filter %s: %w", name, err)
		}
	}
	return d.validateModel()
}

func (d *Detector) validateModel() error {
	switch {
	case d.Model != nil && d.Model.Preparations() != d.States, d.Mixture != nil && d.Mixture.States() != d.States:
		return errors.New("its model is for another number of states")
	case d.Model != nil:
		return d.Model.Validate(d.Front)
	case d.Mixture != nil:
		return d.Mixture.Validate()
	}
	return nil
}

// Rescaled is the detector for a file that stores the same signal with another gain and offset.
func (d *Detector) Rescaled(from, to shots.Units) (*Detector, error) {
	if from == to {
		return d, nil
	}
	front, rescaled := *d.Front, *d
	ratio := to.Gain[0] / from.Gain[0]
	low, high := math.Inf(1), math.Inf(-1)
	for c := range front.Channels {
		if math.Abs(to.Gain[c]/from.Gain[c]/ratio-1) > 1e-6 || !(ratio > 0) {
			return nil, errors.New("its channels are scaled differently from those of the calibration")
		}
		convert := func(v float64) float64 { return (from.Gain[c]*v + from.Offset[c] - to.Offset[c]) / to.Gain[c] }
		front.Centre[c] = convert(front.Centre[c])
		low, high = min(low, convert(d.Screen.Low)), max(high, convert(d.Screen.High))
	}
	front.Gain *= ratio
	rescaled.Front, rescaled.Screen.Low, rescaled.Screen.High = &front, low, high
	return &rescaled, nil
}

// MeanKernels gives the kernels for the mean I and Q over the boxcar's window, or for an integrated shot itself.
// A change a·x + b of the signal chain changes that mean in the same way.
func (d *Detector) MeanKernels() [2][]float64 {
	front, start, end := d.Front, 0, 1
	if boxcar := d.Linear[summary.Boxcar]; boxcar != nil {
		start, end = boxcar.Start, boxcar.End
	}
	kernels := [2][]float64{make([]float64, front.Features()), make([]float64, front.Features())}
	for b := start; b < end; b++ {
		for output := range front.Outputs() {
			kernels[output][b*front.Outputs()+output] = float64(front.Edges[b+1]-front.Edges[b]) / float64(front.Edges[end]-front.Edges[start])
		}
	}
	return kernels
}
