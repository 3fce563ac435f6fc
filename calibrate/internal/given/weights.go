// Package given lays a user's integration weights on the samples of a record, and looks for the usual mistakes in them.
package given

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/cmplxs"

	"qreplay/calibrate/internal/features"
	"qreplay/internal/iq"
	"qreplay/internal/numeric"
	"qreplay/internal/units"
)

// Weights are integration weights from elsewhere. A shot's score is Σ (I·i + Q·q) over its stored numbers,
// which is Re Σ conj(w)·z for w = I + iQ.
type Weights struct {
	// Name says where they come from, in messages and in the report.
	Name string
	// Qubit, if the run has several and one of them has this name, keeps the weights to that one.
	Qubit string
	// Q is nil for a single column. That is an envelope for both channels, unless there is a Threshold.
	I, Q []float64
	// Dt is how long each weight holds, in seconds, or 0 if there is one for each sample of the record.
	// Start is when the first begins, after the record's start.
	Dt, Start float64
	// Carrier multiplies the weights by exp(2πi·Carrier·t), in hertz. With nil they are put on the record's carrier
	// if it has one and they do not.
	Carrier *float64
	// Threshold is the score above which a shot is excited, for a sum with one term for each weight. With nil it is fitted.
	Threshold *float64
}

// Validate reports what is wrong with the weights, whatever the record.
func (w Weights) Validate() error {
	all := slices.Concat(w.I, w.Q)
	switch {
	case len(w.I) == 0:
		return errors.New("there are no weights")
	case w.Q != nil && len(w.Q) != len(w.I):
		return fmt.Errorf("there are %d weights for I and %d for Q: give as many of each", len(w.I), len(w.Q))
	case !iq.Finite(all...):
		return errors.New("a weight is missing, or not a finite number")
	case slices.Max(all) == 0 && slices.Min(all) == 0:
		return errors.New("every weight is zero")
	case !iq.Finite(w.Dt, w.Start) || w.Dt < 0:
		return errors.New("the weights' period or start is impossible")
	case w.Carrier != nil && !iq.Finite(*w.Carrier), w.Threshold != nil && !iq.Finite(*w.Threshold):
		return errors.New("the carrier or the threshold is not a finite number")
	}
	return nil
}

// Placed are weights on a record's own samples.
type Placed struct {
	Name string
	// Threshold is for a sum over the record's samples, or nil.
	Threshold *float64
	// FreeAxis says that the weights leave open which direction of their complex sum is the score.
	FreeAxis bool
	// Assumed lists the choices that the weights left open, as sentences.
	Assumed []string

	envelope []complex128 // without the carrier that was put on them
	carrier  []complex128 // that carrier at each sample
	samples  int
	channels int
	targets  []int // the channel that takes the real part, and the one that takes the imaginary part if any does
}

// Place lays the weights on the record that a front end is for. dt is the record's sample period, or 0 if it is not known.
func Place(w Weights, front *features.FrontEnd, dt float64) (*Placed, error) {
	if front.Samples == 1 && front.Channels == 2 && w.Q == nil && len(w.I) == 2 { // For an integrated shot, a pair is I and Q.
		w.Q = w.I[1:]
		w.I = w.I[:1]
	}
	p := &Placed{Name: w.Name, samples: front.Samples, channels: front.Channels, targets: front.Live}
	if err := p.resample(w, dt); err != nil {
		return nil, err
	}
	modulated, err := p.modulate(w, front.Carrier, dt)
	if err != nil {
		return nil, err
	}
	if w.Q != nil && !modulated {
		p.targets = []int{0, 1}[:front.Channels]
	}
	isComplex := slices.ContainsFunc(p.envelope, func(z complex128) bool { return imag(z) != 0 })
	guessedPhase := modulated && w.Carrier == nil
	switch {
	case w.Threshold == nil && (guessedPhase || w.Q == nil && len(p.targets) == 2):
		p.FreeAxis = true
		p.Assumed = append(p.Assumed, "The weights give a point in the I/Q plane, which is projected on its best axis.")
	case w.Q == nil && len(p.targets) == 2 && !modulated:
		p.Assumed = append(p.Assumed, "One column with a threshold is taken to weigh I alone.")
	case isComplex && len(p.targets) == 1 && !modulated:
		p.Assumed = append(p.Assumed, "The record has one channel, so the score is the sum with the weights' real part.")
	}
	if !slices.ContainsFunc(p.Stored(1), func(weight float64) bool { return weight != 0 }) && !p.FreeAxis {
		return nil, errors.New("no weight falls on the record")
	}
	return p, nil
}

// resample sets the envelope and the threshold.
func (p *Placed) resample(w Weights, dt float64) error {
	values := make([]complex128, len(w.I))
	for n := range values {
		values[n] = complex(w.I[n], 0)
		if w.Q != nil {
			values[n] += complex(0, w.Q[n])
		}
	}
	if p.samples == 1 {
		return p.integrate(values, w.Threshold)
	}
	switch {
	case (w.Dt == 0 || dt == 0) && w.Start == 0 && len(values) == p.samples:
		p.envelope = values
		p.Threshold = w.Threshold
		return nil
	case w.Dt == 0 && w.Start == 0:
		return fmt.Errorf("there are %d weights, and the record has %d samples: give one weight for each sample, or their period with GivenWeights.Dt", len(values), p.samples)
	case dt == 0:
		return fmt.Errorf("the %d weights are on a grid of their own, and the record has no time base: give its sample period with Selection.Dt", len(values))
	}
	width := w.Dt
	if width == 0 {
		width = dt
	}
	if err := p.checkSpan(values, width, w.Start, dt); err != nil {
		return err
	}
	p.envelope = numeric.Resample(values, w.Start/width, dt/width, p.samples)
	if w.Threshold != nil {
		p.Threshold = new(*w.Threshold * width / dt)
	}
	return nil
}

