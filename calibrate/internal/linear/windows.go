package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/summary"
)

// Windowed lists the filters whose shape is fixed, so that only the window and the threshold are fitted.
func Windowed() []summary.Filter {
	return []summary.Filter{summary.Boxcar, summary.Exponential, summary.Matched}
}

// Shapes makes the kernels of the windowed filters.
type Shapes struct {
	Model *hmm.Model // gives the bins, the noise and T1
	// Differences holds each excited preparation's mean features less the ground preparation's.
	Differences [][]float64
}

// Kernel is a filter's kernel on bins start up to end.
func (s Shapes) Kernel(name summary.Filter, start, end int) []float64 {
	pair := s.pair(name, start, end)
	if name == summary.Matched || s.Model.Outputs == 1 {
		if floats.Dot(pair[0], s.Differences[0]) < 0 {
			floats.Scale(-1, pair[0])
		}
		return normalised(s.Model, pair[0])
	}
	// The best axis in the plane of the integrated I and Q is Fisher's: the inverse covariance times the gap, up to a factor.
	noise := s.Model.Noise
	varianceI := noise.Variance(pair[0])
	varianceQ := noise.Variance(pair[1])
	covariance := (noise.Variance(floats.AddTo(make([]float64, len(pair[0])), pair[0], pair[1])) - varianceI - varianceQ) / 2
	gap := complex(floats.Dot(pair[0], s.Differences[0]), floats.Dot(pair[1], s.Differences[0]))
	axis := features.Symmetric{varianceQ, -covariance, varianceI}.Apply(gap)
	floats.Scale(real(axis), pair[0])
	floats.AddScaled(pair[0], imag(axis), pair[1])
	return normalised(s.Model, pair[0])
}

// pair gives the two kernels whose scores span a filter's plane: I and Q, or the two mean differences.
func (s Shapes) pair(name summary.Filter, start, end int) [2][]float64 {
	m := s.Model
	pair := [2][]float64{make([]float64, m.Features()), make([]float64, m.Features())}
	for b := start; b < end; b++ {
		weight := m.Width(b)
		if name == summary.Exponential {
			weight *= math.Exp(-(m.Middle(b) - m.Middle(start)) * m.Jumps[hmm.Decay].Rate)
		}
		for k := range m.Outputs {
			i := b*m.Outputs + k
			if name != summary.Matched {
				pair[k][i] = weight
				continue
			}
			for state, difference := range s.Differences {
				pair[state][i] = weight * difference[i]
			}
		}
	}
	if name != summary.Matched {
		pair[0] = m.Observed(pair[0])
		pair[1] = m.Observed(pair[1])
	}
	return pair
}

// bestWindow maximises merit over the end and then over the start. If the start has moved, it does both once more.
func bestWindow(bins int, merit func(start, end int) float64) (start, end int) {
	best := math.Inf(-1)
	try := func(trialStart, trialEnd int) {
		if trial := merit(trialStart, trialEnd); trial > best {
			start = trialStart
			end = trialEnd
			best = trial
		}
	}
	// Where the model needs many fine bins, a window's edges still need no more than this many places.
	const mostPlaces = 48
	step := 1 + (bins-1)/mostPlaces
	search := func() {
		for trialEnd := start + 1; trialEnd < bins+step; trialEnd += step {
			try(start, min(trialEnd, bins))
		}
		for trialStart := 0; trialStart < end; trialStart += step {
			try(trialStart, end)
		}
	}
	end = bins
	search()
	if start > 0 {
		search()
	}
	// The end matters most, so it is then tried at the bins that the steps passed over.
	last := min(bins, end+step-1)
	for trialEnd := max(start+1, end-step+1); step > 1 && trialEnd <= last; trialEnd++ {
		try(start, trialEnd)
	}
	return start, end
}
