package replay

import (
	"maps"
	"math"
	"slices"

	"qreplay/internal/summary"
)

// jointCounts counts shots by preparation and by the outcomes of all filters at once, so that filters compare shot by shot.
type jointCounts struct {
	// agreed[prepared][outcome] counts the shots on which all filters agree, which are nearly all.
	agreed [][]int
	// split[prepared] counts the others.
	split []map[pattern]*int

	key      []byte
	agreeing []int
}

// pattern holds the outcome of each filter, a byte each, with the last filter first.
type pattern string

func (p pattern) outcome(filter int) int { return int(p[len(p)-1-filter]) }

func newJointCounts(states int) *jointCounts {
	c := &jointCounts{}
	for range states {
		c.agreed = append(c.agreed, make([]int, states))
		c.split = append(c.split, map[pattern]*int{})
	}
	return c
}

// add counts some rows, given each filter's outcomes.
func (c *jointCounts) add(prepared int, outcomes [][]uint8, rows []int) {
	c.agreeing = append(c.agreeing[:0], rows...)
	first := outcomes[0]
	for _, other := range outcomes[1:] {
		kept := c.agreeing[:0]
		for _, i := range c.agreeing {
			if other[i] == first[i] {
				kept = append(kept, i)
			} else {
				c.addSplit(prepared, outcomes, i)
			}
		}
		c.agreeing = kept
	}
	Group{Rows: c.agreeing}.CountOutcomes(c.agreed[prepared], first)
}

// addSplit counts a row on which the filters differ.
func (c *jointCounts) addSplit(prepared int, outcomes [][]uint8, row int) {
	c.key = c.key[:0]
	for _, ofFilter := range slices.Backward(outcomes) {
		c.key = append(c.key, ofFilter[row])
	}
	count := c.split[prepared][pattern(c.key)]
	if count == nil {
		count = new(int)
		c.split[prepared][pattern(c.key)] = count
	}
	*count++
}

// shots counts the shots of one preparation.
func (c *jointCounts) shots(prepared int) int {
	total := 0
	for _, count := range c.agreed[prepared] {
		total += count
	}
	for _, count := range c.split[prepared] {
		total += *count
	}
	return total
}

func (c *jointCounts) complete() bool { return c.shots(0) > 0 && c.shots(1) > 0 }

// confusion is one filter's matrix. Rows are prepared states.
func (c *jointCounts) confusion(filter int) [][]int {
	matrix := make([][]int, len(c.agreed))
	for prepared := range matrix {
		matrix[prepared] = slices.Clone(c.agreed[prepared])
		for outcomes, count := range c.split[prepared] {
			matrix[prepared][outcomes.outcome(filter)] += *count
		}
	}
	return matrix
}

// weights gives each preparation's weight. With two states the excited one has the given prior; three count equally.
func (c *jointCounts) weights(prior float64) []float64 {
	if len(c.agreed) > 2 && c.shots(2) > 0 {
		return []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}
	}
	return []float64{1 - prior, prior}
}

// errorRate is a filter's share of wrong calls, with each preparation weighted.
func (c *jointCounts) errorRate(filter int, weights []float64) (rate float64) {
	confusion := c.confusion(filter)
	for prepared, weight := range weights {
		rate += weight * (1 - float64(confusion[prepared][prepared])/float64(c.shots(prepared)))
	}
	return rate
}

// lead compares filter a with b on the shots that only one of them gets right: McNemar's test, with each preparation
// weighted. It returns a's lead in weighted accuracy, and the two-sided p-value. The interval has the same continuity
// correction as the test, so it excludes zero just where the lead is significant.
func (c *jointCounts) lead(a, b int, weights []float64) (summary.Estimate, float64) {
	var lead, variance, oneShot float64
	for prepared, weight := range weights {
		weight /= float64(c.shots(prepared))
		// A fixed order keeps the rounding of the sums the same from run to run.
		for _, outcomes := range slices.Sorted(maps.Keys(c.split[prepared])) {
			count := float64(*c.split[prepared][outcomes])
			rightA := outcomes.outcome(a) == prepared
			rightB := outcomes.outcome(b) == prepared
			if rightA == rightB {
				continue
			}
			variance += weight * weight * count
			oneShot = max(oneShot, weight)
			if rightA {
				lead += weight * count
			} else {
				lead -= weight * count
			}
		}
	}
	if variance == 0 {
		return summary.Estimate{}, 1
	}
	estimate := summary.Normal(lead, math.Sqrt(variance))
	estimate.Low -= oneShot
	estimate.High += oneShot
	return estimate, math.Erfc(max(0, math.Abs(lead)-oneShot) / math.Sqrt(2*variance))
}

const (
	// closeError is how much more error, as a share of the leader's, a simpler filter may have and still win a tie.
	// With few shots the test ties filters that are far apart.
	closeError = 0.05
)

// results scores the named filters, simplest first, and picks the simplest that is tied with the leader and close to it.
func (c *jointCounts) results(names []summary.Filter, prior float64) (map[summary.Filter]summary.FilterResult, summary.Filter) {
	weights := c.weights(prior)
	complete := c.complete()
	leader := 0
	for k := 1; k < len(names) && complete; k++ {
		if lead, _ := c.lead(k, leader, weights); lead.Value > 0 {
			leader = k
		}
	}
	results := map[summary.Filter]summary.FilterResult{}
	best := leader
	for k, name := range names {
		r := summary.FilterResult{Confusion: c.confusion(k), Tied: true}
		r.Assignment = Assignment(r.Confusion)
		if len(r.Confusion) == 2 {
			r.Fidelity = Fidelity(r.Confusion)
		}
		if k != leader && complete {
			behind, p := c.lead(leader, k, weights)
			r.Behind = &behind
			r.PValue = &p
			r.Tied = p >= summary.Significance
		}
		if r.Tied && (r.Behind == nil || r.Behind.Value <= closeError*c.errorRate(leader, weights)) {
			best = min(best, k)
		}
		results[name] = r
	}
	return results, names[best]
}
