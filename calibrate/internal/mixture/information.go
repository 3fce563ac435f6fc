package mixture

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// shareDoubt is the prior standard deviation of a share or a rate. It bounds the intervals where blobs overlap
// so much that failed preparations cannot be told from a smaller separation.
const shareDoubt = 0.15

// uncertainty propagates the parameters' errors, from the Fisher information, to any function of them.
type uncertainty struct {
	fitted, base Parameters
	nudged       []Parameters // base, with one parameter moved by nudge
	information  mat.Cholesky
	widen        float64 // Student's correction for few shots
}

const nudge = 1e-7

// newUncertainty returns nil if the shots do not determine the parameters.
func newUncertainty(p *Parameters, shots []float64) *uncertainty {
	freedom := floats.Sum(shots) - float64(len(p.Levels))
	if freedom < 2 {
		return nil
	}
	u := &uncertainty{fitted: *p, base: padded(p, shots)}
	u.widen = distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) / summary.Z95 * math.Sqrt(floats.Sum(shots)/freedom)
	priors := u.nudgeAll()
	information := u.expected(shots)
	for i, precision := range priors {
		information.SetSym(i, i, information.At(i, i)+precision)
	}
	if !u.information.Factorize(information) {
		return nil
	}
	return u
}

// padded lifts each share and rate to half a shot, since at 0 it would seem to be known exactly. That also brings back
// an excitation tail that the fit dropped, whose doubt belongs in the thermal population's interval.
func padded(p *Parameters, shots []float64) Parameters {
	c := p.clone()
	for prep, start := range c.Start {
		for l := range start {
			start[l] = max(start[l], 0.5/(shots[prep]+1))
		}
		normalise(start)
		c.Levels[prep].Rate = max(c.Levels[prep].Rate, 0.5/(shots[prep]+1))
	}
	return c
}

// nudgeAll moves each free parameter in turn, and returns the precision of each one's prior.
func (u *uncertainty) nudgeAll() (priors []float64) {
	const vague, share = 1e-6, 1 / (shareDoubt * shareDoubt)
	add := func(prior float64, move func(p *Parameters)) {
		p := u.base.clone()
		move(&p)
		u.nudged, priors = append(u.nudged, p), append(priors, prior)
	}
	for l, level := range u.base.Levels {
		for c := range u.base.Channels {
			add(vague, func(p *Parameters) { p.Levels[l].Centre[c] += nudge })
		}
		if l == 0 || !u.base.pooled(l) {
			for _, entry := range []iq.Cov{{II: 1}, {IQ: 1}, {QQ: 1}}[:2*u.base.Channels-1] {
				add(vague, func(p *Parameters) {
					for other := range p.Levels {
						if other == l || p.pooled(l) && p.pooled(other) {
							p.Levels[other].Cov = level.Cov.Plus(nudge, level.Cov.Root().Map(entry))
						}
					}
				})
			}
		}
		if level.Rate > 0 {
			add(share/(1+4*level.Rate*level.Rate), func(p *Parameters) { p.Levels[l].Rate += nudge })
		}
		for prep := range u.base.Start {
			if prep != l {
				add(share, func(p *Parameters) { p.Start[prep][l] += nudge; p.Start[prep][prep] -= nudge })
			}
		}
	}
	return priors
}

// expected is the Fisher information of the given numbers of shots: the mean outer product of the score.
func (u *uncertainty) expected(shots []float64) *mat.SymDense {
	base, nudged := u.base.compile(), make([]density, len(u.nudged))
	for i := range nudged {
		nudged[i] = u.nudged[i].compile()
	}
	nodes := base.nodes(coarse)
	scores := mat.NewDense(len(nudged), len(nodes)*len(shots), nil)
	var at, moved evaluation
	for n, node := range nodes {
		base.evaluate(&at, node.at, nil)
		var scale [maxPrepared]float64
		for prep, count := range shots {
			scale[prep] = math.Sqrt(count*(1-base.Stray)*base.Start[prep][node.level]*node.weight) / at.total[prep] / nudge
		}
		for i := range nudged {
			moved = at
			for l := range base.shapes {
				if nudged[i].shapes[l] != base.shapes[l] {
					moved.stay[l], moved.jump[l] = nudged[i].shapes[l].evaluate(node.at[0], node.at[1], nil)
				}
			}
			nudged[i].mix(&moved, node.at[0], node.at[1])
			for prep := range shots {
				scores.Set(i, n*len(shots)+prep, scale[prep]*(moved.total[prep]-at.total[prep]))
			}
		}
	}
	var information mat.SymDense
	information.SymOuterK(1, scores)
	return &information
}

// of returns a function's value and standard error, which is NaN if it cannot be found.
func (u *uncertainty) of(f func(*Parameters) float64) (value, stdErr float64) {
	slope, base := mat.NewVecDense(len(u.nudged), nil), f(&u.base)
	for i := range u.nudged {
		slope.SetVec(i, (f(&u.nudged[i])-base)/nudge)
	}
	var solved mat.VecDense
	if err := u.information.SolveVecTo(&solved, slope); err != nil {
		return f(&u.fitted), math.NaN()
	}
	return f(&u.fitted), u.widen * math.Sqrt(mat.Dot(slope, &solved))
}

// share is a Wilson-like interval: the variance grows with the share as that of a count among shots does.
// It is nil where the data say little more than the prior.
func (u *uncertainty) share(shots float64, f func(*Parameters) float64) *summary.Estimate {
	value, stdErr := u.of(f)
	counting := value * (1 - value) / shots
	extra := max(0, stdErr*stdErr/(u.widen*u.widen)-counting)
	if !(extra < shareDoubt*shareDoubt/2) {
		return nil
	}
	// Solves (s − value)² = z²·(extra + s(1 − s)/shots) for s.
	pad := summary.Z95 * summary.Z95 / shots
	centre := (value + pad/2) / (1 + pad)
	half := math.Sqrt(centre*centre - (value*value-summary.Z95*summary.Z95*extra)/(1+pad))
	low := max(0, centre-half)
	if low*shots < 0.1 {
		low = 0
	}
	return &summary.Estimate{Value: value, Low: low, High: min(1, centre+half)}
}
