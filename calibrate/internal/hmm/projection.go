package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/numeric"
)

// TwoClass is the two-class problem of telling two preparations apart with a linear filter, as the model sees it.
// A second jump comes late and seldom, so it counts with its first.
type TwoClass struct {
	Model     *Model
	templates [][]float64
	histories []history
	weights   [2][]float64 // of the histories, under the lower and the upper preparation
}

// NewTwoClass takes the preparations whose scores should be the lower and the upper.
func NewTwoClass(m *Model, lower, upper int) *TwoClass {
	if m.General != nil {
		return drawTwoClass(m, lower, upper)
	}
	catalogue := m.catalogue()
	c := &TwoClass{Model: m, templates: m.templates()}
	priors := catalogue.priors(m)
	for i, h := range catalogue.histories {
		if h.secondJump >= 0 {
			priors[h.first] += priors[i]
		}
	}
	for i, h := range catalogue.histories {
		if h.secondJump >= 0 {
			continue
		}
		odds := [2]float64{m.Start[lower][h.start] * priors[i], m.Start[upper][h.start] * priors[i]}
		c.histories = append(c.histories, h)
		c.weights[0], c.weights[1] = append(c.weights[0], odds[0]), append(c.weights[1], odds[1])
	}
	return c
}

// MeanDifference is the upper preparation's mean features less the lower's.
func (c *TwoClass) MeanDifference() []float64 {
	difference := make([]float64, c.Model.Features())
	for i, h := range c.histories {
		floats.AddScaled(difference, c.weights[1][i]-c.weights[0][i], h.middle(c.templates))
	}
	return difference
}

// Projection is the distribution of one kernel's score: a Gaussian for each history.
type Projection struct {
	problem *TwoClass
	// Noise is the score's standard deviation within one history.
	Noise                 float64
	means, slopes, widths []float64
}

// Project finds the scores of a kernel, with extra variance from outside the features.
// A short kernel stands for the leading features.
func (c *TwoClass) Project(kernel []float64, extraVariance float64) *Projection {
	variance := max(c.Model.Noise.Variance(kernel)+extraVariance, 1e-200)
	p := &Projection{problem: c, Noise: math.Sqrt(variance)}
	origin, nodes := floats.Dot(kernel, c.Model.Ground[:len(kernel)]), make([]float64, len(c.templates))
	for j, template := range c.templates {
		nodes[j] = origin + floats.Dot(kernel, template[:len(kernel)])
	}
	n := len(c.histories)
	p.means, p.slopes, p.widths = make([]float64, n), make([]float64, n), make([]float64, n)
	for i, h := range c.histories {
		p.means[i], p.slopes[i] = (nodes[h.from]+nodes[h.to])/2, nodes[h.to]-nodes[h.from]
		p.widths[i] = math.Sqrt(variance + stepVariance*p.slopes[i]*p.slopes[i])
	}
	return p
}

// above is the chance that history i scores over the threshold.
func (p *Projection) above(i int, threshold float64) float64 {
	return math.Erfc((threshold-p.means[i])/(math.Sqrt2*p.widths[i])) / 2
}

func (p *Projection) density(i int, score float64) float64 {
	z := (score - p.means[i]) / p.widths[i]
	if z*z > 400 {
		return 0
	}
	return math.Exp(-z*z/2) / p.widths[i]
}

// Errors gives the chance of a wrong call for the lower and the upper preparation.
func (p *Projection) Errors(threshold float64) (lower, upper float64) {
	c := p.problem
	for i := range p.means {
		above := p.above(i, threshold)
		lower, upper = lower+c.weights[0][i]*above, upper+c.weights[1][i]*(1-above)
	}
	return lower, upper
}

// Merit is 1 − 2(1 − π)·P(1|0) − 2π·P(0|1), which is F for the prior π = ½.
func (p *Projection) Merit(threshold, prior float64) float64 {
	lower, upper := p.Errors(threshold)
	return 1 - 2*(1-prior)*lower - 2*prior*upper
}

// LogOdds is the log-likelihood ratio of a score, upper over lower.
func (p *Projection) LogOdds(score float64) float64 {
	logOdds, _ := p.logOddsAndSlope(score)
	return logOdds
}

