package mixture

import (
	"math"

	"qreplay/internal/numeric"
)

// Budget is the error that a mixture expects of its own calls between ground and excited, at equal priors.
type Budget struct {
	Predicted float64 // F
	// The parts of 1 − Predicted. Overlap is the error if every shot started and stayed where it should, and each
	// other part is what its cause adds. Stray shots are left out, so they show as measured less predicted.
	Overlap, Decay, Excitation, Preparation, Leakage float64
}

func (d *density) budget() *Budget {
	var stayed, jumped [maxLevels]float64
	for l := range d.Levels {
		stayed[l], jumped[l] = d.calledExcited(l)
	}
	b := new(Budget)
	for prep, ownJumps := range []*float64{&b.Excitation, &b.Decay} {
		wrong := func(calledExcited float64) float64 {
			if prep == 1 {
				calledExcited = 1 - calledExcited
			}
			return max(0, calledExcited)
		}
		overlap := wrong(stayed[prep] * math.Exp(d.Levels[prep].Rate))
		b.Overlap += overlap
		for l, share := range d.Start[prep] {
			added := share * (wrong(stayed[l]+jumped[l]) - overlap)
			switch {
			case added < 0: // a cause that happens to help, as leakage away from the boundary does
				b.Overlap += added
			case l == prep:
				*ownJumps += added
			case l < d.prepared():
				b.Preparation += added
			default:
				b.Leakage += added
			}
		}
	}
	b.Predicted = 1 - b.Overlap - b.Decay - b.Excitation - b.Preparation - b.Leakage
	return b
}

// calledExcited gives the shares of a level's shots that are called excited and stayed, and that are and jumped.
// Along each line it finds where the call changes, and adds up the exact probabilities between those places.
func (d *density) calledExcited(l int) (stayed, jumped float64) {
	const (
		spacing, step = 0.25, 0.75 // in σ, between lines and along them
		mostSteps     = 48
	)
	if d.Poisson {
		return d.countsCalledExcited(l)
	}
	length := d.tailLength(l)
	along := marginal{target: length, sigma: 1, rate: d.Levels[l].Rate}
	allStayed, allJumped := along.below(math.Inf(1))
	// The range takes in the boundary, however little of a blob lies beyond it.
	end := max(length, min(d.shapes[l].length, 2*lineReach)) + lineReach
	stride := max(step, (end+lineReach)/mostSteps)
	for _, line := range d.lines(l, spacing) {
		before := d.logOddsOn(&line, -lineReach)
		for t := -lineReach; t < end; t += stride {
			after := d.logOddsOn(&line, t+stride)
			if (after > 0) != (before > 0) {
				rising := func(x float64) float64 { return (after - before) * d.logOddsOn(&line, x) }
				s, j := along.below(numeric.Root(rising, t, t+stride))
				sign := math.Copysign(line.weight, before-after)
				stayed += sign * s
				jumped += sign * j
			}
			before = after
		}
		if before > 0 {
			stayed += line.weight * allStayed
			jumped += line.weight * allJumped
		}
	}
	return stayed, jumped
}

func (d *density) countsCalledExcited(l int) (stayed, jumped float64) {
	for _, at := range d.tabulateCounts() {
		if r := at.levels[l]; at.total[1] > at.total[0] {
			stayed += r.all - r.jump
			jumped += r.jump
		}
	}
	return stayed, jumped
}

// logOddsOn is the log-likelihood ratio of excited over ground at a point of a line.
func (d *density) logOddsOn(l *line, t float64) float64 {
	var at evaluation
	i, q := l.at(t)
	d.evaluate(&at, i, q)
	return fastLog(at.total[1] / at.total[0])
}
