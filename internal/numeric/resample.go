// Package numeric holds the small numerical routines that several stages share.
package numeric

// Resample averages a piecewise constant signal over count cells of another width, from time 0. Times are in units of
// the signal's own cells: values[n] holds from start + n to start + n + 1, and the signal is zero outside them.
func Resample(values []complex128, start, width float64, count int) []complex128 {
	const slack = 1e-6 // absorbs rounding in the ratio of two periods, in cells
	means := make([]complex128, count)
	for m := range means {
		from := float64(m)*width - start
		to := float64(m+1)*width - start
		for n := int(max(0, min(from, float64(len(values))))); n < len(values) && float64(n) < to; n++ {
			if overlap := min(to, float64(n+1)) - max(from, float64(n)); overlap > slack*min(1, width) {
				means[m] += values[n] * complex(overlap/width, 0)
			}
		}
	}
	return means
}
