package linear

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// FromScores makes a filter of any kernel, given the scores that it gives the ground and the excited shots. It needs no model.
// With a nil cut it takes the best threshold. It scales the kernel and the scores, in place, to unit noise.
func FromScores(kernel []float64, scores [2][]float32, cut *float64, policy threshold.Policy) (f *Filter, scale float64) {
	gap, width := gapAndWidth(thinned(scores[0]), thinned(scores[1]))
	scale = 1 / width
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
	f.tabulateGaussian(math.Abs(gap)*scale, policy.Prior)
	return f, scale
}

// thinned copies a sample of the scores that is large enough for their median and width.
func thinned(scores []float32) []float64 {
	const most = 512
	sample := make([]float64, 0, min(most, len(scores)))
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

// ForIntegrated is the threshold filter for shots with no time axis.
func ForIntegrated(points [][]iq.Point, outputs int, policy threshold.Policy) *Filter {
	line := threshold.FitLine(points[0], points[1], policy)
	var scores [2][]float64
	for state := range scores {
		scores[state] = make([]float64, len(points[state]))
		for i, point := range points[state] {
			scores[state][i] = line.Score(point)
		}
	}
	gap, width := gapAndWidth(scores[0], scores[1])
	f := &Filter{Kernel: floats.ScaleTo(make([]float64, outputs), 1/width, line.Axis[:outputs]), Threshold: line.Threshold / width, End: 1}
	f.tabulateGaussian(gap/width, policy.Prior)
	if len(points) > 2 {
		alongI := []float64{1, 0}[:outputs]
		alongQ := []float64{0, 1}[:outputs]
		f.Ternary = &Ternary{Kernels: [2][]float64{alongI, alongQ}, Plane: threshold.FitPlane(points)}
	}
	return f
}

// gapAndWidth gives the distance between the states' medians, and their mean width. It reorders the scores.
// Discrete scores may have no width, and then it is 1.
func gapAndWidth(ground, excited []float64) (gap, width float64) {
	groundMedian, groundWidth := medianAndWidth(ground)
	excitedMedian, excitedWidth := medianAndWidth(excited)
	return excitedMedian - groundMedian, cmp.Or((groundWidth+excitedWidth)/2, 1)
}