func (p *Projection) logOddsAndSlope(score float64) (logOdds, slope float64) {
	lower, upper := 1e-100, 1e-100
	var lowerSlope, upperSlope float64
	weights := p.problem.weights
	for i, width := range p.widths {
		density := p.density(i, score)
		lower += weights[0][i] * density
		upper += weights[1][i] * density
		rise := density * (p.means[i] - score) / (width * width)
		lowerSlope += weights[0][i] * rise
		upperSlope += weights[1][i] * rise
	}
	return math.Log(upper / lower), upperSlope/upper - lowerSlope/lower
}

// Peaks gives the scores of the two preparations' likeliest starts, if they never jump.
func (p *Projection) Peaks() (lower, upper float64) {
	var peaks [2]float64
	for side, weights := range p.problem.weights {
		starts := make([]float64, p.problem.Model.States())
		for i, h := range p.problem.histories {
			starts[h.start] += weights[i]
		}
		start := floats.MaxIdx(starts)
		peaks[side] = p.means[slices.IndexFunc(p.problem.histories, func(h history) bool { return h.start == start })]
	}
	return peaks[0], peaks[1]
}

// Threshold is the score at which the posterior odds are even.
func (p *Projection) Threshold(prior float64) float64 {
	// Log-odds this small count as even, which ends the search early. The merit is flat there.
	const even = 0.003
	offset := math.Log(prior / (1 - prior))
	// Between the preparations' mean scores the log-odds are usually near a straight line, and Newton's method takes two or three steps.
	const mostSteps = 5
	lower, upper := floats.Dot(p.problem.weights[0], p.means), floats.Dot(p.problem.weights[1], p.means)
	for step, score := 0, (lower+upper)/2; step < mostSteps && lower < score && score < upper; step++ {
		logOdds, slope := p.logOddsAndSlope(score)
		if !(slope > 0) {
			break
		}
		if math.Abs(logOdds+offset) <= even {
			return score
		}
		score -= (logOdds + offset) / slope
	}
	return p.zeroOf(func(score float64) float64 {
		if logOdds := p.LogOdds(score) + offset; math.Abs(logOdds) > even {
			return logOdds
		}
		return 0
	})
}

// UnbiasedThreshold makes the two errors equal.
func (p *Projection) UnbiasedThreshold() float64 {
	return p.zeroOf(func(s float64) float64 {
		falseUpper, falseLower := p.Errors(s)
		return falseLower - falseUpper
	})
}

// zeroOf finds the score at which a function rises through zero. It looks between the peaks first,
// since beyond them a leaked level may turn the odds round again.
func (p *Projection) zeroOf(rising func(score float64) float64) float64 {
	const reach = 3 // σ beyond a peak
	lower, upper := p.Peaks()
	low, high := min(lower, upper), max(lower, upper)
	switch zero := numeric.Root(rising, low, high); {
	case zero == low && rising(low) >= 0:
		return numeric.Root(rising, low-reach*p.Noise, low)
	case zero == high:
		return numeric.Root(rising, high, high+reach*p.Noise)
	default:
		return zero
	}
}

// Steepest is C⁻¹ times the templates averaged with each history's density at the threshold, upper less lower.
// The kernel that maximises the fidelity is its own Steepest. The result covers the first n features.
func (p *Projection) Steepest(threshold float64, n int) []float64 {
	c := p.problem
	var totals [2]float64
	densities := make([]float64, len(p.means))
	for i := range densities {
		densities[i] = p.density(i, threshold)
		totals[0], totals[1] = totals[0]+c.weights[0][i]*densities[i], totals[1]+c.weights[1][i]*densities[i]
	}
	kernel := make([]float64, n)
	for i, h := range c.histories {
		weight := densities[i] * (c.weights[1][i]/max(totals[1], 1e-300) - c.weights[0][i]/max(totals[0], 1e-300))
		if math.Abs(weight) < 1e-9 {
			continue
		}
		// Within a step, the jump times that score near the threshold count most.
		place := 0.5 + stepVariance*p.slopes[i]*(threshold-p.means[i])/(p.widths[i]*p.widths[i])
		floats.AddScaled(kernel, weight*(1-place), c.templates[h.from][:n])
		floats.AddScaled(kernel, weight*place, c.templates[h.to][:n])
	}
	return c.Model.Noise.Solve(kernel)
}
