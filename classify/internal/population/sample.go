// Package population estimates the share of each state among unlabelled shots, in two ways: from the shots'
// likelihoods, and by inverting a confusion matrix. Both give 95% intervals that include the calibration's uncertainty.
// It knows nothing of the model behind the likelihoods.
package population

import (
	"maps"
	"math"
	"slices"
)

// Log-likelihoods are pooled as whole numbers of 1/one, whose sums are exact and whose maxima need no branch.
const (
	one = 1 << 24
	// cellWidth is the resolution at which shots are pooled. A cell stands for the mean of its shots,
	// so the error is of second order in the width.
	cellWidth = one / 8
	// farthest bounds how far a state's log-likelihood may lie below the best state's. e^−16 is one shot in ten million.
	farthest = 16 * one
	// greatestRatio stands for any log-likelihood ratio beyond it, and keeps the whole numbers in range.
	greatestRatio = 1 << 36
	// bitsPerState is the room for one state in a cell's key. farthest/cellWidth must fit in it.
	bitsPerState = 8
	// recentCells gives each key of two states a place of its own.
	recentCells = 1<<bitsPerState + 1
)

// MostStates is the number of states that fit in a cell's key.
const MostStates = 64 / bitsPerState

// Sample pools the likelihoods of any number of shots in bounded memory.
type Sample struct {
	states int
	cells  map[uint64]*cell
	recent [recentCells]*cell // by key modulo its length, which is faster than the map
}

type cell struct {
	key   uint64
	shots int
	below [MostStates]int64 // how far each state's log-likelihood lies below the best state's, summed over the shots
}

// NewSample returns an empty sample of shots that start in one of 2 to MostStates states.
func NewSample(states int) *Sample {
	return &Sample{states: states, cells: map[uint64]*cell{}}
}

// Add takes some rows of log(L_k/L_0), which has a column for each state k from 1 on.
// A shot with a NaN says nothing, and is left out.
func (s *Sample) Add(logRatios [][]float32, rows []int) {
	var store [MostStates]int64
	below := store[:s.states]
	logRatios = logRatios[:len(below)-1]
shots:
	for _, row := range rows {
		var best int64
		below[0] = 0
		for k, column := range logRatios {
			ratio := column[row]
			if !(ratio*ratio < greatestRatio*greatestRatio) {
				if math.IsNaN(float64(ratio)) {
					continue shots
				}
				ratio = max(-greatestRatio, min(greatestRatio, ratio))
			}
			below[k+1] = int64(ratio * one)
			best = max(best, below[k+1])
		}
		var key uint64
		for k, own := range below {
			below[k] = min(farthest, best-own)
			key = key<<bitsPerState | uint64(below[k]+cellWidth-1)/cellWidth
		}
		c := s.recent[key%recentCells]
		if c == nil || c.key != key {
			c = s.find(key)
		}
		c.shots++
		for k, distance := range below {
			c.below[k] += distance
		}
	}
}

// find gives a key's cell, which it adds if need be.
func (s *Sample) find(key uint64) *cell {
	c := s.cells[key]
	if c == nil {
		c = &cell{key: key}
		s.cells[key] = c
	}
	s.recent[key%recentCells] = c
	return c
}

// group is a number of shots with the same likelihood of each state.
type group struct {
	shots      float64
	likelihood []float64
}

func (s *Sample) groups() []group {
	var groups []group
	for _, key := range slices.Sorted(maps.Keys(s.cells)) {
		c := s.cells[key]
		g := group{shots: float64(c.shots), likelihood: make([]float64, s.states)}
		for k := range g.likelihood {
			g.likelihood[k] = math.Exp(-float64(c.below[k]) / one / g.shots)
		}
		groups = append(groups, g)
	}
	return groups
}
