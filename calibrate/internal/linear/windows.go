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
	// The best axis in the plane of the integrated I and Q is Fisher's.
	noise := s.Model.Noise
	ii, qq := noise.Variance(pair[0]), noise.Variance(pair[1])
	iq := (noise.Variance(floats.AddTo(make([]float64, len(pair[0])), pair[0], pair[1])) - ii - qq) / 2
	gap := complex(floats.Dot(pair[0], s.Differences[0]), floats.Dot(pair[1], s.Differences[0]))
	axis := features.Symmetric{qq, -iq, ii}.Apply(gap)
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
		pair[0], pair[1] = m.Observed(pair[0]), m.Observed(pair[1])
	}
	return pair
}

// bestWindow maximises merit over the end, the start, and both again if the start has moved.
func bestWindow(bins int, merit func(start, end int) float64) (start, end int) {
	best := math.Inf(-1)
	try := func(s, e int) {
		if m := merit(s, e); m > best {
			start, end, best = s, e, m
		}
	}
	// Where the model needs many fine bins, a window's edges still need no more than this many places.
	const mostPlaces = 48
	step := 1 + (bins-1)/mostPlaces
	end = bins
	for round := 0; round == 0 || round == 1 && start > 0; round++ {
		for s, e := start, start+1; e < bins+step; e += step {
			try(s, min(e, bins))
		}
		for s, e := 0, end; s < e; s += step {
			try(s, e)
		}
	}
	for s, e, last := start, max(start+1, end-step+1), min(bins, end+step-1); step > 1 && e <= last; e++ {
		try(s, e)
	}
	return start, end
}
