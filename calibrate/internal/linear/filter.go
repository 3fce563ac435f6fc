// Package linear fits the filters that weigh a record and compare the sum with a threshold:
// the boxcar, exponential and optimal linear filters of Gambetta et al. (2007), and the matched filter.
package linear

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
)

// Filter calls a shot excited when Kernel·features > Threshold. The kernel is scaled so that the noise on that score is 1.
type Filter struct {
	Kernel    []float64 `json:"kernel"`
	Threshold float64   `json:"threshold"`
	// Start and End bound the bins that it uses.
	Start int `json:"start_bin"`
	End   int `json:"end_bin"`
	// LogOdds is a table of the log-likelihood ratio at Scores, which are counted from the threshold.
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
	case len(f.Scores) < 2 || len(f.Scores) != len(f.LogOdds) || !risesStrictly(f.Scores):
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

func risesStrictly(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}

// normalised scales a kernel to unit noise. One that is zero stays so.
func normalised(m *hmm.Model, kernel []float64) []float64 {
	if variance := m.Noise.Variance(kernel); variance > 0 {
		floats.Scale(1/math.Sqrt(variance), kernel)
	}
	return kernel
}
