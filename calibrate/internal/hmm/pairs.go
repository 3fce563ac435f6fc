package hmm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// leg is one jump of a double, whitened: its departure from the state between the two, and its change along its step.
type leg struct{ departure, along []float64 }

// familyPairs scores two jumps as departures A and B from the state between them: ℓ = ℓ_A + ℓ_B − ℓ_between − A·C⁻¹B.
func (s *Scorer) familyPairs(f family, white [][]float64, logPriors []float64) []simd.Pair {
	pairs := make([]simd.Pair, 0, f.end-f.doubles)
	legs := map[[2]int]leg{}
	legOf := func(single, shared int) leg {
		l, known := legs[[2]int{single, shared}]
		if h := s.histories[single]; !known {
			l = leg{h.middle(white), floats.SubTo(make([]float64, len(white[0])), white[h.to], white[h.from])}
			floats.Sub(l.departure, white[s.histories[shared].from])
			legs[[2]int{single, shared}] = l
		}
		return l
	}
	for i := f.doubles; i < f.end; i++ {
		h := s.histories[i]
		a, b := legOf(h.first, h.shared), legOf(h.second, h.shared)
		bias := logPriors[i] - logPriors[h.first] - logPriors[h.second] + logPriors[h.shared] - floats.Dot(a.departure, b.departure) - excess(a, b)
		pairs = append(pairs, simd.Pair{First: int32(h.first), Second: int32(h.second), Shared: int32(h.shared), Bias: float32(bias)})
	}
	return pairs
}

// excess is the logarithm of what a double's density would integrate to. Each jump's place is integrated out
// as if the other jump were not there, which is exact unless the two come within the cavity's or the noise's memory.
// Such a pair is normalised by this term, or ruled out where no normalisation exists.
func excess(a, b leg) float64 {
	const v, ruledOut = stepVariance, 1e30
	onA, onB, shared := floats.Dot(a.along, b.departure), floats.Dot(b.along, a.departure), v*floats.Dot(a.along, b.along)
	room := 1 - shared*shared
	if room < 0.1 {
		return ruledOut
	}
	return v*(onA*onA+onB*onB+2*shared*onA*onB)/(2*room) - math.Log(room)/2
}
