package mixture

import "math"

const (
	// The remaining gain in log-posterior below which a fit has converged: while models are compared, and at the end.
	coarseTolerance = 0.1
	fineTolerance   = 0.005
	// anyFit is the goal of a fit that is wanted however poor.
	anyFit = -math.MaxFloat64
	// With fewer shots than newtonShots, their scores give too poor a curvature, and the priors make plain steps quick.
	newtonShots = 200
)

// candidate is a fitted model.
type candidate struct {
	Parameters
	logPosterior float64
	converged    bool
}

// converge climbs from p. It gives up early if the log-posterior will clearly not reach the goal.
func (f *fitter) converge(p Parameters, tolerance, goal float64) candidate {
	if f.total >= newtonShots && !p.Poisson && !f.discrete {
		c, finished := f.newton(p, tolerance, goal)
		if finished {
			return c
		}
		p = c.Parameters
	}
	return f.squarem(p, tolerance, goal)
}

// convergeFromGuess takes plain steps first, which are safe far from the top.
func (f *fitter) convergeFromGuess(p Parameters, plainSteps int) candidate {
	for range plainSteps {
		p, _ = f.emStep(&p)
	}
	return f.converge(p, coarseTolerance, anyFit)
}

// squarem runs expectation-maximisation. Each cycle extrapolates from two steps (Varadhan and Roland's SQUAREM),
// because plain steps crawl where blobs overlap.
func (f *fitter) squarem(p Parameters, tolerance, goal float64) candidate {
	const (
		cycles   = 150
		optimism = 20 // the most by which the remaining gain is taken to exceed that of the last cycle
	)
	few := f.total < newtonShots
	longest := 4.0 // the limit on the extrapolation, in steps
	wasCalm := false
	first, before := f.emStep(&p)
	for range cycles {
		second, middle := f.emStep(&first)
		if gain := math.Abs(middle - before); few && (gain < tolerance/2 || middle+optimism*gain < goal) {
			return candidate{second, middle, true}
		}
		leap, length := extrapolate(&p, &first, &second, longest)
		p = second
		if leap.validate() != nil {
			longest = max(2, length/2)
		} else if landed, reached := f.emStep(&leap); !(reached >= middle-tolerance) {
			longest = max(2, length/4)
		} else {
			p = landed
			if length == longest {
				longest *= 3
			}
		}
		var after float64
		first, after = f.emStep(&p)
		gain := math.Abs(after - before)
		calm := gain <= tolerance
		if calm && (wasCalm || few) || after+optimism*gain < goal {
			return candidate{p, after, calm}
		}
		wasCalm = calm
		before = after
	}
	return candidate{p, before, false}
}

// extrapolate continues the path through three successive iterates, and returns how many steps that is worth.
func extrapolate(p0, p1, p2 *Parameters, longest float64) (Parameters, float64) {
	var x0, x1, x2 [mostFree]float64
	p0.flatten(&x0)
	p1.flatten(&x1)
	n := p2.flatten(&x2)
	var changes, bends float64
	for i := range n {
		change := x1[i] - x0[i]
		bend := x2[i] - x1[i] - change
		changes += change * change
		bends += bend * bend
	}
	length := max(1, min(longest, math.Sqrt(changes/(bends+1e-300))))

	leap := p2.clone()
	i := 0
	leap.each(func(value *float64, share bool) {
		*value = x0[i] + 2*length*(x1[i]-x0[i]) + length*length*(x2[i]-2*x1[i]+x0[i])
		if share {
			// A share may shrink fast but not vanish, since it would never grow back.
			root := max(*value, x2[i]/4)
			*value = root * root
		}
		i++
	})
	for _, start := range leap.Start {
		normalise(start)
	}
	return leap, length
}

// flatten lists the parameters, with shares as square roots so that all have errors of like size. It counts them.
func (p *Parameters) flatten(x *[mostFree]float64) (n int) {
	p.each(func(value *float64, share bool) {
		x[n] = *value
		if share {
			x[n] = math.Sqrt(*value)
		}
		n++
	})
	return n
}

func (p *Parameters) each(visit func(value *float64, share bool)) {
	visit(&p.Stray, true)
	for l := range p.Levels {
		level := &p.Levels[l]
		for _, value := range [...]*float64{&level.Centre[0], &level.Centre[1], &level.Cov.II, &level.Cov.IQ, &level.Cov.QQ} {
			visit(value, false)
		}
		visit(&level.Rate, true)
		for _, start := range p.Start {
			visit(&start[l], true)
		}
	}
}
