package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// quadratic is the log-posterior near a model, in its odds and then its shapes.
type quadratic struct {
	model             *Model
	odds              []odds
	shapes            []shape
	gradient, hessian []float64 // the Hessian is negated
	priorGradient     []float64
}

func (q *quadratic) size() int { return len(q.odds) + len(q.shapes) }

// newQuadratic adds the priors to the likelihood's gradient and information.
func (f *fitter) newQuadratic(shapes []shape, rates *RateScores, shapeGradient, info []float64) *quadratic {
	m := f.model
	q := &quadratic{model: m, odds: m.odds(), shapes: shapes}
	size := q.size()
	diagonal := rates.eventRatios(m)
	for k := range diagonal {
		diagonal[k] *= rates.outer[k*len(diagonal)+k]
	}
	q.hessian = rescaled(info, size, diagonal)
	q.priorGradient = make([]float64, size)
	for k, o := range q.odds {
		slope, curvature := o.prior(m)
		q.priorGradient[k] = slope
		q.hessian[k*size+k] += curvature
	}
	for i, a := range shapes {
		k := len(q.odds) + i
		q.priorGradient[k] = a.slope
		q.hessian[k*size+k] += a.curvature
		for state := 1; state < m.States(); state++ {
			if a.signOn(state) == 0 {
				continue
			}
			weight := a.signOn(state) * f.stiffness[state]
			q.priorGradient[k] -= weight * m.roughness(a.bend, m.Contrast[state])
			for j, b := range shapes {
				if b.signOn(state) != 0 {
					q.hessian[k*size+len(q.odds)+j] += weight * b.signOn(state) * m.roughness(a.bend, b.bend)
				}
			}
		}
	}
	q.gradient = slices.Concat(rates.gradient, shapeGradient)
	floats.Add(q.gradient, q.priorGradient)
	q.pinBounded(f.known.DecayRate > 0)
	return q
}

// pin takes a parameter out of the step.
func (q *quadratic) pin(k int) { q.hessian[k*q.size()+k] += 1e12 }

// pinBounded takes out of the step the parameters that are given, or that press against a bound.
func (q *quadratic) pinBounded(givenDecay bool) {
	m := q.model
	if givenDecay {
		q.pin(Decay)
	}
	if m.CavityRate > 0.999*fastestCavity && q.gradient[len(q.odds)] > 0 {
		q.pin(len(q.odds))
	}
	for k, o := range q.odds {
		if o.state >= 0 && m.Start[o.preparation][o.preparation] < 1.0001-mostWrongStarts && q.gradient[k] > 0 {
			q.gradient[k] = 0
		}
	}
}

// brakes stiffens the coordinates that swing to and fro. The information in a parameter that rests on a handful
// of events, such as the response to an upward jump, can be underestimated many times over.
type brakes struct{ last, factors []float64 }

func (b *brakes) observe(step []float64) {
	if b.last == nil {
		b.factors = slices.Repeat([]float64{1}, len(step))
	}
	for k, last := range b.last {
		if ratio := step[k] / last; ratio < -0.5 {
			b.factors[k] *= 1 + min(2, -ratio)
		} else if ratio > 0.5 {
			b.factors[k] = max(1, b.factors[k]/1.5)
		}
	}
	b.last = slices.Clone(step)
}

// step solves for the maximum, stiffening any coordinate that would move too far. It is nil if there is no maximum.
func (q *quadratic) step(b *brakes) []float64 {
	size, hessian := q.size(), slices.Clone(q.hessian)
	for k, factor := range b.factors {
		hessian[k*size+k] *= factor
	}
	for {
		factor := NewCovariance(size, hessian)
		if factor == nil {
			return nil
		}
		step := factor.Solve(slices.Clone(q.gradient))
		worst, excess := 0, 0.0
		for k, s := range step {
			over := max(s/3, -s/0.8)
			if k >= len(q.odds) {
				over = math.Abs(s) / q.shapes[k-len(q.odds)].limit
			}
			if over > excess {
				worst, excess = k, over
			}
		}
		if excess <= 1.01 {
			return step
		}
		// This much curvature brings the coordinate to its limit, with the others free to follow.
		hessian[worst*size+worst] += (excess - 1) / factor.inverse()[worst*size+worst]
	}
}

// moved is the model after a step.
func (q *quadratic) moved(step []float64) *Model {
	m := q.model.Clone()
	for k, o := range q.odds {
		o.scale(m, 1+step[k])
	}
	for k, shape := range q.shapes {
		shape.move(m, step[len(q.odds)+k])
	}
	return m
}

// settled reports whether a step moves every rate, the cavity's too, by a small part of its standard error.
// The mean records are left out: they also follow their own update.
func (q *quadratic) settled(step []float64, tolerance float64) bool {
	size := q.size()
	curvature := NewCovariance(size, q.hessian)
	if curvature == nil {
		return false
	}
	covariance := curvature.inverse()
	watched := len(q.odds) + 1
	if q.model.General != nil && q.model.CavityRate > instantCavity {
		watched--
	}
	for k, s := range step[:watched] {
		if math.Abs(s) > tolerance*math.Sqrt(covariance[k*size+k])+1e-4 {
			return false
		}
	}
	return true
}
