package features

import (
	"math"
	"slices"

	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// screenIntegratedRepeats decides how many copies of an integrated shot chance can explain. Two equal traces are never
// chance, but a shot of one or two numbers meets its equal now and then, the more often the coarser its values are.
func (s *Survey) screenIntegratedRepeats() {
	const (
		// A blob may be this much narrower than the spread of all shots.
		narrowest = 4
		// mostEquals is the highest number of equal shots, expected by chance, at which copies are looked for.
		mostEquals = 0.3
		// falseDrops is the share of genuine shots that may be dropped.
		falseDrops = 1e-6
	)
	if !s.Screen.Analogue {
		return
	}
	// Two draws from a Gaussian of width σ, rounded to a step q, are equal with the chance q/(2√π·σ).
	equals := float64(replay.RememberedShots)
	for _, channel := range s.live {
		equals *= s.step(channel) / (2 * math.SqrtPi * s.spread / narrowest)
	}
	if !(equals < mostEquals) {
		return
	}
	s.Screen.DropRepeats = true
	// Poisson's law: k equal shots come with about the chance equalsᵏ/k!.
	for chance := equals; chance > falseDrops; {
		s.Screen.ChanceRepeats++
		chance *= equals / float64(s.Screen.ChanceRepeats+1)
	}
}

// step bounds the spacing of a channel's values: it is their least difference, or else their precision as float32 features.
func (s *Survey) step(channel int) float64 {
	const mostShots, float32Precision = 2048, 0x1p-23
	var values []float64
	for _, shot := range s.shots[:min(mostShots, len(s.shots))] {
		values = append(values, shot.values[channel])
	}
	slices.Sort(values)
	values = slices.Compact(values)
	least := math.Inf(1)
	for i := 1; i < len(values); i++ {
		least = min(least, values[i]-values[i-1])
	}
	size := s.spread
	if s.Format.Type == shots.Float32 {
		size += math.Abs(s.centre[channel])
	}
	return max(least, float32Precision*size)
}
