package features

import (
	"math"
	"slices"
)

// judgeLevels decides which coincidences are faults: none where values are discrete, as thresholded bits and
// photon counts are.
func (s *Survey) judgeLevels() {
	const (
		// The distinct values that make a signal analogue, and that make a repeated trace no chance.
		analogueLevels, unrepeatableLevels = 8, 40
		longTrace                          = 16 // samples
		// Zeros are a pile of their own if they outnumber every other value by this factor and margin.
		pile = 4
	)
	levels, zeros, commonest := s.countLevels()
	screen := &s.Screen
	ordinaryZeros := s.judgeCounts()
	screen.Analogue = levels >= analogueLevels && !ordinaryZeros
	screen.DropFlat = screen.Analogue && s.Format.Samples >= longTrace
	screen.DropZero = screen.Analogue && (zeros > pile+pile*commonest || commonest <= 2 && !s.Format.Type.Integer())
	screen.DropRepeats = s.Format.Samples >= longTrace && !s.Counts && (levels >= unrepeatableLevels || screen.Analogue && s.Format.Type.Size() == 1)
}

// countLevels gives, among the shots' first values, the number of distinct ones other than 0, how often 0 comes, and
// how often the commonest of the others does. It stops early where values do not repeat.
func (s *Survey) countLevels() (levels, zeros, commonest int) {
	const leadingValues, plenty = 16, 256
	counts := make(map[float64]int, min(plenty, len(s.shots)*min(s.Format.Values(), leadingValues)))
	for _, shot := range s.shots {
		for _, v := range shot.values[:min(len(shot.values), leadingValues)] {
			if v == 0 {
				zeros++
			} else if len(counts) < plenty || commonest > 1 {
				counts[v]++
				commonest = max(commonest, counts[v])
			}
		}
	}
	return len(counts), zeros, commonest
}

// judgeCounts sets Counts, and reports whether a count of 0 is an ordinary shot: where small counts occur, or the
// others have no more than the spread of a single Poisson distribution.
func (s *Survey) judgeCounts() (ordinaryZeros bool) {
	const small, brightest, poissonRange = 10, 1000, 10 // the last is in σ
	s.Counts = (s.Format.Samples == 1 || s.hasPoissonNoise()) && !slices.ContainsFunc(s.shots, func(shot surveyed) bool {
		return slices.ContainsFunc(shot.values, func(v float64) bool { return v < 0 || v != math.Floor(v) })
	})
	if !s.Counts || s.Format.Samples > 1 {
		return s.Counts
	}
	lowest, highest := math.Inf(1), 0.0
	for _, shot := range s.shots {
		if count := slices.Max(shot.values); count > 0 {
			lowest = min(lowest, count)
			highest = max(highest, count)
		}
	}
	return lowest <= small || highest <= brightest && highest-lowest <= poissonRange*math.Sqrt(highest)
}

// hasPoissonNoise reports whether one channel's traces are small numbers, not all bits, whose variance equals their mean.
// The variance is taken from neighbouring samples, which a change of state hardly touches.
func (s *Survey) hasPoissonNoise() bool {
	// Counts above brightest are as good as Gaussian. A detector's dead time and the jumps move the ratio a little.
	const brightest, lowest, highest = 50, 0.75, 1.33
	if s.Format.Channels > 1 {
		return false
	}
	var pairs, sum, squaredSteps, greatest float64
	for _, shot := range s.shots {
		for t, v := range shot.values[1:] {
			if v < 0 {
				return false
			}
			earlier := shot.values[t]
			pairs++
			sum += v + earlier
			squaredSteps += (v - earlier) * (v - earlier)
			greatest = max(greatest, v)
		}
	}
	return greatest > 1 && sum < 2*brightest*pairs && squaredSteps > lowest*sum && squaredSteps < highest*sum
}
