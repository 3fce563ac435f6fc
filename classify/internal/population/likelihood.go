package population

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/numeric"
	"qreplay/internal/summary"
)

const (
	// settled is the change in a population below which the search for the maximum ends.
	settled = 1e-7
	// mostRounds bounds that search. Two states need one round, and three about ten.
	mostRounds = 200
)

// Preparation describes the calibration's shots of one prepared state.
type Preparation struct {
	Shots int
	// Failed is the fitted share of them that started in another state. It is nil if the calibration has no such figure.
	Failed *summary.Estimate
}

// Estimate returns the populations p that maximise Σ log Σ_k p_k·L_k over the shots, or nil without shots.
// Each interval is that of the profile likelihood, widened in quadrature by the calibration's standard error.
// With no preparations the calibration is taken as exact.
func (s *Sample) Estimate(calibration []Preparation) []summary.Estimate {
	groups := s.groups()
	if len(groups) == 0 {
		return nil
	}
	best := slices.Repeat([]float64{1 / float64(s.states)}, s.states)
	maximise(groups, best, none)
	estimates := make([]summary.Estimate, s.states)
	for k, value := range best {
		low := profileLimit(groups, best, k, 0)
		high := profileLimit(groups, best, k, 1)
		extra := summary.Z95 * math.Sqrt(calibrationVariance(groups, best, k, calibration))
		estimates[k] = summary.Estimate{
			Value: value,
			Low:   max(0, value-math.Hypot(value-low, extra)),
			High:  min(1, value+math.Hypot(high-value, extra)),
		}
	}
	return estimates
}

func logLikelihood(groups []group, p []float64) float64 {
	total := 0.0
	for _, g := range groups {
		total += g.shots * math.Log(floats.Dot(p, g.likelihood))
	}
	return total
}

// none stands for no state.
const none = -1

// maximise moves p to the maximum, leaving the population of the state held as it is.
// The log-likelihood is concave, so it is enough to move population within one pair of states at a time.
func maximise(groups []group, p []float64, held int) {
	for range mostRounds {
		moved, pairs := 0.0, 0
		for a := range p {
			for b := range a {
				if a != held && b != held {
					moved += math.Abs(transfer(groups, p, a, b))
					pairs++
				}
			}
		}
		if pairs < 2 || moved < settled {
			return
		}
	}
}

// transfer moves the best amount of population from state b to state a, and returns it.
func transfer(groups []group, p []float64, a, b int) float64 {
	mixed := make([]float64, len(groups))
	for i, g := range groups {
		mixed[i] = floats.Dot(p, g.likelihood)
	}
	descent := func(amount float64) float64 {
		slope := 0.0
		for i, g := range groups {
			gain := g.likelihood[a] - g.likelihood[b]
			slope += g.shots * gain / (mixed[i] + amount*gain)
		}
		return -slope
	}
	amount := numeric.Root(descent, -p[a], p[b])
	p[a] += amount
	p[b] -= amount
	return amount
}

// profileLimit is the population of state k, between the best and end, at which the likelihood ratio rejects it at 5%.
func profileLimit(groups []group, best []float64, k int, end float64) float64 {
	peak := logLikelihood(groups, best)
	p := make([]float64, len(best))
	excess := func(part float64) float64 {
		value := best[k] + part*(end-best[k])
		for j := range p {
			p[j] = (1 - value) / float64(len(p)-1)
		}
		p[k] = value
		maximise(groups, p, k)
		return math.Sqrt(2*max(0, peak-logLikelihood(groups, p))) - summary.Z95
	}
	return best[k] + numeric.Root(excess, 0, 1)*(end-best[k])
}
