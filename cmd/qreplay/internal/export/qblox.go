package export

import (
	"fmt"
	"math"
)

// A Qblox sequencer demodulates with a gain of √2, which undoes its modulator's 1/√2. It then forms Σ I·path0 and
// Σ Q·path1, and compares Re((ΣI + iΣQ)·exp(iθ)) with a threshold. At θ = 315° that is their sum over √2.
const (
	qbloxPeriod       = 1e-9
	qbloxRotation     = 315
	qbloxMemory       = 16384 // samples, which the two paths share
	qbloxMaxThreshold = 16777212
)

type qbloxFile struct {
	header
	Length           int     `json:"length_ns"`
	Delay            float64 `json:"delay_s"`
	Carrier          float64 `json:"if_hz"`
	Rotation         float64 `json:"thresholded_acq_rotation"`
	Threshold        float64 `json:"thresholded_acq_threshold"`
	DemodulationGain float64 `json:"demodulation_gain"` // already in the threshold
	Assumption       string  `json:"assumption"`
	Weights          struct {
		Path0 qbloxWeights `json:"path0"`
		Path1 qbloxWeights `json:"path1"`
	} `json:"weights"`
}

type qbloxWeights struct {
	Index int       `json:"index"`
	Data  []float64 `json:"data"`
}

func (j job) qblox() (Result, error) {
	g := grid{name: "each Qblox path", width: qbloxPeriod, limit: qbloxMemory / 2, granule: 4}
	w, err := j.place(g)
	if err != nil {
		return Result{}, err
	}
	w = w.rounded(1, weightStep)
	sum, fidelity, err := j.assess(w, g.width)
	if err != nil {
		return Result{}, err
	}

	gain, assumption := j.demodulationGain()
	file := qbloxFile{
		header: j.header(fidelity), Length: len(w.values), Delay: w.start(), Carrier: j.Carrier,
		Rotation: qbloxRotation, Threshold: gain * sum / math.Sqrt2, DemodulationGain: gain, Assumption: assumption,
	}
	file.Weights.Path0.Data, file.Weights.Path1.Data = w.parts(1)
	file.Weights.Path1.Index = 1
	r := j.sampled(w, file.Threshold, fidelity)
	r.Notes = append(j.oscillator(), assumption)
	if math.Abs(file.Threshold) > qbloxMaxThreshold {
		r.Warnings = append(r.Warnings, "the threshold is outside the sequencer's range of ±16777212, "+
			"so the stored numbers are not its units: give --input-scale, or set the threshold on the controller")
	}
	return withFile(r, file)
}

// demodulationGain is the gain between the recording and the sequencer's sums, with a sentence that says why.
// The scope takes traces before the demodulator, and integrated shots have been through it.
func (j job) demodulationGain() (gain float64, assumption string) {
	switch given := j.options.DemodulationGain; {
	case given != 0:
		return given, fmt.Sprintf("The threshold includes a demodulation gain of %g, from --demodulation-gain.", given)
	case len(j.I) == 1:
		return 1, "The shots are taken to be the sequencer's own, which already include its demodulation gain of √2. " +
			"If they were integrated from scope traces, give --demodulation-gain 1.41421."
	}
	return math.Sqrt2, "The threshold includes the sequencer's demodulation gain of √2, which scope traces lack. " +
		"If these traces have it, or demod_en_acq is off, give --demodulation-gain 1."
}
