package population

import "math"
// root finds the zero of a rising function by Ridders' method, or the nearer end if there is none between.
func root(f func(float64) float64, low, high float64) float64 {
	fLow, fHigh := f(low), f(high)
	if fLow >= 0 {
		return low
	}
	if fHigh <= 0 {
		return high
	}
	probe := func(x float64) float64 {
		y := f(x)
		if y < 0 {
			low, fLow = x, y
		} else {
			high, fHigh = x, y
		}
		return y
	}
	tolerance, x := 1e-11*(high-low), math.Inf(1)
	for range 60 {
		middle, half, product := (low+high)/2, (high-low)/2, fLow*fHigh
		y := probe(middle)
		previous := x
		x = middle - half*y/math.Sqrt(y*y-product)
		if math.Abs(x-previous) <= tolerance || probe(x) == 0 {
			break
		}
	}
	return x
}