// checkSpan refuses weights that reach outside the record, and notes those that cover a part of it.
func (p *Placed) checkSpan(values []complex128, width, start, dt float64) error {
	first := slices.IndexFunc(values, func(z complex128) bool { return z != 0 })
	last := len(values)
	for values[last-1] == 0 {
		last--
	}
	from := start + float64(first)*width
	to := start + float64(last)*width
	length := float64(p.samples) * dt
	// A grid may overhang the record by rounding: by under one weight, or one sample if that is shorter.
	slack := 0.999 * min(width, dt)
	if from < -slack || to > length+slack {
		return fmt.Errorf("the %d weights reach from %s to %s, and the record's %d samples from 0 to %s: cut the weights, or check their period",
			len(values), Duration(from), Duration(to), p.samples, Duration(length))
	}
	if end := start + float64(len(values))*width; start > slack || end < length-slack {
		p.Assumed = append(p.Assumed, fmt.Sprintf("The weights cover %s to %s of the record's %s, and are zero elsewhere.",
			Duration(start), Duration(end), Duration(length)))
	}
	return nil
}

// Duration writes seconds to six digits.
func Duration(seconds float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(seconds, 'g', 6, 64), 64)
	return units.FormatDuration(rounded)
}

// integrate takes constant weights for integrated shots, which are then means over the weights' length.
func (p *Placed) integrate(values []complex128, threshold *float64) error {
	const tolerance = 0.02 // of the mean weight, for a controller's rounding
	used := slices.DeleteFunc(slices.Clone(values), func(z complex128) bool { return z == 0 })
	count := float64(len(used))
	mean := cmplxs.Sum(used) / complex(count, 0)
	if slices.ContainsFunc(used, func(z complex128) bool { return cmplx.Abs(z-mean) > tolerance*cmplx.Abs(mean) }) {
		return fmt.Errorf("there are %d weights, and the shots are integrated already: give one weight for I and one for Q, or analyse traces", len(values))
	}
	p.envelope = []complex128{mean}
	if threshold != nil {
		p.Threshold = new(*threshold / count)
	}
	return nil
}

// modulate sets the carrier, and reports whether there is one. The record's is in cycles a sample.
func (p *Placed) modulate(w Weights, recorded, dt float64) (bool, error) {
	var cycles float64
	switch {
	case w.Carrier != nil && *w.Carrier != 0 && p.samples > 1 && dt == 0:
		return false, errors.New("the weights are for a carrier, and the record has no time base: give its sample period with Selection.Dt")
	case w.Carrier != nil:
		cycles = *w.Carrier * dt
	case recorded != 0 && atBaseband(p.envelope, recorded):
		cycles = recorded
		p.Assumed = append(p.Assumed, "The weights are at baseband, so they were put on the record's carrier, with phase 0 at the first sample.")
	}
	p.carrier = make([]complex128, p.samples)
	for n := range p.carrier {
		p.carrier[n] = cmplx.Rect(1, 2*math.Pi*cycles*float64(n))
	}
	return cycles != 0, nil
}

// atBaseband reports whether weights have more power near zero frequency than near the carrier or its mirror image.
func atBaseband(weights []complex128, cycles float64) bool {
	const periods = 2 // of the carrier, in each block over which the weights are summed
	block := int(min(float64(len(weights)), math.Ceil(periods/math.Abs(cycles))))
	powerNear := func(frequency float64) (power float64) {
		for part := range slices.Chunk(weights, block) {
			var sum complex128
			for n, w := range part {
				sum += w * cmplx.Rect(1, -2*math.Pi*frequency*float64(n))
			}
			power += real(sum * cmplx.Conj(sum))
		}
		return power
	}
	return powerNear(0) > max(powerNear(cycles), powerNear(-cycles))
}

// Stored gives the weight of each stored value, for the weights times turn. A turn of 1 gives the real part of
// Σ conj(w)·z, and a turn of i its imaginary part.
func (p *Placed) Stored(turn complex128) []float64 {
	return p.vary(make([]float64, p.samples*p.channels), turn, false, 0)
}

// vary fills dst as Stored does, with the envelope conjugated if asked, and delayed by so many samples.
func (p *Placed) vary(dst []float64, turn complex128, conjugate bool, delay int) []float64 {
	clear(dst)
	for n := max(0, delay); n < min(p.samples, p.samples+delay); n++ {
		w := p.envelope[n-delay]
		if conjugate {
			w = cmplx.Conj(w)
		}
		w *= turn * p.carrier[n]
		dst[n*p.channels+p.targets[0]] = real(w)
		if len(p.targets) == 2 {
			dst[n*p.channels+p.targets[1]] = imag(w)
		}
	}
	return dst
}
