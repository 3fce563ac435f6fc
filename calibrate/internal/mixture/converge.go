package mixture

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Gains in log-posterior over a cycle, below which a fit has converged.
const (
	roughly = 0.1
	finely  = 0.003
)

// candidate is a fitted model.
type candidate struct {
	Parameters
	logPosterior float64
	converged    bool
}

// converge iterates from p. Each cycle extrapolates two steps (SQUAREM), because plain steps crawl where blobs overlap.
func (f *fitter) converge(p Parameters, tolerance float64) candidate {
	const cycles = 150
	longest, calm := 4.0, 0
	first, before := f.step(&p)
	for range cycles {
		second, middle := f.step(&first)
		leap, length := extrapolate(&p, &first, &second, longest)
		p = second
		if leap.validate() != nil {
			longest = max(2, length/2)
		} else if landed, reached := f.step(&leap); !(reached >= middle-tolerance) {
			longest = max(2, length/4)
		} else if p = landed; length == longest {
			longest *= 3
		}
		var after float64
		first, after = f.step(&p)
		if calm++; math.Abs(after-before) > tolerance {
			calm = 0
		}
		if before = after; calm == 2 {
			return candidate{p, after, true}
		}
	}
	return candidate{p, before, false}
}

func extrapolate(p0, p1, p2 *Parameters, longest float64) (Parameters, float64) {
	x, change, bend := p0.vector(), p1.vector(), p2.vector()
	floats.Sub(bend, change)
	floats.Sub(change, x)
	floats.Sub(bend, change)
	length := max(1, min(longest, floats.Norm(change, 2)/(floats.Norm(bend, 2)+1e-300)))
	floats.AddScaled(x, 2*length, change)
	floats.AddScaled(x, length*length, bend)

	leap := p2.clone()
	leap.each(func(value *float64, share bool) {
		if share {
			// A share may shrink fast but not vanish, since it would never grow back.
			root := max(x[0], math.Sqrt(*value)/4)
			x[0] = root * root
		}
		*value, x = x[0], x[1:]
	})
	for _, start := range leap.Start {
		normalise(start)
	}
	return leap, length
}

// vector lists the parameters, with shares as square roots so that all have errors of like size.
func (p *Parameters) vector() []float64 {
	x := make([]float64, 0, 9*len(p.Levels)+1)
	p.each(func(value *float64, share bool) {
		if x = append(x, *value); share {
			x[len(x)-1] = math.Sqrt(*value)
		}
	})
	return x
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
