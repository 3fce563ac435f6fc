package export

import "math"

// A Qblox sequencer forms Σ I·path0 and Σ Q·path1, and compares Re((ΣI + iΣQ)·exp(iθ)) with a threshold.
// At θ = 315° that is their sum over √2.
const (
	qbloxRotation     = 315
	qbloxMemory       = 16384 // samples, which the two paths share
	qbloxMaxThreshold = 16777212
)

type qbloxFile struct {
	header
	Length    int     `json:"length_ns"`
	Delay     float64 `json:"delay_s"`
	Carrier   float64 `json:"if_hz"`
	Rotation  float64 `json:"thresholded_acq_rotation"`
	Threshold float64 `json:"thresholded_acq_threshold"`
	Weights   struct {
		Path0 qbloxWeights `json:"path0"`
		Path1 qbloxWeights `json:"path1"`
	} `json:"weights"`
}

type qbloxWeights struct {
	Index int       `json:"index"`
	Data  []float64 `json:"data"`
}

func (j job) qblox() (Result, error) {
	g := grid{name: "each Qblox path", width: 1e-9, limit: qbloxMemory / 2, granule: 4}
	w, err := j.place(g)
	if err != nil {
		return Result{}, err
	}
	w = w.rounded(1, weightStep)
	sum, fidelity, err := j.assess(w, g.width)
	if err != nil {
		return Result{}, err
	}

	file := qbloxFile{
		header: j.header(fidelity), Length: len(w.values), Delay: w.start(), Carrier: j.Carrier,
		Rotation: qbloxRotation, Threshold: sum / math.Sqrt2,
	}
	file.Weights.Path0.Data, file.Weights.Path1.Data = w.parts(1)
	file.Weights.Path1.Index = 1
	r := j.sampled(w, file.Threshold, fidelity)
	r.Notes = j.oscillator()
	if math.Abs(file.Threshold) > qbloxMaxThreshold {
		r.Warnings = append(r.Warnings, "the threshold is outside the sequencer's range of ±16777212, "+
			"so the stored numbers are not its units: give --input-scale, or set the threshold on the controller")
	}
	return withFile(r, file)
}
