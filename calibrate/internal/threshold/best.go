// Package threshold finds decision boundaries from labelled shots, with no model of the readout.
package threshold

import (
	"math"
	"slices"

	"qreplay/internal/iq"
)

// Policy says which errors a threshold minimises.
type Policy struct {
	Prior    float64 // P(excited), in (0, 1); 0 means ½
	Unbiased bool    // make the two error rates equal, whatever the prior
}

// costs are the weights of P(1|0) and P(0|1) in the merit. They add up to 2.
func (p Policy) costs() (ground, excited float64) {
	if p.Unbiased || !(p.Prior > 0 && p.Prior < 1) {
		return 1, 1
	}
	return 2 * (1 - p.Prior), 2 * p.Prior
}

func (p Policy) merit(groundError, excitedError float64) float64 {
	ground, excited := p.costs()
	return 1 - ground*groundError - excited*excitedError
}

const (
	zoomBins = 4 // each side of the threshold
	maxZooms = 6
)

// Best returns the threshold above which a score means excited, and its merit 1 − 2(1−π)·P(1|0) − 2π·P(0|1),
// which is F for the prior π = ½. The error rates are smoothed over a fraction of the scores' width, so the merit
// ranks filters steadily but lies a little below the raw in-sample F. It takes O(n) time and does not allocate.
func Best(ground, excited []float32, p Policy) (threshold, merit float64) {
	g, e := bulkOf(ground), bulkOf(excited)
	low, high := span(ground, excited, g, e)
	if low == high || len(ground) == 0 || len(excited) == 0 {
		if always, never := p.merit(1, 0), p.merit(0, 1); always > never {
			return math.Nextafter(low, math.Inf(-1)), always
		}
		return high, p.merit(0, 1)
	}
	var h histogram
	h.fill(ground, excited, low, high)
	bandwidth := bandwidthFor(h.sigma(&h.ground, g), h.sigma(&h.excited, e), min(len(ground), len(excited)))
	edge, merit := h.choose(bandwidth, p)
	for zoom := 0; zoom < maxZooms && bandwidth < h.step/2 && h.crowded(edge); zoom++ {
		h.fill(ground, excited, h.at(edge-zoomBins), h.at(edge+zoomBins))
		edge, merit = h.choose(bandwidth, p)
	}
	threshold = h.at(edge)
	if h.hasGap(edge) {
		if middle, exact, ok := betweenLevels(ground, excited, threshold, p); ok {
			return middle, exact
		}
	}
	return threshold, merit
}

// bandwidthFor is the σ of the smoothing kernel. The narrower state sets it, unless there are too few shots to tell
// the widths apart. With few shots it is wide, and the threshold tends to the midpoint of the means.
func bandwidthFor(ground, excited float64, shots int) float64 {
	const (
		fewShots = 10
		// The factors of the usual n^(−1/5) rule, and of the widening for small samples.
		asymptotic, smallSample = 0.8, 1.5
	)
	n := float64(shots)
	narrow := min(ground, excited)
	sigma := narrow + min(math.Abs(ground-excited)/2, 3*narrow)*fewShots/(fewShots+n)
	return sigma * (asymptotic*math.Pow(n, -0.2) + smallSample/math.Sqrt(n))
}

// bulk holds the 1/8 and 7/8 quantiles of a small sample of scores.
type bulk struct{ low, high float64 }

func (b bulk) sigma() float64 {
	const widthInSigma = 2.3 // for a Gaussian
	return (b.high - b.low) / widthInSigma
}

func bulkOf(scores []float32) bulk {
	var buffer [32]float32
	sample := buffer[:0]
	for i, step := 0, iq.Stride(len(scores), len(buffer)); i < len(scores); i += step {
		if iq.Finite(float64(scores[i])) {
			sample = append(sample, scores[i])
		}
	}
	if len(sample) == 0 {
		return bulk{}
	}
	slices.Sort(sample)
	trim := (len(sample) + 3) / 8
	return bulk{float64(sample[trim]), float64(sample[len(sample)-1-trim])}
}

// span is a range that holds the bulk of both states, or a single value if all finite scores are equal.
func span(ground, excited []float32, g, e bulk) (low, high float64) {
	const reach = 3 // σ beyond the bulk
	low = min(g.low-reach*g.sigma(), e.low-reach*e.sigma())
	high = max(g.high+reach*g.sigma(), e.high+reach*e.sigma())
	if low == high {
		for _, scores := range [][]float32{ground, excited} {
			for _, s := range scores {
				if x := float64(s); iq.Finite(x) {
					low, high = min(low, x), max(high, x)
				}
			}
		}
	}
	// Unequal margins of no round size keep evenly spaced levels off the bins' edges.
	margin := (high - low) / 23
	return low - margin, high + 1.1*margin
}

// betweenLevels centres a threshold between the scores on either side, if one of them is a repeated level.
// Smoothing means nothing there, so the merit is the exact one.
func betweenLevels(ground, excited []float32, threshold float64, p Policy) (middle, merit float64, ok bool) {
	below, above := math.Inf(-1), math.Inf(1)
	var atBelow, atAbove int
	var over [2]int
	for state, scores := range [][]float32{ground, excited} {
		for _, s := range scores {
			switch x := float64(s); {
			case x > above:
				over[state]++
			case x == above:
				over[state]++
				atAbove++
			case x > threshold:
				over[state]++
				above = x
				atAbove = 1
			case x == below:
				atBelow++
			case x > below:
				below = x
				atBelow = 1
			}
		}
	}
	merit = p.merit(float64(over[0])/float64(len(ground)), 1-float64(over[1])/float64(len(excited)))
	return (below + above) / 2, merit, max(atBelow, atAbove) > 1 && iq.Finite(below, above)
}
