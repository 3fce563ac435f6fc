// Package export turns a linear filter into the integration weights and threshold that a controller takes.
//
// With z = I + iQ the baseband signal and w the weights, the score is s = Re Σ conj(w)·z throughout,
// and a score above the threshold means excited.
package export

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Format is the version of the files that this release writes.
const Format = 1

// Target names a kind of file.
type Target string

// The plain files, which are on the recording's own samples, and the controllers.
const (
	JSON  Target = "json"
	CSV   Target = "csv"
	NPY   Target = "npy"
	OPX   Target = "opx"
	SHFQA Target = "shfqa"
	Qblox Target = "qblox"
	QICK  Target = "qick"
)

// Targets lists every target.
func Targets() []Target { return []Target{JSON, CSV, NPY, OPX, SHFQA, Qblox, QICK} }

// Controller reports whether the target has a grid and a range of its own.
func (t Target) Controller() bool { return !slices.Contains([]Target{JSON, CSV, NPY}, t) }

// Options describes the controller where it differs from the recording.
type Options struct {
	// InputScale is the controller's input for a stored 1, and 0 means 1. A negative one negates the weights,
	// so that a high result still means excited.
	InputScale float64
	Name       string   // OPX: what the names of the weights begin with; empty for the qubit's name
	Carrier    *float64 // SHFQA: the frequency to put in the weights; nil keeps the recording's
	// DemodulationGain is what a Qblox sequencer multiplies the recorded signal by. 0 chooses by the kind of shots.
	DemodulationGain float64
	Rate             float64 // QICK: decimated samples a second; 0 keeps the recording's
	MaxWeights       int     // QICK: the size of the firmware's weight memory; 0 if it is not known
}

// Result is a file, with what its user should know.
type Result struct {
	Data          []byte
	Before, After float64 // the model's fidelity for the source, and for the file; NaN without a model
	Threshold     float64 // as it stands in the file
	Shape         string  // such as "12 segments over 820 ns"
	Notes         []string
	Warnings      []string
}

// tolerableLoss is the loss of fidelity beyond which an export warns.
const tolerableLoss = 0.002

// job is one export.
type job struct {
	Source
	options  Options
	target   Target
	fidelity float64
	// thresholdShift is the source's threshold less the model's best. A prior or a fit to the shots moves it.
	thresholdShift float64
}

// Build makes the target's file.
func Build(s Source, target Target, o Options) (Result, error) {
	best, fidelity, err := s.Evaluate(s.I, s.Q)
	switch {
	case !target.Controller():
		if err != nil {
			fidelity = math.NaN() // Weights that are not changed need no model.
		}
	case err != nil:
		return Result{}, err
	case s.Dt <= 0 && len(s.I) == 1:
		return Result{}, errors.New("integrated shots do not say how long they are: give the integration time with --window")
	case s.Dt <= 0:
		return Result{}, errNoTimeBase
	}
	if o.InputScale == 0 {
		o.InputScale = 1
	}
	j := job{Source: s, options: o, target: target, fidelity: fidelity, thresholdShift: s.Threshold - best}
	r, err := j.build()
	if loss := r.Before - r.After; err == nil && loss > tolerableLoss {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the controller's grid and range cost %.4f in fidelity", loss))
	}
	return r, err
}

func (j job) build() (Result, error) {
	switch j.target {
	case JSON:
		return j.json()
	case CSV:
		return j.plain(j.csv()), nil
	case NPY:
		return j.plain(j.npy()), nil
	case OPX:
		return j.opx()
	case SHFQA:
		return j.shfqa()
	case Qblox:
		return j.qblox()
	case QICK:
		return j.qick()
	}
	return Result{}, fmt.Errorf("there is no target %q", j.target)
}

// header begins every JSON file.
type header struct {
	Format     int      `json:"format"`
	Target     Target   `json:"target"`
	Qubit      string   `json:"qubit"`
	Filter     string   `json:"filter"`
	Fidelity   *float64 `json:"predicted_fidelity"`    // nil without a model
	InputScale float64  `json:"input_scale,omitempty"` // where it is not 1
}

func (j job) header(fidelity float64) header {
	h := header{Format: Format, Target: j.target, Qubit: j.Qubit, Filter: j.Filter}
	if !math.IsNaN(fidelity) {
		h.Fidelity = &fidelity
	}
	if j.options.InputScale != 1 {
		h.InputScale = j.options.InputScale
	}
	return h
}

type jsonFile interface {
	plainFile | opxFile | shfqaFile | qbloxFile | qickFile
}

// withFile completes a result.
func withFile[F jsonFile](r Result, file F) (Result, error) {
	data, err := json.Marshal(file)
	r.Data = append(data, '\n')
	return r, err
}
