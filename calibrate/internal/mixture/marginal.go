package mixture

import (
	"math"

	"qreplay/internal/iq"
)

// marginal is the distribution of a level's shots along an axis.
type marginal struct {
	centre, target, sigma float64
	rate                  float64
}

// marginal projects a level on axis·x. Blur is a variance to add.
func (p *Parameters) marginal(l int, axis iq.Point, blur float64) marginal {
	level := &p.Levels[l]
	return marginal{
		centre: iq.Dot(axis, level.Centre), target: iq.Dot(axis, p.Levels[level.Target].Centre),
		sigma: math.Sqrt(level.Cov.Form(axis) + blur), rate: level.Rate,
	}
}

// below gives the probabilities that a shot lies below x and stayed, and that it lies below x and jumped.
// With t from the target (0) to the level (L), in σ, and k = rate/L, the second is
// Φ(t) − e^−rate·Φ(t − L) − exp(k²/2 − kt)·(Φ(L − t + k) − Φ(k − t)).
func (m marginal) below(x float64) (stayed, jumped float64) {
	const shortest, steepest, beyond = 0.02, 6, 9
	survival := fastExp(-m.rate)
	stayed = survival * normalBelow((x-m.centre)/m.sigma)
	length := math.Abs(m.centre-m.target) / m.sigma
	if m.rate == 0 || length < max(shortest, m.rate/steepest) {
		return stayed, (1 - survival) * normalBelow((x-(m.centre+m.target)/2)/m.sigma)
	}
	t := (x - m.target) / m.sigma
	if m.centre < m.target {
		t = -t
	}
	if t > -beyond {
		k := m.rate / length
		inside := normalBelow(t-k) - normalBelow(t-k-length)
		jumped = normalBelow(t) - survival*normalBelow(t-length) - fastExp(max(-negligible, k*(k/2-t)))*inside
	}
	if m.centre < m.target {
		jumped = 1 - survival - jumped
	}
	return stayed, max(0, jumped)
}

// cumulative returns the function that gives the share of a preparation's shots with axis·x below a value.
// It leaves out stray shots. Blur is a variance to add to Gaussian blobs.
func (d *density) cumulative(prep int, axis iq.Point, blur float64) func(value float64) float64 {
	if d.Poisson {
		counts := d.tabulateCounts()
		return func(value float64) (share float64) {
			for count := range counts {
				if axis[0]*float64(count) <= value {
					share += counts[count].weighted(d.Start[prep])
				}
			}
			return share
		}
	}
	marginals := make([]marginal, len(d.Levels))
	for l := range marginals {
		marginals[l] = d.marginal(l, axis, blur)
	}
	return func(value float64) (share float64) {
		for l, m := range marginals {
			stayed, jumped := m.below(value)
			share += d.Start[prep][l] * (stayed + jumped)
		}
		return share
	}
}
