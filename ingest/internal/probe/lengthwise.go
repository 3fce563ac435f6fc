package probe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ContrastVariesSmoothly reports that the difference between the states, averaged over each record, changes smoothly from
// one record to the next. A ring-up gives that when samples are taken for shots. Decays and failed preparations do not.
func ContrastVariesSmoothly(ground, excited Shots, channels int) bool {
	const sigmas = 3.2
	count := min(len(ground), len(excited))
	overall := PhaseMeans(excited.Mean(), channels)
	floats.Sub(overall, PhaseMeans(ground.Mean(), channels))
	contrasts := make([]float64, count)
	for i := range contrasts {
		contrasts[i] = floats.Dot(overall, PhaseMeans(excited[i], channels)) - floats.Dot(overall, PhaseMeans(ground[i], channels))
	}
	if startsLow(contrasts) {
		return true
	}
	RemoveCycle(contrasts, 1)
	// Von Neumann's ratio gives the correlation of neighbours without the loss at the ends, where a ring-up lies.
	variance := floats.Dot(contrasts, contrasts) / float64(count-1)
	correlation := 1 - meanSquareStep(contrasts)/(2*variance)
	return correlation*math.Sqrt(float64(count)) > sigmas
}

// startsLow reports first values that lie below all of the second half. Of 40 in random order, they do once in 1800 times.
func startsLow(values []float64) bool {
	const first, fewest = 3, 20
	return len(values) >= fewest && slices.Max(values[:first]) < slices.Min(values[len(values)/2:])
}
