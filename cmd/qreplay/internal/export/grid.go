package export

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// weightStep is the OPX's resolution. The other controllers that take fractions are rounded to it too.
const weightStep = 1.0 / (1 << 15)

// A window may be cut to fit a controller if what is cut is this small.
const (
	negligibleEnergy = 0.01  // of Σ|w|²
	negligibleLoss   = 0.001 // in F
	negligibleShare  = 0.02  // of 1 − F
)

// maxCells bounds the memory that a mistyped period can ask for.
const maxCells = 1 << 24

// grid is the times at which a controller takes weights.
type grid struct {
	name    string
	width   float64 // of one weight, s
	limit   int     // weights
	granule int     // the length and any delay are multiples of this
}

// place resamples the baseband weights to a grid, and cuts them to its limit if that costs next to nothing.
func (j job) place(g grid) (steps, error) {
	source := steps{width: j.Dt, values: j.Baseband}
	if j.Channels == 1 && j.Carrier == 0 {
		source.values = complexes(j.I)
	}
	source = source.scaled(j.polarity())
	// No weight reaches past the record: the signal there is unknown, and would move the threshold.
	cells := min(math.Floor(source.duration()/g.width+slack), math.Ceil(source.trimmed().duration()/g.width))
	if cells > maxCells {
		return steps{}, g.tooLong(source.trimmed().duration())
	}
	whole := source.resampled(g.width, int(cells)).trimmed()
	if len(whole.values) == 0 {
		return steps{}, fmt.Errorf("the filter's window is shorter than one %s weight, which is %s", g.name, nanoseconds(g.width))
	}
	if len(whole.values) <= g.limit {
		return whole.padded(g.granule), nil
	}
	return j.cut(whole, g)
}

// polarity is −1 if the controller's input is inverted relative to the recording, and otherwise 1.
func (j job) polarity() float64 { return math.Copysign(1, j.options.InputScale) }

// cut shortens the weights to the grid's limit. It tries the start of the record first, which needs no delay,
// and then the window that keeps the most energy.
func (j job) cut(whole steps, g grid) (steps, error) {
	energies := whole.energies()
	end := func(first int) int { return min(first+g.limit, len(whole.values)) }
	kept := func(first int) float64 { return (energies[end(first)] - energies[first]) / energies[len(whole.values)] }
	bestStart := 0
	for first := 0; first < len(whole.values); first += g.granule {
		if kept(first) > kept(bestStart) {
			bestStart = first
		}
	}
	for _, first := range []int{0, bestStart} {
		if kept(first) < 1-negligibleEnergy {
			continue
		}
		part := steps{g.width, first, whole.values[first:end(first)]}
		_, fidelity, err := j.assess(part, g.width)
		if err != nil || j.fidelity-fidelity <= min(negligibleLoss, negligibleShare*(1-j.fidelity)) {
			return part.padded(g.granule), err
		}
	}
	leadingZeros := 0
	for whole.values[leadingZeros] == 0 {
		leadingZeros++
	}
	return steps{}, g.tooLong(whole.duration() - float64(leadingZeros)*g.width)
}

func (g grid) tooLong(duration float64) error {
	return fmt.Errorf("the filter's window is %s, and %s takes at most %d weights (%s): "+
		"cut it with --window, or choose a --filter with a shorter one",
		nanoseconds(duration), g.name, g.limit, nanoseconds(float64(g.limit)*g.width))
}

// assess gives the threshold and fidelity of baseband weights in a controller that sums one sample every period.
// It finds the weights on the recording's samples that give the same sum, and asks the model.
func (j job) assess(w steps, period float64) (threshold, fidelity float64, err error) {
	i, q := w.scaled(j.polarity()).resampled(j.Dt, len(j.I)).shifted(j.Carrier).parts(1)
	if j.Channels == 1 {
		clear(q)
	}
	best, fidelity, err := j.Evaluate(i, q)
	// The shift scales with the weights, by their projection on the source's.
	gain := (floats.Dot(i, j.I) + floats.Dot(q, j.Q)) / (floats.Dot(j.I, j.I) + floats.Dot(j.Q, j.Q))
	return (best + gain*j.thresholdShift) * math.Abs(j.options.InputScale) * j.Dt / period, fidelity, err
}

// sampled starts the result of a controller with one weight for each sample.
func (j job) sampled(w steps, threshold, fidelity float64) Result {
	r := Result{
		Before: j.fidelity, After: fidelity, Threshold: threshold,
		Shape: fmt.Sprintf("%d samples over %s", len(w.values), nanoseconds(w.duration())),
	}
	if w.first > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"the weights fit only if integration starts %s after the record does: add delay_s to its delay", nanoseconds(w.start())))
	}
	return r
}

// oscillator tells the user of a controller that demodulates for itself which frequency to set.
func (j job) oscillator() []string {
	if j.Carrier == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The weights are at baseband: demodulate at %s, with phase 0 at the first sample.", megahertz(j.Carrier))}
}

func complexes(values []float64) []complex128 {
	out := make([]complex128, len(values))
	for n, v := range values {
		out[n] = complex(v, 0)
	}
	return out
}
