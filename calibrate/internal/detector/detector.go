// Package detector holds everything that turns one qubit's stored shots into states: it fits the filters, applies them,
// and reads them back from a calibration.
package detector

import (
	"errors"
	"fmt"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/mixture"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Detector is a front end with the model and the filters that were fitted behind it. It is a replay.Detector.
type Detector struct {
	Front  *features.FrontEnd `json:"front_end"`
	Screen features.Screen    `json:"screen"`
	States int                `json:"states"`
	// Prior is the probability of the excited state that the thresholds assume.
	Prior    float64 `json:"excited_prior"`
	Unbiased bool    `json:"unbiased"`

	Linear map[summary.Filter]*linear.Filter `json:"linear_filters"`
	// Traces have a Model and integrated shots a Mixture, unless its fit failed.
	Model   *hmm.Model     `json:"model,omitempty"`
	Mixture *mixture.Model `json:"mixture,omitempty"`
	// LogOddsThreshold is the threshold of the model's own filter.
	LogOddsThreshold float64 `json:"log_odds_threshold"`
	// Others are the filters that do not come from the model.
	Others Stored `json:"other_filters,omitempty"`
	Extras
}

// Policy says which errors the thresholds minimise.
func (d *Detector) Policy() threshold.Policy {
	return threshold.Policy{Prior: d.Prior, Unbiased: d.Unbiased}
}

// Integrated reports whether shots have no time axis.
func (d *Detector) Integrated() bool { return d.Front.Samples == 1 }

// Info describes the detector and the shots that it is for.
func (d *Detector) Info() replay.Info {
	front := d.Front
	return replay.Info{
		Samples: front.Samples, Channels: front.Channels, Live: front.Live, Outputs: front.Outputs(), Bins: front.Bins(), Carrier: front.Carrier,
		States: d.States, Prior: d.Prior, Unbiased: d.Unbiased, Leaks: d.Leaks(),
		Analogue: d.Screen.Analogue, Span: d.Screen.High - d.Screen.Low, DropsRepeats: d.Screen.DropRepeats, ChanceRepeats: d.Screen.ChanceRepeats,
	}
}

// Validate checks a detector that was read from a file.
func (d *Detector) Validate() error {
	if d == nil || d.Front == nil {
		return errors.New("it has no front end")
	}
	if err := d.Front.Validate(); err != nil {
		return err
	}
	if err := d.validateExtras(); err != nil {
		return err
	}
	switch {
	case d.States < 2 || d.States > 3 || !(d.Prior > 0 && d.Prior < 1):
		return errors.New("its number of states or its prior is impossible")
	case d.Integrated() && d.Model != nil, !d.Integrated() && d.Mixture != nil:
		return errors.New("its model is for another kind of shot")
	}
	for _, name := range d.Filters() {
		filter := d.Filter(name)
		if method, _ := methodOf(name); method < 0 || filter == nil {
			return fmt.Errorf("its filter %q is empty, or of no known kind", name)
		}
		if err := filter.Validate(d); err != nil {
			return fmt.Errorf("filter %s: %w", name, err)
		}
	}
	if model := d.model(); model != nil {
		return model.validate(d)
	}
	return nil
}

// MeanKernels gives the kernels for the mean I and Q over the boxcar's window, or for an integrated shot itself.
// A change a·x + b of the signal chain changes that mean in the same way.
func (d *Detector) MeanKernels() [2][]float64 {
	front := d.Front
	start, end := 0, 1
	if boxcar := d.Linear[summary.Boxcar]; boxcar != nil {
		start, end = boxcar.Start, boxcar.End
	}
	window := float64(front.Edges[end] - front.Edges[start])
	kernels := [2][]float64{make([]float64, front.Features()), make([]float64, front.Features())}
	for b := start; b < end; b++ {
		for output := range front.Outputs() {
			kernels[output][b*front.Outputs()+output] = float64(front.Edges[b+1]-front.Edges[b]) / window
		}
	}
	return kernels
}
