package probe

import (
	"math"
	"slices"
)

// CrowdAtCut finds the line that parts two sets most widely, if any does. It counts the points that lie within
// a twentieth of the distance between the sets' medians from it, on the side that has fewer.
func CrowdAtCut(low, high []complex128) (beside int, parted bool) {
	const steps, refinements, reach = 32, 4, 0.05
	best, widest := 0.0, math.Inf(-1)
	for n, span := 0, math.Pi; n < refinements; n, span = n+1, span/steps {
		for i, centre := -steps, best; i <= steps; i++ {
			angle := centre + span*float64(i)/steps
			if gap := slices.Min(projected(high, angle)) - slices.Max(projected(low, angle)); gap > widest {
				best = angle
				widest = gap
			}
		}
	}
	if widest <= 0 {
		return 0, false
	}
	below, above := projected(low, best), projected(high, best)
	slices.Sort(below)
	slices.Sort(above)
	cut := above[0] - widest/2
	near := reach * (above[len(above)/2] - below[len(below)/2])
	farBelow, _ := slices.BinarySearch(below, cut-near)
	nearAbove, _ := slices.BinarySearch(above, cut+near)
	return min(len(below)-farBelow, nearAbove), true
}

func projected(points []complex128, angle float64) []float64 {
	sin, cos := math.Sincos(angle)
	along := make([]float64, len(points))
	for i, z := range points {
		along[i] = real(z)*cos + imag(z)*sin
	}
	return along
}
