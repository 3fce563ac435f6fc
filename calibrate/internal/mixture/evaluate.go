package mixture

import (
	"math"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// Evaluate gives the best threshold on axis·x for ground against excited, and the model's F there.
func (m *Model) Evaluate(axis iq.Point, policy threshold.Policy) (best, fidelity float64) {
	const trials, reach = 800, 2 // thresholds, from this many σ below the lowest blob to as far above the highest
	d := m.ready().likelihood
	// With y = Whiten·(x − Origin), the score is axis·Origin + along·y.
	along := m.Whiten.Inverse().Transposed(axis)
	ground, excited := d.cumulative(0, along, 0), d.cumulative(1, along, 0)
	low, high := math.Inf(1), math.Inf(-1)
	for l := range d.prepared() {
		blob := d.marginal(l, along, 0)
		low = min(low, blob.centre-reach*blob.sigma)
		high = max(high, blob.centre+reach*blob.sigma)
	}
	least := math.Inf(1)
	for k := range trials {
		trial := low + (high-low)*float64(k)/trials
		if d.Poisson {
			trial = along[0] * (math.Floor(trial/along[0]) + 0.5) // midway between two counts
		}
		groundError, excitedError := 1-ground(trial), excited(trial)
		cost := (1-policy.Prior)*groundError + policy.Prior*excitedError
		if policy.Unbiased {
			cost = math.Abs(groundError - excitedError)
		}
		if cost < least {
			least = cost
			best = trial
			fidelity = 1 - groundError - excitedError
		}
	}
	return best + iq.Dot(axis, m.Origin), fidelity
}
