package probe

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

const (
	// farOff is the number of standard deviations that Gaussian noise passes once in 30,000 shots.
	farOff = 4
	// fewestFarOff is more such shots than noise gives a sample of a few thousand.
	fewestFarOff = 4
	// fewestForMisreads is the number of shots that give the noise well enough to call one far off.
	fewestForMisreads = 200
)

// misreads holds how far each sample of each shot lies toward the other state, as [state][shot][sample].
// A shot that lies far toward it has failed its preparation, or decayed. These few shots tell a trace from a sweep
// more surely than the variance does: in a trace all samples go wrong together, and in a sweep one at a time.
type misreads [2][][]float64

// misreadsOf projects each sample on the difference of the states' means there.
func misreadsOf(ground, excited Shots, difference []float64, channels int) misreads {
	var m misreads
	for state, set := range []Shots{ground, excited} {
		towardOther := float64(1 - 2*state)
		for _, shot := range set {
			along := make([]float64, len(shot)/channels)
			for k, x := range shot {
				along[k/channels] += towardOther * difference[k] * x
			}
			m[state] = append(m[state], along)
		}
	}
	return m
}

// together reports more far-off shots than there are once each sample is taken from another shot.
// Those other shots are near neighbours, so that drift counts alike in both.
func (m misreads) together() bool {
	const remixes, margin = 4, 3
	var observed, remixed float64
	for _, set := range m {
		var others []float64
		for stride := 1; stride <= remixes; stride++ {
			others = append(others, sumsOf(set, stride)...)
		}
		limit := farOffLimit(others)
		observed += countAbove(sumsOf(set, 0), limit)
		remixed += countAbove(others, limit) / remixes
	}
	return observed >= fewestFarOff+remixed+margin*math.Sqrt(remixed)
}

// inOneSample reports a sample that alone shows far-off shots.
func (m misreads) inOneSample() bool {
	for sample := range m[0][0] {
		count := 0.0
		for _, set := range m {
			values := make([]float64, len(set))
			for i, shot := range set {
				values[i] = shot[sample]
			}
			count += countAbove(values, farOffLimit(values))
		}
		if count >= fewestFarOff {
			return true
		}
	}
	return false
}

// sumsOf adds up each shot, with its sample k taken from the shot k·stride later.
func sumsOf(set [][]float64, stride int) []float64 {
	sums := make([]float64, len(set))
	for i := range sums {
		for k := range set[i] {
			sums[i] += set[(i+k*stride)%len(set)][k]
		}
	}
	return sums
}

// farOffLimit takes the noise from the side that faces away from the other state, where no failed shot lies.
// It reorders the values.
func farOffLimit(values []float64) float64 {
	const oneSigmaBelow = 0.1587
	median := iq.Median(values)
	sigma := median - iq.Quantile(values, oneSigmaBelow)
	return median + farOff*sigma
}

func countAbove(values []float64, limit float64) float64 {
	return float64(floats.Count(func(x float64) bool { return x > limit }, values))
}
