package reference

import "qreplay/internal/shots"

// contrast compares a complex quantity between the ground and the excited preparations.
type contrast struct {
	counts, squares [2]float64
	sums            [2]complex128
}

func (c *contrast) add(label shots.Label, z complex128) {
	if label <= shots.Excited {
		c.counts[label]++
		c.sums[label] += z
		c.squares[label] += power(z)
	}
}

func (c *contrast) mean(state shots.Label) complex128 {
	return c.sums[state] / complex(c.counts[state], 0)
}

func (c *contrast) difference() complex128 { return c.mean(shots.Excited) - c.mean(shots.Ground) }

// scatter is the mean squared distance of a shot from its preparation's mean.
func (c *contrast) scatter() float64 {
	var sum float64
	for state, count := range c.counts {
		sum += c.squares[state] - power(c.sums[state])/max(1, count)
	}
	return sum / max(1, c.counts[0]+c.counts[1]-2)
}

// significance is the power of the difference over that which the scatter alone gives it.
func (c *contrast) significance() float64 {
	if min(c.counts[0], c.counts[1]) < 2 || !(c.scatter() > 0) {
		return 0
	}
	return power(c.difference()) / c.scatter() / (1/c.counts[0] + 1/c.counts[1])
}
