package replay

import (
	"errors"
	"fmt"
	"slices"

	"qreplay/internal/crosstalk"
	"qreplay/internal/drift"
	"qreplay/internal/reference"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Calibration is the content of calibration.json.
type Calibration struct {
	Format  int      `json:"format"`
	Entries []*Entry `json:"calibrations"`
}

// Entry is the calibration of one qubit at one sweep point.
type Entry struct {
	File        string        `json:"file"`
	Qubit       string        `json:"qubit"`
	Sweep       summary.Sweep `json:"sweep"`
	Point       int           `json:"point"`
	Recommended bool          `json:"recommended"`
	// Line is shared by the qubits that were read at once, in the same shots.
	Line  int            `json:"line"`
	Dt    float64        `json:"dt_s"` // 0 without a time base
	Units shots.Units    `json:"units"`
	Best  summary.Filter `json:"best"`
	summary.Device

	// PhaseReference turns each shot back first. Units and all that follows are those of the signal that it gives.
	PhaseReference *reference.Correction `json:"phase_reference,omitempty"`
	// Crosstalk is taken out of the shots before the detector sees them.
	Crosstalk []crosstalk.Term `json:"crosstalk,omitempty"`
	Detector  Detector         `json:"detector"`
	// Mean is the average of the stored values less the centre, midway between ground and excited,
	// and SampleVariance the noise on one of them. They serve weights that vary within the detector's bins.
	Mean           []float32 `json:"mean_record"`
	SampleVariance float64   `json:"sample_variance"`
	// Reference describes the shots as each filter sorted them, to tell when the calibration has gone stale.
	Reference map[summary.Filter]*drift.Moments `json:"reference,omitempty"`
	// Evidence is nil in format 1.
	Evidence *Evidence `json:"evidence,omitempty"`
}

// Qubits lists the calibrated qubits.
func (c *Calibration) Qubits() []string {
	var names []string
	for _, entry := range c.Entries {
		if !slices.Contains(names, entry.Qubit) {
			names = append(names, entry.Qubit)
		}
	}
	return names
}

// Filter checks that the entry has a filter. An empty name stands for its best.
func (e *Entry) Filter(name summary.Filter) (summary.Filter, error) {
	if name == "" {
		name = e.Best
	}
	if filters := e.Detector.Filters(); !slices.Contains(filters, name) {
		return "", fmt.Errorf("the calibration has no filter %q: choose one of %s", name, filters)
	}
	return name, nil
}

// StandsAlone is an error if the entry's filters need the shots of other qubits.
func (e *Entry) StandsAlone() error {
	if len(e.Crosstalk) > 0 {
		return fmt.Errorf("the filters of qubit %q need the shots of %q too, to take out its crosstalk: calibrate with Options.KeepCrosstalk", e.Qubit, e.Crosstalk[0].Qubit)
	}
	return nil
}

// NoteCrosstalk says in a result's assumptions whose crosstalk was taken out.
func NoteCrosstalk(r *summary.Result, terms []crosstalk.Term) {
	for _, term := range terms {
		note := fmt.Sprintf("The crosstalk from %s into %s was taken out; --keep-crosstalk leaves it in.", term.Qubit, r.Qubit)
		r.Input.Assumed = append(slices.Clone(r.Input.Assumed), note)
	}
}

// Sealed holds a value for a public type, which thereby exports none of this format.
// Only packages that can name Sealed can convert to it and look inside.
type Sealed[T any] struct{ inside *T }

// Seal wraps a value.
func Seal[T any](inside *T) Sealed[T] { return Sealed[T]{inside} }

// Open unwraps it. A public type's nil pointer or zero value holds nothing, which is an error.
func Open[T any](s *Sealed[T]) (*T, error) {
	if s == nil || s.inside == nil {
		return nil, errors.New("the calibration is empty: get one from calibrate.Run or calibrate.Load")
	}
	return s.inside, nil
}
