package features

import (
	"math"
	"slices"
)

// BitNoise is, for records of repeated readouts that are already 0 or 1, the variance of one sample's feature
// that makes the Gaussian likelihood ratio the true one, (1 − p)/p for a chance p of a wrong bit. It is 0 otherwise.
// Wrong bits show as lone flips, which a jump of the qubit does not give.
func (s *Survey) BitNoise() float64 {
	if s.Screen.Analogue || s.Format.Channels > 1 || s.Format.Samples == 1 {
		return 0
	}
	var levels []float64
	lone, triples := 1.0, 10.0
	for _, shot := range s.shots {
		for t, v := range shot.values {
			if !slices.Contains(levels, v) {
				if levels = append(levels, v); len(levels) > 2 {
					return 0
				}
			}
			if t >= 2 && v == shot.values[t-2] {
				triples++
				if v != shot.values[t-1] {
					lone++
				}
			}
		}
	}
	// Between two equal bits, the odds of the other are p(1 − p) against p³ + (1 − p)³.
	share := min(lone/triples, 0.49)
	p := (1 - math.Sqrt(1-4*share/(1+2*share))) / 2
	step := (levels[0] - levels[1]) / s.spread
	return step * step / (2 * math.Log((1-p)/p))
}
