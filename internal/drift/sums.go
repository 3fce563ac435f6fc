package drift

import (
	"math"

	"qreplay/internal/iq"
)

// Sums are the low moments of some shots, about an origin that their owner keeps.
type Sums struct {
	Shots  float64  `json:"shots,omitzero"`
	First  iq.Point `json:"first,omitzero"`
	Second iq.Cov   `json:"second,omitzero"`
}

func (s *Sums) add(i, q float64) {
	s.Shots++
	s.First[0] += i
	s.First[1] += q
	s.Second.II += i * i
	s.Second.IQ += i * q
	s.Second.QQ += q * q
}

func (s *Sums) merge(o *Sums) {
	s.Shots += o.Shots
	s.First[0] += o.First[0]
	s.First[1] += o.First[1]
	s.Second.II += o.Second.II
	s.Second.IQ += o.Second.IQ
	s.Second.QQ += o.Second.QQ
}

func (s Sums) plus(weight float64, o Sums) Sums {
	return Sums{s.Shots + weight*o.Shots, iq.Along(s.First, weight, o.First), s.Second.Plus(weight, o.Second)}
}

// mean is the origin if there are no shots.
func (s Sums) mean() iq.Point {
	if s.Shots == 0 {
		return iq.Point{}
	}
	return iq.Along(iq.Point{}, 1/s.Shots, s.First)
}

// scatter is the sum of squares about the mean.
func (s Sums) scatter() iq.Cov { return s.Second.Plus(-s.Shots, iq.Outer(s.mean())) }

func (s Sums) cov() iq.Cov { return s.scatter().Scaled(1 / max(1, s.Shots-1)) }

// precision inverts a covariance that may be flat in one direction, as it is for one channel, and gives its rank.
// Variances up to floor count as flat.
func precision(c iq.Cov, floor float64) (inverse iq.Cov, rank int) {
	small, large := c.Eigenvalues()
	switch {
	case !(large > floor):
		return iq.Cov{}, 0
	case small <= max(floor, 1e-10*large):
		return c.Scaled(1 / large).Scaled(1 / large), 1
	}
	return c.Scaled(1 / large).Inverse().Scaled(1 / large), 2
}

// rounding is the variance that rounding errors alone could give these sums.
func (s Sums) rounding() float64 { return 1e-11 * (s.Second.II + s.Second.QQ) / max(1, s.Shots) }

func toComplex(p iq.Point) complex128 { return complex(p[0], p[1]) }

// direction is the unit vector at an angle.
func direction(angle float64) iq.Point {
	sin, cos := math.Sincos(angle)
	return iq.Point{cos, sin}
}

// deviance is the G statistic of hits among trials, against a common rate.
func deviance(hits, trials, rate float64) (g float64) {
	if hits > 0 {
		g += hits * math.Log(hits/(trials*rate))
	}
	if misses := trials - hits; misses > 0 {
		g += misses * math.Log(misses/(trials*(1-rate)))
	}
	return 2 * g
}
