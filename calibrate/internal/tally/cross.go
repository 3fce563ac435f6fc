package tally

import (
	"math"

	"qreplay/internal/summary"
)

// Cross counts one qubit's calls by its own preparation and another qubit's: ground or excited throughout.
type Cross [2][2][2]int

// Fidelity is P(read e | other prepared e) − P(read e | other prepared g), averaged over the qubit's own preparation.
// It is nil unless all four pairs of preparations occur.
func (c *Cross) Fidelity() *summary.Estimate {
	var value, variance float64
	for _, byOther := range c {
		for other, calls := range byOther {
			shots := float64(calls[0] + calls[1])
			if shots == 0 {
				return nil
			}
			// Agresti and Caffo's added pair keeps the variance above zero.
			padded := float64(calls[1]+1) / (shots + 2)
			value += float64(2*other-1) * float64(calls[1]) / shots / 2
			variance += padded * (1 - padded) / (shots + 2) / 4
		}
	}
	return new(summary.Normal(value, math.Sqrt(variance)))
}
