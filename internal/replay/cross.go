package replay

import (
	"math"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// crossCounts counts one qubit's calls by its own preparation and another qubit's: ground or excited throughout.
type crossCounts [2][2][2]int

func (c *crossCounts) add(prepared int, other shots.Label, outcome uint8) {
	if other <= shots.Excited && prepared <= int(shots.Excited) {
		c[prepared][other][min(outcome, 1)]++
	}
}

// fidelity is P(read e | other prepared e) − P(read e | other prepared g), averaged over the qubit's own preparation.
// It is nil unless all four pairs of preparations occur.
func (c *crossCounts) fidelity() *summary.Estimate {
	var value, variance float64
	for _, byOther := range c {
		for other, calls := range byOther {
			total := float64(calls[0] + calls[1])
			if total == 0 {
				return nil
			}
			// Agresti and Caffo's added pair keeps the variance above zero.
			padded := float64(calls[1]+1) / (total + 2)
			value += float64(2*other-1) * float64(calls[1]) / total / 2
			variance += padded * (1 - padded) / (total + 2) / 4
		}
	}
	return new(summary.Normal(value, math.Sqrt(variance)))
}
