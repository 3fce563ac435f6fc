package replay

import (
	"math"

	"qreplay/internal/summary"
)

// checkWrapping warns where integrated shots overflow their accumulator. They then come close to both ends of a binary range.
func checkWrapping(c counted) {
	const (
		closeness = 0.002 // as a share of the range's end
		// Near zero, small counts come by nature. Only so wide a range can be an unsigned accumulator.
		leastUnsigned = 1 << 15
	)
	info, rails := c.account.Info, &c.account.rails
	low, high := -float64(rails.low.top), float64(rails.high.top)
	if !info.Integrated() || !info.Analogue || !(high > 0) || c.Raised(summary.Clipping) {
		return
	}
	end := math.Exp2(math.Ceil(math.Log2(high)))
	justAbove := func(limit float64) bool { return low >= limit && low-limit < closeness*end }
	if end-high < closeness*end && (justAbove(-end) || end >= leastUnsigned && justAbove(0)) {
		c.account.Misread = true
		c.Warn(summary.Clipping, "The values reach from %g to %g, both ends of a binary range: the sums overflow and wrap round. "+
			"Scale the integration weights down, or unwrap the sums before saving them.", low, high)
	}
}
