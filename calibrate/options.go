package calibrate

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/shots"
)

// Options are the choices that the data do not make. The zero value detects or fits everything.
type Options struct {
	// Tones are the carriers in hertz, one for each qubit of a line.
	Tones []float64
	// T1 is the lifetime under the readout drive in seconds, where it is known from elsewhere.
	T1 float64
	// QubitFrequency, in hertz, turns the thermal population into a temperature.
	QubitFrequency float64
	// Prior is the probability of the excited state that the thresholds assume; 0 means ½.
	Prior float64
	// Unbiased sets the thresholds so that the two errors are equal.
	Unbiased bool
	// TrackDrift scores a drifting run with the drift in phase, gain and offset taken out.
	TrackDrift bool
	// Realign moves the labels where the shots have slipped against them, as after a lost trigger.
	Realign bool
	// KeepCrosstalk leaves the neighbours' signals in integrated shots, as a controller would see them.
	KeepCrosstalk bool
	// Filters are the filters to compare, or AllFilters. With none, every filter that suits the shots is compared but the
	// neural one, which joins where the model fails its check. The model's filters are fitted in any case.
	Filters []Filter
	// Weights are compared too, as the filters given, given_2 and so on.
	Weights []GivenWeights
	// Workers is the number of cores to use; 0 uses them all. It changes no result.
	Workers int
	// Progress, unless nil, is told how much of the input has been read.
	Progress func(doneBytes, totalBytes int64)
}

// Validate reports what is wrong with the options, whatever the input.
func (o Options) Validate() error {
	_, err := o.completed()
	return err
}

// completed checks the options, and fills in the defaults.
func (o Options) completed() (Options, error) {
	notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	switch {
	case !(o.Prior >= 0 && o.Prior < 1):
		return o, errors.New("the probability Options.Prior must lie between 0 and 1")
	case o.Unbiased && o.Prior != 0:
		return o, errors.New("both Options.Prior and Options.Unbiased set the thresholds: give one of them")
	case o.T1 < 0 || o.QubitFrequency < 0 || notFinite(o.T1+o.QubitFrequency):
		return o, errors.New("neither Options.T1 nor Options.QubitFrequency may be negative or infinite")
	case slices.ContainsFunc(o.Tones, notFinite):
		return o, errors.New("the frequencies of Options.Tones must be finite")
	}
	if o.Prior == 0 {
		o.Prior = 0.5
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	return o, o.validateFilters()
}

var errNoTimeBase = errors.New("the file gives no sample period, so Options.Tones and Options.T1 have no meaning: pass Selection.Dt too")

// forReadout turns the options into units of one sample.
func (o Options) forReadout(run *shots.Run, readout *shots.Readout) (crossfit.Options, error) {
	fit := crossfit.Options{Policy: threshold.Policy{Prior: o.Prior, Unbiased: o.Unbiased}, Workers: o.Workers}
	fit.Filters = o.chosenFilters()
	fit.Given = o.Weights
	fit.Dt = readout.Dt
	if readout.Format.Samples == 1 {
		return fit, nil
	}
	if o.T1 > 0 {
		if readout.Dt == 0 {
			return fit, errNoTimeBase
		}
		fit.DecayRate = readout.Dt / o.T1
	}
	tones, err := o.tonesOf(run, readout)
	if err != nil {
		return fit, err
	}
	for _, tone := range tones {
		if tone != 0 && readout.Dt == 0 {
			return fit, errNoTimeBase
		}
		carrier := tone * readout.Dt
		if readout.Format.Channels == 1 {
			carrier = math.Abs(carrier)
		}
		fit.Carriers = append(fit.Carriers, carrier)
	}
	return fit, nil
}

// tonesOf picks a readout's tones from the list.
func (o Options) tonesOf(run *shots.Run, readout *shots.Readout) ([]float64, error) {
	if len(o.Tones) == 0 || len(o.Tones) == len(readout.Qubits) {
		return o.Tones, nil
	}
	var qubits []string
	for _, other := range run.Readouts {
		if !slices.Contains(qubits, other.Qubits[0]) {
			qubits = append(qubits, other.Qubits[0])
		}
	}
	switch {
	case len(readout.Qubits) == 1 && len(qubits) == 1: // several qubits that were prepared together share the labels
		return o.Tones, nil
	case len(readout.Qubits) == 1 && len(qubits) == len(o.Tones): // each qubit has a dataset to itself
		return []float64{o.Tones[slices.Index(qubits, readout.Qubits[0])]}, nil
	}
	return nil, fmt.Errorf("there are %d tones in Options.Tones, which is not one for each qubit of the file: list them all in order, or leave Options.Tones out", len(o.Tones))
}
