package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/summary"
)

const (
	// sharePriorSigma is the prior standard deviation of a share or a rate. It bounds the intervals where blobs overlap
	// so much that failed preparations cannot be told from a smaller separation.
	sharePriorSigma = 0.15
	// nudge is the step of the finite differences.
	nudge = 1e-7
)

// uncertainty propagates the parameters' errors, from the Fisher information, to any function of them.
type uncertainty struct {
	fitted, base Parameters
	nudged       []Parameters // base, with one parameter moved by nudge
	information  cholesky
	widen        float64 // Student's correction for few shots
}

// newUncertainty takes the number of shots of each preparation. It returns nil if they do not determine the parameters.
func newUncertainty(p *Parameters, shots []float64) *uncertainty {
	total := floats.Sum(shots)
	freedom := total - float64(len(p.Levels))
	if freedom < 2 {
		return nil
	}
	u := &uncertainty{fitted: *p, base: padded(p, shots)}
	u.widen = studentFactor(freedom) * math.Sqrt(total/freedom)

	d := u.base.compile()
	scratch := newFitter()
	defer scratch.release()
	info := &scratch.information
	info.gather(d, d.expectedCells(shots))
	info.addVaguePriors(&u.base)
	var ok bool
	if u.information, ok = factorise(slices.Clone(info.matrix), info.size); !ok {
		return nil
	}
	u.nudged = make([]Parameters, info.size)
	change := make([]float64, info.size)
	for i := range change {
		change[i] = 1
		u.nudged[i] = info.moved(&u.base, nudge, change)
		change[i] = 0
	}
	return u
}

// studentFactor is how much wider Student's 95% interval is than the normal one, by Fisher's series in 1/freedom.
// The exact quantile would take as long as a small fit.
func studentFactor(freedom float64) float64 {
	const z2 = summary.Z95 * summary.Z95
	const (
		first  = (z2 + 1) / 4
		second = ((5*z2+16)*z2 + 3) / 96
		third  = (((3*z2+19)*z2+17)*z2 - 15) / 384
	)
	return 1 + (first+(second+third/freedom)/freedom)/freedom
}

// padded lifts each share and rate to half a shot, since at 0 it would seem to be known exactly. That also brings back
// an excitation tail that the fit dropped, whose uncertainty belongs in the thermal population's interval.
func padded(p *Parameters, shots []float64) Parameters {
	c := p.clone()
	for prep, start := range c.Start {
		halfShot := 0.5 / (shots[prep] + 1)
		for l := range start {
			start[l] = max(start[l], halfShot)
		}
		normalise(start)
		level := &c.Levels[prep]
		level.Rate = max(level.Rate, halfShot)
		if c.Poisson {
			level.Centre[0] = max(level.Centre[0], halfShot)
			level.Cov.II = level.Centre[0]
		}
	}
	return c
}

// addVaguePriors bounds the shares and rates, and holds Stray still, since the expected cells leave out the halo.
func (f *information) addVaguePriors(p *Parameters) {
	const vague, share, certain = 1e-6, 1 / (sharePriorSigma * sharePriorSigma), 1e30
	add := func(i int, precision float64) {
		if i != fixed {
			f.matrix[i*f.size+i] += precision
		}
	}
	for i := range f.size {
		add(i, vague)
	}
	add(f.stray, certain)
	for l, level := range p.Levels {
		add(f.rate[l], share/(1+4*level.Rate*level.Rate))
		for prep := range p.Start {
			add(f.start[prep][l], share)
		}
	}
}

// of returns a function's value and standard error.
func (u *uncertainty) of(f func(*Parameters) float64) (value, stdErr float64) {
	n := len(u.nudged)
	both := make([]float64, 2*n)
	slope, solved := both[:n], both[n:]
	base := f(&u.base)
	for i := range u.nudged {
		slope[i] = (f(&u.nudged[i]) - base) / nudge
	}
	copy(solved, slope)
	u.information.solve(solved)
	return f(&u.fitted), u.widen * math.Sqrt(floats.Dot(slope, solved))
}

// share is a Wilson-like interval: the variance grows with the share as that of a count among shots does.
// It is nil where the data say little more than the prior.
func (u *uncertainty) share(shots float64, f func(*Parameters) float64) *summary.Estimate {
	const leastShots = 0.1 // a lower limit of fewer shots than this is 0
	value, stdErr := u.of(f)
	counting := value * (1 - value) / shots
	extra := max(0, stdErr*stdErr/(u.widen*u.widen)-counting)
	if !(extra < sharePriorSigma*sharePriorSigma/2) {
		return nil
	}
	// Solves (s − value)² = z²·(extra + s(1 − s)/shots) for s.
	pad := summary.Z95 * summary.Z95 / shots
	centre := (value + pad/2) / (1 + pad)
	half := math.Sqrt(centre*centre - (value*value-summary.Z95*summary.Z95*extra)/(1+pad))
	low := centre - half
	if low*shots < leastShots {
		low = 0
	}
	return &summary.Estimate{Value: value, Low: low, High: min(1, centre+half)}
}
