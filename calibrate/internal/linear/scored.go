package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// FromScores makes a filter of any kernel, given the scores that it gives the ground and the excited shots. It needs no model.
// With a nil cut it takes the best threshold. It scales the kernel and the scores, in place, to unit noise.
func FromScores(kernel []float64, scores [2][]float32, cut *float64, policy threshold.Policy) (f *Filter, scale float64) {
	groundMedian, groundWidth := medianAndWidth(thinned(scores[0]))
	excitedMedian, excitedWidth := medianAndWidth(thinned(scores[1]))
	scale = 1
	if width := (groundWidth + excitedWidth) / 2; width > 0 { // Discrete scores may have none.
		scale = 1 / width
	}
	floats.Scale(scale, kernel)
	for _, ofState := range scores {
		for i := range ofState {
			ofState[i] *= float32(scale)
		}
	}
	f = &Filter{Kernel: kernel}
	if cut != nil {
		f.Threshold = *cut * scale
	} else {
		f.Threshold, _ = threshold.Best(scores[0], scores[1], policy)
	}
	f.tabulateGaussian(math.Abs(excitedMedian-groundMedian)*scale, policy.Prior)
	return f, scale
}

// thinned copies a sample of the scores that is large enough for their median and width.
func thinned(scores []float32) []float64 {
	const most = 512
	var sample []float64
	for i := 0; i < len(scores); i += iq.Stride(len(scores), most) {
		sample = append(sample, float64(scores[i]))
	}
	return sample
}

// medianAndWidth estimates a Gaussian's centre and σ, unmoved by tails. It reorders the scores.
func medianAndWidth(scores []float64) (median, width float64) {
	middle := len(scores) / 2
	median = iq.Rank(scores, middle)
	// Rank leaves the lower half first. A sixth of a Gaussian lies beyond about 1σ on each side.
	low := iq.Rank(scores[:middle+1], len(scores)/6)
	high := iq.Rank(scores[middle:], len(scores)*5/6-middle)
	return median, (high - low) / 2
}

// CountLogOdds limits the table of log-odds to what the shots bear out. Decays put far more shots in the other
// state's tail than a Gaussian has. The scores are those that FromScores left.
func (f *Filter) CountLogOdds(scores [2][]float32) {
	const (
		reach      = 0.5 // each entry counts the shots within so many σ
		extraShots = 0.5 // are added to each count, so that no ratio is infinite
	)
	var counts [2][]float64
	for state, ofState := range scores {
		// Each shot adds 1 to a run of entries, so the counts are the running sum of the runs' ends.
		ends := make([]float64, len(f.Scores)+1)
		for _, score := range ofState {
			first, _ := slices.BinarySearch(f.Scores, float64(score)-f.Threshold-reach)
			end, _ := slices.BinarySearch(f.Scores, float64(score)-f.Threshold+reach)
			ends[first]++
			ends[end]--
		}
		counts[state] = floats.CumSum(ends, ends)
	}
	counted := func(i int) float64 {
		return math.Log((counts[1][i] + extraShots) / (counts[0][i] + extraShots) * float64(len(scores[0])) / float64(len(scores[1])))
	}
	middle := len(f.Scores) / 2
	for i := middle + 1; i < len(f.Scores); i++ {
		f.LogOdds[i] = max(f.LogOdds[i-1], min(f.LogOdds[i], counted(i)))
	}
	for i := middle - 1; i >= 0; i-- {
		f.LogOdds[i] = min(f.LogOdds[i+1], max(f.LogOdds[i], counted(i)))
	}
}
