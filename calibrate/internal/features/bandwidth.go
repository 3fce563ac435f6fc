package features

import (
	"math"

	"qreplay/internal/iq"
)

// filterWidth finds a sharp low-pass filter in the noise, and gives the fewest samples that a bin should then have.
// Narrower bins add next to nothing, and their noise is so nearly singular that the least error in a record dominates a fit.
// It is 1 where there is no such filter.
//
// From one window to twice that, the Allan density of white noise stays level, and that of exponentially correlated noise
// grows less than fourfold. Behind a sharp filter it grows up to eightfold, until the window passes the filter's band.
func (p *profile) filterWidth() int {
	const (
		level = 1.6 // growth at which the band has been passed
		// At this share of the level density, a bin is about 0.4 over the filter's corner frequency.
		share      = 0.4
		fewestBins = 24
	)
	// A random walk grows by these factors from windows of 1, 2 and 4 samples, with a margin. A filter shows in one of them.
	steep := []float64{3.4, 4.2, 4.5}
	density := p.typicalDensities(p.samples / 8)
	k := 0
	for k+1 < len(density) && k < len(steep) && !(density[k+1] > steep[k]*density[k]) {
		k++
	}
	if k+1 >= len(density) || k == len(steep) {
		return 1
	}
	top := k + 1
	for top+1 < len(density) && density[top] > level*density[top-1] {
		top++
	}
	goal := share * density[top]
	for density[k+1] < goal {
		k++
	}
	octaves := float64(k) + math.Log(goal/density[k])/math.Log(density[k+1]/density[k])
	return max(1, min(p.samples/fewestBins, int(math.Round(math.Exp2(octaves)))))
}

// typicalDensities gives the Allan density, up to a factor, for windows of 1, 2, 4... samples up to the widest.
// It takes the median, which jumps and bursts hardly move.
func (p *profile) typicalDensities(widest int) (density []float64) {
	const mostPairs = 4096
	for width := 1; width <= widest; width *= 2 {
		var powers []float64
		stride := width * (1 + len(p.residuals)*p.samples/width/mostPairs)
		for _, sums := range p.residuals {
			for t := 0; t+2*width <= p.samples; t += stride {
				powers = append(powers, power(sums[t+2*width]-2*sums[t+width]+sums[t]))
			}
		}
		if len(powers) == 0 {
			return nil
		}
		density = append(density, iq.Median(powers)/float64(width))
	}
	// A neighbour's tone raises the density at one scale only.
	for k := len(density) - 2; k >= 0; k-- {
		density[k] = min(density[k], density[k+1])
	}
	return density
}
