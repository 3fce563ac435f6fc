package drift

import (
	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/iq"
)

const (
	// falseAlarms bounds the share of steady runs that are called drifting.
	falseAlarms = 0.002
	// wander is how far, in σ, a mean may move and still be steady. It matters only beyond some 10⁵ shots.
	wander = 0.01
)

// pValue tests that the means and the error rates are the same in every part of the run. Few parts find a slow drift
// and many find a burst, so several divisions are tried, with Bonferroni's correction.
func (t *Tracker) pValue() float64 { return t.pValueOf(len(t.tracks)) }

// GroundMoves reports whether the ground shots alone show a change. One in T1 shows only in the excited shots.
func (t *Tracker) GroundMoves() bool { return t.pValueOf(1) < falseAlarms }

// pValueOf takes the first preparations, of the given number.
func (t *Tracker) pValueOf(states int) float64 {
	least, tests := 1.0, 0
	for _, parts := range []int{2, 4, 8, 16, 64, slots} {
		if parts > 2 && t.fewest() < minShots*parts {
			break
		}
		var means, errors chiSquare
		for state := range states {
			var stretches []stretch
			for i := range parts {
				if s := t.tracks[state].part(i, parts); s.all().Shots > 0 {
					stretches = append(stretches, s)
				}
			}
			whole := t.tracks[state].between(0, slots)
			means.addMeans(stretches, whole.all())
			errors.addErrors(stretches, whole)
		}
		least, tests = min(least, means.pValue(), errors.pValue()), tests+2
	}
	return min(1, least*float64(tests))
}

type chiSquare struct {
	value   float64
	freedom int
}

func (c *chiSquare) pValue() float64 {
	if c.freedom <= 0 || !(c.value > 0) {
		return 1
	}
	return distuv.ChiSquared{K: float64(c.freedom)}.Survival(c.value)
}

func (c *chiSquare) addMeans(stretches []stretch, whole Sums) {
	inverse, rank := precision(whole.cov(), whole.rounding())
	c.freedom += rank * (len(stretches) - 1)
	for _, s := range stretches {
		part := s.all()
		shift := iq.Sub(part.mean(), whole.mean())
		if distance := inverse.Form(shift); distance > 0 {
			// A few decayed shots that fall together move a part's mean, but unlike drift they also widen it.
			widened := max(1, part.cov().Form(inverse.Times(shift))/distance)
			c.value += distance / (widened/part.Shots + wander*wander)
		}
	}
}

// addErrors is the G-test, with Williams's correction for small counts.
func (c *chiSquare) addErrors(stretches []stretch, whole stretch) {
	rarer := min(whole.wrong.Shots, whole.right.Shots)
	if rarer == 0 {
		return
	}
	c.freedom += len(stretches) - 1
	williams := 1 + float64(len(stretches)+1)/(6*rarer)
	for _, s := range stretches {
		shots := s.all().Shots
		c.value += deviance(s.wrong.Shots, shots, whole.wrong.Shots/whole.all().Shots) / (williams + shots*wander*wander/10)
	}
}
