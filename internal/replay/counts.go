package replay

import (
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Counts holds the confusion counts of a set of filters. With three states it also holds those of the choice between two.
type Counts struct {
	all, twoState *jointCounts
	// For each filter: its outcomes in a block, and its choices between ground and excited.
	outcomes, signs [][]uint8
}

func newCounts(states, filters int) *Counts {
	c := &Counts{all: newJointCounts(states), outcomes: make([][]uint8, filters), signs: make([][]uint8, filters)}
	if states > 2 {
		c.twoState = newJointCounts(2)
	}
	return c
}

// add counts some rows of the verdicts.
func (c *Counts) add(prepared int, v *Verdicts, rows []int) {
	for k := range c.outcomes {
		c.outcomes[k] = v.Calls[k].Outcome
	}
	c.all.add(prepared, c.outcomes, rows)
	if c.twoState == nil || prepared > 1 {
		return
	}
	for k, calls := range v.Calls {
		c.signs[k] = shots.Resize(c.signs[k], v.Len())
		for _, i := range rows {
			c.signs[k][i] = uint8(oneIf(calls.Score[i] > 0))
		}
	}
	c.twoState.add(prepared, c.signs, rows)
}

// Complete reports whether there are ground and excited shots. The second state may be calibrated and not prepared.
func (c *Counts) Complete() bool { return c.all.complete() }

// Lead is how far filter a's assignment fidelity lies above filter b's, from the paired shots, with McNemar's p-value.
func (c *Counts) Lead(a, b int, prior float64) (lead summary.Estimate, pValue float64) {
	return c.all.lead(a, b, c.all.weights(prior))
}

// results gives each filter's figures, with those of two states beside those of three, and names the best filter.
func (c *Counts) results(names []summary.Filter, prior float64) (map[summary.Filter]summary.FilterResult, summary.Filter) {
	results, best := c.all.results(names, prior)
	if c.twoState == nil {
		return results, best
	}
	for k, name := range names {
		r := results[name]
		r.TwoStateConfusion = c.twoState.confusion(k)
		r.Fidelity = Fidelity(r.TwoStateConfusion)
		results[name] = r
	}
	return results, best
}
