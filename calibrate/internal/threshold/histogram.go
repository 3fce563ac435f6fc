package threshold

import "math"

const bins = 256

// cumulative counts the scores below each of the bins+1 edges. Its last entry is the total.
type cumulative [bins + 2]int32

// curve is an error rate at each edge.
type curve [bins + 1]float64

type histogram struct {
	low, step       float64
	ground, excited cumulative
}

func (h *histogram) at(edge float64) float64 { return h.low + edge*h.step }

func (h *histogram) fill(ground, excited []float32, low, high float64) {
	h.low = low
	h.step = (high - low) / bins
	h.ground.fill(ground, low-h.step, 1/h.step)
	h.excited.fill(excited, low-h.step, 1/h.step)
}

func (c *cumulative) fill(scores []float32, origin, scale float64) {
	*c = cumulative{}
	base := float32(origin)
	factor := float32(scale)
	shift := float32((float64(base) - origin) * scale)
	for _, s := range scores {
		switch x := (s-base)*factor + shift; {
		case !(x > 0): // NaN too, which is above no threshold
			c[0]++
		case x < bins+1:
			c[int(x)]++
		default:
			c[bins+1]++
		}
	}
	var sum int32
	for i, n := range c {
		sum += n
		c[i] = sum
	}
}

func (c *cumulative) total() float64 { return float64(c[bins+1]) }

// quantile is in bins.
func (c *cumulative) quantile(share float64) float64 {
	want := share * c.total()
	for i := 1; i <= bins; i++ {
		if float64(c[i]) > want {
			return float64(i) - min(1, (float64(c[i])-want)/float64(max(1, c[i]-c[i-1])))
		}
	}
	return bins
}

// sigma is a state's width from its quartiles, or from its bulk where the bins are too coarse.
func (h *histogram) sigma(c *cumulative, o bulk) float64 {
	const quartilesInSigma = 1.349
	width := (c.quantile(0.75) - c.quantile(0.25)) / quartilesInSigma
	if width < 2 {
		return min(width*h.step, o.sigma())
	}
	return width * h.step
}

// between counts both states' scores between two edges, clipped to the histogram.
func (h *histogram) between(from, to int) int32 {
	from, to = max(0, min(from, bins)), max(0, min(to, bins))
	return h.ground[to] - h.ground[from] + h.excited[to] - h.excited[from]
}

// crowded reports whether finer bins about an edge could move many shots across it.
func (h *histogram) crowded(edge float64) bool {
	const many = 8
	return h.between(int(edge)-zoomBins, int(edge)+zoomBins+1) > many
}

// hasGap reports whether a bin near an edge is empty, as it is between discrete levels.
func (h *histogram) hasGap(edge float64) bool {
	for bin := int(edge) - 2; bin <= int(edge)+2; bin++ {
		if h.between(bin, bin+1) == 0 {
			return true
		}
	}
	return false
}

// choose returns the policy's threshold as a fractional edge, and its merit.
func (h *histogram) choose(bandwidth float64, p Policy) (edge, merit float64) {
	var ground, excited curve
	perGround, perExcited := 1/h.ground.total(), 1/h.excited.total()
	for i := range ground {
		ground[i] = float64(h.ground[bins+1]-h.ground[i]) * perGround
		excited[i] = float64(h.excited[i]) * perExcited
	}
	smooth(&ground, &excited, max(bandwidth/h.step, 0.5))
	if p.Unbiased {
		edge = crossing(&ground, &excited)
	} else {
		edge = leastError(&ground, &excited, p)
	}
	return edge, p.merit(ground.at(edge), excited.at(edge))
}

func (c *curve) at(edge float64) float64 {
	i := min(int(edge), bins-1)
	return c[i] + (edge-float64(i))*(c[i+1]-c[i])
}

// smooth applies a nearly Gaussian kernel of the given σ as four one-pole passes, each of variance keep/(1−keep)².
func smooth(a, b *curve, sigma float64) {
	variance := sigma * sigma / 4
	take := (math.Sqrt(1+4*variance) - 1) / (2 * variance)
	keep := 1 - take
	const offset = 1e-30 // keeps the decaying tails out of the slow subnormal range
	for range 2 {
		x, y := a[0], b[0]
		for i := range a {
			x = keep*x + (take*a[i] + offset)
			y = keep*y + (take*b[i] + offset)
			a[i], b[i] = x, y
		}
		for i := bins; i >= 0; i-- {
			x = keep*x + take*a[i]
			y = keep*y + take*b[i]
			a[i], b[i] = x, y
		}
	}
}

// flat is the difference below which two error rates count as equal.
const flat = 1e-11

// leastError is the minimum of the weighted error, or the middle of a flat minimum.
func leastError(ground, excited *curve, p Policy) float64 {
	var loss curve
	groundCost, excitedCost := p.costs()
	best := 0
	for i := range loss {
		loss[i] = groundCost*ground[i] + excitedCost*excited[i]
		if loss[i] < loss[best]-flat {
			best = i
		}
	}
	first, last := best, best
	for first > 0 && loss[first-1] < loss[best]+flat {
		first--
	}
	for last < bins && loss[last+1] < loss[best]+flat {
		last++
	}
	if first < last || best == 0 || best == bins {
		return float64(first+last) / 2
	}
	left, right := loss[best-1]-loss[best], loss[best+1]-loss[best]
	return float64(best) + (left-right)/(2*(left+right))
}

// crossing is where the falling ground error meets the rising excited one, or the middle of where they are equal.
func crossing(ground, excited *curve) float64 {
	reach := func(level float64) float64 {
		for i := range ground {
			if gap := ground[i] - excited[i]; gap <= level {
				if i == 0 {
					return 0
				}
				return float64(i) - (level-gap)/(ground[i-1]-excited[i-1]-gap)
			}
		}
		return bins
	}
	return (reach(flat) + reach(-flat)) / 2
}
