package features

import (
	"math"
	"math/bits"
	"slices"
)

const (
	mostBins, usualBins = 48, 28
	// Until the decision is made, a bin adds about this much to log(D² + decisionFloor).
	binGrowth     = 0.16
	decisionFloor = 6
	// The record is cut into at least this many bins, so that late jumps still give the rates.
	evenBins = 12
	// A further edge must capture this share of the information that the record has given by then.
	leastSplitGain = 1e-4
)

// Design chooses a qubit's front end for a given carrier, and returns with it the squared separation
// of its states over the whole record.
//
// Bins are short where the decision is made and grow in step with the information gathered, so their number
// rises only with the logarithm of the record's length. The rest go where the contrast changes shape.
func (a *Averages) Design(qubit int, carrier float64) (*FrontEnd, float64) {
	s := a.survey
	front := &FrontEnd{
		Samples: s.Format.Samples, Channels: s.Format.Channels, Live: s.live,
		Centre: s.centre, Gain: 1 / s.spread, Carrier: carrier, Edges: []int{0, s.Format.Samples},
	}
	if front.Samples == 1 {
		return front, 0
	}
	p := a.profile(qubit, front)
	if s.Screen.Analogue && !s.Counts {
		front.filterWidth = p.filterWidth()
	}
	narrowest := max(1, front.filterWidth)
	if front.realCarrier() {
		narrowest = max(2, narrowest)
	}
	budget := min(mostBins, 10+slices.Min(a.counts[qubit])/8)
	information := p.information()
	front.Edges = spread(information, narrowest, budget*3/4)
	for front.Bins() < budget {
		at := p.bestSplit(front.Edges, information, narrowest, leastSplitGain)
		if at == 0 {
			break
		}
		i, _ := slices.BinarySearch(front.Edges, at)
		front.Edges = slices.Insert(front.Edges, i, at)
	}
	return front, information[front.Samples]
}

// spread places at most budget bins at equal steps of a measure that mixes time and information.
func spread(information []float64, narrowest, budget int) []int {
	samples := len(information) - 1
	measure := make([]float64, samples+1)
	for t := range samples {
		gained := math.Log((information[t+1]+decisionFloor)/(information[t]+decisionFloor)) / binGrowth
		// Past D² ≈ 100 the decision is made, and bins may grow faster.
		gained /= 1 + math.Log1p(information[t]/100)
		measure[t+1] = measure[t] + min(1, max(gained, evenBins/float64(samples)))
	}
	// A faint signal needs few bins, which leaves room for finer ones: they also let the boxcar end where it should.
	step := max(min(0.8, measure[samples]/usualBins), 0.45, measure[samples]/float64(budget))
	edges := []int{0}
	for t := narrowest; t <= samples-narrowest; t++ {
		last := edges[len(edges)-1]
		full := (measure[t]+measure[t+1])/2-measure[last] >= step
		if full && t-last >= narrowest && measure[samples]-measure[t] > step/3 {
			edges = append(edges, t)
		}
	}
	return append(edges, samples)
}

// bestSplit finds the new edge that captures most of the contrast's shape, or 0 if none is worth a bin.
func (p *profile) bestSplit(edges []int, information []float64, narrowest int, leastGain float64) int {
	best, bestGain := 0, leastGain
	for b := range len(edges) - 1 {
		start, end := edges[b], edges[b+1]
		density := p.density[min(len(p.density)-1, max(0, bits.Len(uint(end-start))-2))]
		noise := p.meanVariance[0] * density / p.density[0]
		for at := start + narrowest; at <= end-narrowest; at++ {
			var captured float64
			for state := range p.sums {
				captured += power(p.mean(state, start, at) - p.mean(state, at, end))
			}
			captured *= float64(at-start) * float64(end-at) / float64(end-start)
			gain := captured / density / (information[at] + decisionFloor)
			if captured > 12*noise && gain > bestGain {
				best, bestGain = at, gain
			}
		}
	}
	return best
}
