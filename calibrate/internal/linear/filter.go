// Package linear fits the filters that weigh a record and compare the sum with a threshold:
// the boxcar, exponential and optimal linear filters of Gambetta et al. (2007), and the matched filter.
package linear

import (
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// Filter calls a shot excited when Kernel·features > Threshold. The kernel is scaled so that the noise on that score is 1.
type Filter struct {
	Kernel    []float64 `json:"kernel"`
	Threshold float64   `json:"threshold"`
	// Start and End bound the bins that it uses.
	Start int `json:"start_bin"`
	End   int `json:"end_bin"`
	// Scores, from the threshold, and LogOdds tabulate the log-likelihood ratio.
	Scores  []float64 `json:"scores"`
	LogOdds []float64 `json:"log_odds"`
	Ternary *Ternary  `json:"three_states,omitempty"`
}

// Ternary tells three states apart in the plane of two kernels' scores.
type Ternary struct {
	Kernels [2][]float64    `json:"kernels"`
	Plane   threshold.Plane `json:"plane"`
}

// Validate checks a filter that was read from a file.
func (f *Filter) Validate(bins, features, states int) error {
	switch {
	case f == nil || len(f.Kernel) != features || f.Start < 0 || f.Start >= f.End || f.End > bins:
		return errors.New("its kernel does not match the bins")
	case len(f.Scores) < 2 || len(f.Scores) != len(f.LogOdds) || !slices.IsSorted(f.Scores) || len(slices.Compact(slices.Clone(f.Scores))) != len(f.Scores):
		return errors.New("its table of log-odds is out of order")
	case (f.Ternary != nil) != (states > 2):
		return errors.New("it is for another number of states")
	case f.Ternary == nil:
		return nil
	case len(f.Ternary.Kernels[0]) != features || len(f.Ternary.Kernels[1]) != features || len(f.Ternary.Plane.Offsets) != states:
		return errors.New("its three-state kernels do not match the bins")
	}
	return f.Ternary.Plane.Validate()
}

// LogOddsAt interpolates the table at a score that is counted from the threshold.
func (f *Filter) LogOddsAt(score float64) float64 {
	i := max(1, min(len(f.Scores)-1, sort.SearchFloat64s(f.Scores, score)))
	share := max(0, min(1, (score-f.Scores[i-1])/(f.Scores[i]-f.Scores[i-1])))
	return f.LogOdds[i-1] + share*(f.LogOdds[i]-f.LogOdds[i-1])
}

// tabulate fills the table, most finely near the threshold, where the posterior odds are made even.
func (f *Filter) tabulate(logOdds func(score float64) float64, low, high, prior float64) {
	const side = 20
	even := math.Log((1 - prior) / prior)
	reach := [2]float64{math.Asinh(max(1, f.Threshold-low)), math.Asinh(max(1, high-f.Threshold))}
	f.Scores, f.LogOdds = make([]float64, 2*side+1), make([]float64, 2*side+1)
	f.LogOdds[side] = even
	for k := 1; k <= side; k++ {
		below, above := -math.Sinh(reach[0]*float64(k)/side), math.Sinh(reach[1]*float64(k)/side)
		f.Scores[side-k], f.LogOdds[side-k] = below, min(f.LogOdds[side-k+1], logOdds(f.Threshold+below))
		f.Scores[side+k], f.LogOdds[side+k] = above, max(f.LogOdds[side+k-1], logOdds(f.Threshold+above))
	}
}

// tabulateGaussian takes the two states as Gaussians of unit width, a given distance apart.
// The log-odds are then a straight line, and its two ends are the whole table.
func (f *Filter) tabulateGaussian(separation, prior float64) {
	const beyond = 6 // σ past the other state
	even := math.Log((1 - prior) / prior)
	reach := max(1, separation+beyond)
	rise := max(separation, 1e-6) * reach
	f.Scores = []float64{-reach, reach}
	f.LogOdds = []float64{even - rise, even + rise}
}

// ForIntegrated is the threshold filter for shots with no time axis.
func ForIntegrated(points [][]iq.Point, outputs int, policy threshold.Policy) *Filter {
	line := threshold.FitLine(points[0], points[1], policy)
	var medians, widths [2]float64
	for state := range medians {
		scores := make([]float64, len(points[state]))
		for i, point := range points[state] {
			scores[i] = line.Score(point)
		}
		medians[state], widths[state] = medianAndWidth(scores)
	}
	width := (widths[0] + widths[1]) / 2
	if width == 0 {
		width = 1 // discrete values
	}
	f := &Filter{Kernel: floats.ScaleTo(make([]float64, outputs), 1/width, line.Axis[:outputs]), Threshold: line.Threshold / width, End: 1}
	f.tabulateGaussian((medians[1]-medians[0])/width, policy.Prior)
	if len(points) > 2 {
		f.Ternary = &Ternary{[2][]float64{[]float64{1, 0}[:outputs], []float64{0, 1}[:outputs]}, threshold.FitPlane(points)}
	}
	return f
}

// normalised scales a kernel to unit noise. One that is zero stays so.
func normalised(m *hmm.Model, kernel []float64) []float64 {
	if variance := m.Noise.Variance(kernel); variance > 0 {
		floats.Scale(1/math.Sqrt(variance), kernel)
	}
	return kernel
}
