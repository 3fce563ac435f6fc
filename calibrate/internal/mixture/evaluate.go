package mixture

import (
	"math"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// Evaluate gives the best threshold on axis·x for ground against excited, and the model's F there.
func (m *Model) Evaluate(axis iq.Point, policy threshold.Policy) (threshold, fidelity float64) {
	const jumpTimes, grid = 16, 800
	// With y = Whiten·(x − Origin), the score is axis·Origin + along·y.
	along := m.Whiten.Inverse().Transposed(axis)
	above := func(level Level, share, threshold float64) float64 {
		target := m.Levels[level.Target]
		mean := share*iq.Dot(along, level.Centre) + (1-share)*iq.Dot(along, target.Centre)
		return math.Erfc((threshold-mean)/math.Sqrt(2*(share*level.Cov.Form(along)+(1-share)*target.Cov.Form(along)))) / 2
	}
	errorRates := func(threshold float64) (rates [2]float64) {
		for l, level := range m.Levels {
			excited := math.Exp(-level.Rate) * above(level, 1, threshold)
			for k := 0.0; k < jumpTimes && level.Rate > 0; k++ {
				excited += (math.Exp(-level.Rate*k/jumpTimes) - math.Exp(-level.Rate*(k+1)/jumpTimes)) * above(level, (k+0.5)/jumpTimes, threshold)
			}
			rates[0], rates[1] = rates[0]+m.Start[0][l]*excited, rates[1]+m.Start[1][l]*(1-excited)
		}
		return rates
	}
	ground, excited := m.Levels[0], m.Levels[1]
	low := iq.Dot(along, ground.Centre) - 2*math.Sqrt(ground.Cov.Form(along))
	high := iq.Dot(along, excited.Centre) + 2*math.Sqrt(excited.Cov.Form(along))
	least := math.Inf(1)
	for k := range grid {
		trial := low + (high-low)*float64(k)/grid
		rates := errorRates(trial)
		cost := (1-policy.Prior)*rates[0] + policy.Prior*rates[1]
		if policy.Unbiased {
			cost = math.Abs(rates[0] - rates[1])
		}
		if cost < least {
			least, threshold, fidelity = cost, trial, 1-rates[0]-rates[1]
		}
	}
	return threshold + iq.Dot(axis, m.Origin), fidelity
}
