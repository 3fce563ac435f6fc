package export

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"qreplay/internal/text"
)

// The OPX forms 2⁻¹² Σ (cosine·cos ωt + sine·sin ωt)·input over 1 ns samples, in volts, and wraps outside ±8.
const (
	opxCellNS    = 4
	opxPeriod    = 1e-9
	opxDivisor   = 4096
	opxRange     = 8
	opxFullInput = 0.5 * math.Sqrt2 // the magnitude with both inputs at their limit
	opxSegments  = 100              // as the vendor's own tools merge to
	opxTolerance = 1e-4             // of the weights' energy, and so of the SNR
)

type opxFile struct {
	header
	Length    int     `json:"length_ns"`
	Carrier   float64 `json:"if_hz"`
	Threshold float64 `json:"threshold"`
	// Weights has the same names for every qubit, so it suits a configuration with one.
	Weights opxSets[opxWeights] `json:"integration_weights"`
	// NamedWeights holds the same under names of their own, since names are global in a configuration.
	NamedWeights map[string]opxWeights `json:"named_integration_weights"`
	// PulseWeights maps the labels that a QUA program uses to those names, as a pulse's configuration does.
	PulseWeights opxSets[string] `json:"pulse_integration_weights"`
}

// opxSets holds something for each of the three sets of weights that dual demodulation takes.
type opxSets[T opxWeights | string] struct {
	Cos      T `json:"cos"`
	Sin      T `json:"sin"`
	MinusSin T `json:"minus_sin"`
}

// opxWeights holds (value, nanoseconds) pairs. A flat list would be misread if it had two entries.
type opxWeights struct {
	Cosine [][2]float64 `json:"cosine"`
	Sine   [][2]float64 `json:"sine"`
}

func (j job) opx() (Result, error) {
	w, err := j.place(grid{name: "the OPX", width: opxCellNS * opxPeriod, limit: maxCells, granule: 1})
	if err != nil {
		return Result{}, err
	}
	w = w.merged(opxSegments, opxTolerance)
	w = w.rounded(opxPeak(w), weightStep).trimmed()
	sum, fidelity, err := j.assess(w, opxPeriod)
	if err != nil {
		return Result{}, err
	}

	file := opxFile{header: j.header(fidelity), Length: opxCellNS * len(w.values), Carrier: j.Carrier, Threshold: sum / opxDivisor}
	file.Weights = opxSets[opxWeights]{Cos: opxPairs(w, 1), Sin: opxPairs(w, -1i), MinusSin: opxPairs(w, 1i)}
	name := cmp.Or(j.options.Name, j.Qubit)
	file.PulseWeights = opxSets[string]{Cos: name + "_cos", Sin: name + "_sin", MinusSin: name + "_minus_sin"}
	file.NamedWeights = map[string]opxWeights{
		file.PulseWeights.Cos:      file.Weights.Cos,
		file.PulseWeights.Sin:      file.Weights.Sin,
		file.PulseWeights.MinusSin: file.Weights.MinusSin,
	}
	r := Result{
		Before: j.fidelity, After: fidelity, Threshold: file.Threshold, Notes: j.oscillator(),
		Shape: fmt.Sprintf("%s over %d ns", text.Counted(len(file.Weights.Cos.Cosine), "segment"), file.Length),
	}
	r.Notes = append(r.Notes, fmt.Sprintf("The weights are named %s_cos and so on. Each qubit in a configuration needs its own --name.", name))
	if math.Abs(file.Threshold) >= opxRange {
		r.Warnings = append(r.Warnings, "the threshold is outside the OPX's range of ±8, "+
			"so the stored numbers are not its volts: give --input-scale, or set the threshold on the controller")
	}
	return withFile(r, file)
}

// opxPeak is the largest weight, up to 1, with which no input can wrap the result.
func opxPeak(w steps) float64 {
	total := 0.0
	for _, v := range w.values {
		total += cmplx.Abs(v) * opxCellNS
	}
	return min(1, w.peak()*opxRange*opxDivisor/(opxFullInput*total))
}

// opxPairs gives the weights that multiply an input by Re(turn·w·exp(iωt)), with equal neighbours joined.
func opxPairs(w steps, turn complex128) opxWeights {
	var pairs opxWeights // Adding to 0 below turns −0 into 0.
	for n, v := range w.values {
		if n == 0 || v != w.values[n-1] {
			pairs.Cosine = append(pairs.Cosine, [2]float64{real(turn*v) + 0})
			pairs.Sine = append(pairs.Sine, [2]float64{0 - imag(turn*v)})
		}
		last := len(pairs.Cosine) - 1
		pairs.Cosine[last][1] += opxCellNS
		pairs.Sine[last][1] += opxCellNS
	}
	return pairs
}
