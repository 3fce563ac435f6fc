package numeric

import "math"

// Root finds the zero of a rising function by Ridders' method, or the nearer end if there is none between.
// The result is good to about 10⁻¹¹ of the range.
func Root(rising func(float64) float64, low, high float64) float64 {
	const mostSteps = 60
	atLow := rising(low)
	if atLow >= 0 {
		return low
	}
	atHigh := rising(high)
	if atHigh <= 0 {
		return high
	}
	// narrow evaluates the function, and moves to x the end of the range that has the same sign.
	narrow := func(x float64) float64 {
		y := rising(x)
		if y < 0 {
			low, atLow = x, y
		} else {
			high, atHigh = x, y
		}
		return y
	}
	tolerance := 1e-11 * (high - low)
	x := math.Inf(1)
	for range mostSteps {
		middle := (low + high) / 2
		half := (high - low) / 2
		product := atLow * atHigh
		y := narrow(middle)
		previous := x
		x = middle - half*y/math.Sqrt(y*y-product)
		if math.Abs(x-previous) <= tolerance || narrow(x) == 0 {
			break
		}
	}
	return x
}
