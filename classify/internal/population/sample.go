// Package population estimates the share of each state among unlabelled shots, in two ways: from the shots'
// likelihoods, and by inverting a confusion matrix. Both give 95% intervals that include the calibration's uncertainty.
// It knows nothing of the model behind the likelihoods.
package population

import (
	"maps"
	"math"
	"slices"
)

const (
	// cellWidth is the resolution in log-likelihood at which shots are pooled. A cell stands for the mean of its shots,
	// so the error is of second order in the width.
	cellWidth = 0.125
	// farthest bounds how far a state's log-likelihood may lie below the best state's. e^−16 is one shot in ten million.
	farthest = 16.0
	// bitsPerState is the room for one state in a cell's key. farthest/cellWidth must fit in it.
	bitsPerState = 8
)

// MostStates is the number of states that fit in a cell's key.
const MostStates = 64 / bitsPerState

// Sample pools the likelihoods of any number of shots in bounded memory.
type Sample struct {
	states int
	cells  map[uint64]int // the index of each cell in counts
	counts []float64
	sums   []float64 // for each cell and state: the log-likelihoods less the best state's, summed over the shots
}

// NewSample returns an empty sample of shots that start in one of 2 to MostStates states.
func NewSample(states int) *Sample {
	return &Sample{states: states, cells: map[uint64]int{}}
}

// Add takes one shot's log(L_k/L_0) for each state k from 1 on. A shot with a NaN says nothing, and is left out.
func (s *Sample) Add(logRatios []float32) {
	var below [MostStates]float64
	best := 0.0
	for k, ratio := range logRatios[:s.states-1] {
		if math.IsNaN(float64(ratio)) {
			return
		}
		below[k+1] = max(-math.MaxFloat32, min(math.MaxFloat32, float64(ratio)))
		best = max(best, below[k+1])
	}
	var key uint64
	for k := range s.states {
		below[k] = min(farthest, best-below[k])
		key = key<<bitsPerState | uint64(math.Ceil(below[k]/cellWidth))
	}
	cell, known := s.cells[key]
	if !known {
		cell = len(s.counts)
		s.cells[key] = cell
		s.counts = append(s.counts, 0)
		s.sums = append(s.sums, make([]float64, s.states)...)
	}
	s.counts[cell]++
	for k := range s.states {
		s.sums[cell*s.states+k] -= below[k]
	}
}

// group is a number of shots with the same likelihood of each state.
type group struct {
	shots      float64
	likelihood []float64
}

func (s *Sample) groups() []group {
	var groups []group
	for _, key := range slices.Sorted(maps.Keys(s.cells)) {
		cell := s.cells[key]
		g := group{shots: s.counts[cell], likelihood: make([]float64, s.states)}
		for k := range g.likelihood {
			g.likelihood[k] = math.Exp(s.sums[cell*s.states+k] / g.shots)
		}
		groups = append(groups, g)
	}
	return groups
}
