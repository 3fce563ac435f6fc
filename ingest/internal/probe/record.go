package probe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Record is what the shots of two states show along the axis that is taken for time.
type Record struct {
	// Persistent says that a shot's departures from its state's mean go together from sample to sample. A qubit that starts
	// in the wrong state, or jumps, gives that; sweep points, other qubits and repeats do not.
	Persistent bool
	// FailsBySample says that single samples, and not whole shots, read as the other state, as sweep points do.
	FailsBySample bool
	// Flat says that both states' means are the same at every sample.
	Flat bool
	// Separation is the largest of the states at a single sample, in standard deviations.
	Separation float64

	means      [2][]float64
	difference []float64 // of the means
	noise      []float64 // the variance of each value
	error      float64   // of one value of the difference, squared
}

// RecordOf studies the shots of two states, each of which needs several.
func RecordOf(ground, excited Shots, channels int) Record {
	r := Record{means: [2][]float64{ground.Mean(), excited.Mean()}}
	r.difference = floats.SubTo(make([]float64, len(ground[0])), r.means[1], r.means[0])
	r.noise = make([]float64, len(r.difference))
	// The variance of a filtered shot is the sum of its samples' variances, if they are independent.
	var whole, parts, pairs float64
	for _, set := range []Shots{ground, excited} {
		for i := 1; i < len(set); i += 2 { // differences of neighbours, in which drift cancels
			sum := 0.0
			for at := 0; at < len(r.difference); at += channels {
				term := 0.0
				for k := at; k < at+channels; k++ {
					step := set[i][k] - set[i-1][k]
					term += r.difference[k] * step
					r.noise[k] += step * step / 2
				}
				sum += term
				parts += term * term
			}
			whole += sum * sum
			pairs++
		}
	}
	floats.Scale(1/pairs, r.noise)
	const sigmas = 3.5
	r.Persistent = whole/parts > 1+sigmas*math.Sqrt(2/pairs)
	if !r.Persistent && len(r.difference) > channels && min(len(ground), len(excited)) >= fewestForMisreads {
		m := misreadsOf(ground, excited, r.difference, channels)
		r.Persistent = m.together()
		r.FailsBySample = !r.Persistent && m.inOneSample()
	}
	r.error = floats.Sum(r.noise) / float64(len(r.noise)) * (1/float64(len(ground)) + 1/float64(len(excited)))
	r.Flat = r.isFlat(r.means[0], len(ground), channels) && r.isFlat(r.means[1], len(excited), channels)
	if r.Flat { // the largest of many equal separations would be mostly noise
		r.Separation = floats.Norm(PhaseMeans(r.difference, channels), 2) / math.Sqrt(floats.Sum(r.noise)/float64(len(r.noise)))
		return r
	}
	for at := 0; at < len(r.difference); at += channels {
		deviation := math.Sqrt(floats.Sum(r.noise[at:at+channels]) / float64(channels))
		if deviation > 0 {
			r.Separation = max(r.Separation, floats.Norm(r.difference[at:at+channels], 2)/deviation)
		}
	}
	return r
}

// isFlat is a χ² test of a mean shot against its own average.
func (r Record) isFlat(mean []float64, shots, channels int) bool {
	levels := PhaseMeans(mean, channels)
	chiSquare := 0.0
	for k, x := range mean {
		chiSquare += (x - levels[k%channels]) * (x - levels[k%channels]) * float64(shots) / r.noise[k]
	}
	terms := float64(len(mean))
	return chiSquare < terms+2*sure*math.Sqrt(2*terms) // twice, as the variances are estimates too
}

// Alternates reports a record of one channel whose contrast zigzags from value to value, as when I and Q take turns.
func (r Record) Alternates() bool {
	const ratio = 4
	var next, afterNext float64
	for k := 2; k < len(r.difference); k++ {
		one, two := r.difference[k]-r.difference[k-1], r.difference[k]-r.difference[k-2]
		next += one * one
		afterNext += two * two
	}
	return next > ratio*afterNext && afterNext > 0
}

// Restarts reports a record of one channel that seems to begin again at its middle, as when all of Q follows all of I.
func (r Record) Restarts() bool {
	return r.jumpsAtMiddle(r.means[0]) || r.jumpsAtMiddle(r.means[1]) || r.jumpsAtMiddle(r.difference) || r.ringsUpTwice()
}

// jumpsAtMiddle reports a step there that is the largest by far, and well above the noise.
func (r Record) jumpsAtMiddle(mean []float64) bool {
	const margin, sigmas = 1.5, 6
	middle := len(mean) / 2
	largest := 0.0
	for k := 1; k < len(mean); k++ {
		if k != middle {
			largest = max(largest, math.Abs(mean[k]-mean[k-1]))
		}
	}
	step := math.Abs(mean[middle] - mean[middle-1])
	return step > margin*largest && step*step > sigmas*sigmas*r.error
}

// ringsUpTwice reports a contrast that is absent at the start of each half, and present in each.
func (r Record) ringsUpTwice() bool {
	const windows, absent, present = 12, 0.05, 20 // the last two compare powers: with the half's peak, and with the noise
	width := len(r.difference) / 2 / windows
	if width < 2 {
		return false
	}
	for half := range slices.Chunk(r.difference, len(r.difference)/2) {
		var powers []float64
		for window := range slices.Chunk(half[:len(half)/width*width], width) {
			powers = append(powers, floats.Dot(window, window)/float64(width)-r.error)
		}
		if len(powers) > 0 && (powers[0] > absent*slices.Max(powers) || slices.Max(powers) < present*r.error) {
			return false
		}
	}
	return true
}

// Counts reports values that only rise or only fall, as an index or a time stamp does. Noise would not for long.
func Counts(values []float64) bool {
	rises, falls := true, true
	for i := 1; i < len(values); i++ {
		rises = rises && values[i] > values[i-1]
		falls = falls && values[i] < values[i-1]
	}
	return len(values) > 1 && (rises || falls)
}
