package mixture

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

const (
	newtonSteps = 25
	// mostShrinkage is the factor by which a share or a rate may fall in one step.
	mostShrinkage = 20
)

// newton climbs by Newton steps, with the outer product of the scores for the curvature (Berndt, Hall, Hall and
// Hausman). Near the top it needs a few passes where expectation-maximisation needs dozens. It reports false if the
// steps stop gaining before it has converged or given up on the goal.
func (f *fitter) newton(p Parameters, tolerance, goal float64) (c candidate, finished bool) {
	const (
		shorter, shortest = 3, 0.1 // a step that fails is cut by the first, down to the second
		optimism          = 4      // the most by which the remaining gain is taken to exceed its estimate
	)
	c = candidate{Parameters: p, logPosterior: f.inform(&p)}
	for range newtonSteps {
		step, gain := f.newtonStep(&c.Parameters)
		if step == nil {
			return c, false
		}
		c.converged = gain < tolerance
		if c.converged || c.logPosterior+optimism*gain < goal {
			return c, true
		}
		for scale := 1.0; ; scale /= shorter {
			if scale < shortest {
				return c, false
			}
			next := f.information.moved(&c.Parameters, scale, step)
			if next.Stray = max(next.Stray, minStray); next.validate() != nil {
				continue
			}
			f.constrain(&next)
			if reached := f.inform(&next); reached > c.logPosterior+shortest*scale*gain {
				c = candidate{Parameters: next, logPosterior: reached}
				break
			}
		}
	}
	return c, false
}

// inform gathers the information at p, and returns the log-posterior there.
func (f *fitter) inform(p *Parameters) float64 {
	f.iterations++
	f.density.set(p)
	f.information.gather(&f.density, f.cells)
	return f.information.logLikelihood + f.logPrior(p)
}

// newtonStep gives the step from p, where the information was last gathered, and the gain that it should bring.
// It is nil if there is none.
func (f *fitter) newtonStep(p *Parameters) (step []float64, gain float64) {
	info := &f.information
	n := info.size
	var positive [mostFree]float64 // each parameter that must stay above 0, or else 0
	f.addPriors(p, positive[:n])

	// A parameter that would fall too far is held at its limit, by a curvature so high that it ends there.
	const stiff = 1e8
	scratch := make([]float64, n*n+n)
	step = scratch[n*n:]
	var held [mostFree]bool
	for again := true; again; {
		copy(scratch, info.matrix)
		copy(step, info.gradient)
		for i := range n {
			if held[i] {
				scratch[i*n+i] *= stiff
				step[i] = scratch[i*n+i] * positive[i] * (1.0/mostShrinkage - 1)
			}
		}
		factor, ok := factorise(scratch[:n*n], n)
		if !ok {
			return nil, 0
		}
		factor.solve(step)
		again = false
		for i, value := range positive[:n] {
			if value > 0 && !held[i] && value+step[i] < value/mostShrinkage {
				held[i] = true
				again = true
			}
		}
	}

	for i, change := range step {
		row := info.matrix[i*n : (i+1)*n]
		gain += change * (info.gradient[i] - row[i]*change/2 - floats.Dot(row[i+1:], step[i+1:]))
	}
	// Holding the wrong parameters can make the step a descent, which says nothing of the distance to the top.
	if !(gain > 0) && slices.Contains(held[:n], true) || !iq.Finite(gain) {
		return nil, 0
	}
	return step, gain
}

// addPriors adds the log-prior's gradient and curvature to the information, and lists the shares and rates.
func (f *fitter) addPriors(p *Parameters, positive []float64) {
	info := &f.information
	// Each has the barrier rareShots·log(value), and the given slope from the clean shots. The barrier's curvature is
	// that of primal-dual methods, which lands at once on a maximum next to 0.
	addShare := func(i int, value, slope float64) {
		positive[i] = value
		info.gradient[i] += slope
		info.matrix[i*info.size+i] += max(-info.gradient[i], rareShots/value/mostShrinkage) / value
		info.gradient[i] += rareShots / value
	}
	addShare(info.stray, p.Stray, -cleanShots/(1-p.Stray))
	for l := range p.Levels {
		level := &p.Levels[l]
		if info.rate[l] != fixed {
			addShare(info.rate[l], level.Rate, -cleanShots)
		}
		for prep, start := range p.Start {
			if prep != l {
				addShare(info.start[prep][l], start[l], -cleanShots/start[prep])
			}
		}
		if prior, shots := f.covariancePrior(p, l); shots > 0 {
			info.addCovariancePrior(p, l, prior, shots)
		}
	}
}

// addCovariancePrior adds imagined shots with a given covariance C. With precision P, each has the gradient
// (P·C·P − P)/2 and the information tr(P·dΣ·P·dΣ)/2.
func (f *information) addCovariancePrior(p *Parameters, l int, prior iq.Cov, shots float64) {
	precision := p.Levels[l].Cov.Inverse()
	ii, cross, qq := precision.II, precision.IQ, precision.QQ
	first, second := iq.Point{ii, cross}, iq.Point{cross, qq}
	gradient := [3]float64{(prior.Form(first) - ii) / 2, iq.Dot(first, prior.Times(second)) - cross, (prior.Form(second) - qq) / 2}
	curvature := [3][3]float64{
		{ii * ii / 2, ii * cross, cross * cross / 2},
		{1: ii*qq + cross*cross, 2: qq * cross},
		{2: qq * qq / 2},
	}
	at, entries := f.cov[l], 2*p.Channels-1
	for a := range entries {
		f.gradient[at+a] += shots * gradient[a]
		for b := a; b < entries; b++ {
			f.matrix[(at+a)*f.size+at+b] += shots * curvature[a][b]
		}
	}
}
