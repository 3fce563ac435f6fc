package linear

import (
	"math"
	"slices"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// ternarySearchShots is how many shots of each state rank the windows of a three-state rule.
const ternarySearchShots = 1024

// addTernaries gives each filter its three-state rule.
func (t *Trainer) addTernaries(filters map[summary.Filter]*Filter) {
	for _, name := range Windowed() {
		filters[name].Ternary = t.fitTernary(t.bestPair(name, filters[name].Start))
	}
	optimal := filters[summary.OptimalLinear]
	if optimal == nil {
		return
	}
	// The optimal rule pairs the best kernel for ground against excited with the best for excited against second.
	upper := &Designer{t.Shapes, hmm.NewTwoClass(t.Model, 1, 2), threshold.Policy{Prior: 0.5}}
	second, _ := upper.Optimise(t.Model.Noise.Solve(upper.Problem.MeanDifference()))
	optimal.Ternary = t.fitTernary([2][]float64{slices.Clone(optimal.Kernel), second})
	fidelity := func(rule *Ternary) float64 { return assignmentFidelity(rule.Plane, inPlane(t.shots, rule.Kernels)) }
	for _, name := range Windowed() {
		if rival := filters[name].Ternary; fidelity(rival) > fidelity(optimal.Ternary) {
			optimal.Ternary = rival
		}
	}
}

func (t *Trainer) fitTernary(kernels [2][]float64) *Ternary {
	return &Ternary{Kernels: kernels, Plane: threshold.FitPlane(inPlane(t.shots, kernels))}
}

// bestPair gives a windowed filter's two kernels, ended where they tell three states apart best.
func (t *Trainer) bestPair(name summary.Filter, start int) (best [2][]float64) {
	few := t.shots.Thinned(ternarySearchShots)
	bestFidelity := math.Inf(-1)
	for end := start + 1; end <= t.Model.Bins(); end++ {
		kernels := t.pair(name, start, end)
		for _, kernel := range kernels {
			normalised(t.Model, kernel)
		}
		points := inPlane(few, kernels)
		if fidelity := assignmentFidelity(threshold.QuickPlane(points), points); fidelity > bestFidelity {
			best = kernels
			bestFidelity = fidelity
		}
	}
	return best
}

func inPlane(shots hmm.Shots, kernels [2][]float64) [][]iq.Point {
	var scores [2][][]float32
	for k, kernel := range kernels {
		for _, tiles := range shots {
			scores[k] = append(scores[k], tiles.Project(nil, kernel))
		}
	}
	return InPlane(scores[0], scores[1])
}

// InPlane pairs two scores of each state's shots into points.
func InPlane(first, second [][]float32) [][]iq.Point {
	points := make([][]iq.Point, len(first))
	for state, scores := range first {
		points[state] = make([]iq.Point, len(scores))
		for i, score := range scores {
			points[state][i] = iq.Point{float64(score), float64(second[state][i])}
		}
	}
	return points
}

// assignmentFidelity is the mean over the states of the share of their points that the plane assigns rightly.
func assignmentFidelity(plane threshold.Plane, points [][]iq.Point) float64 {
	var share float64
	for state, ofState := range points {
		for _, point := range ofState {
			if plane.Assign(point) == state {
				share += 1 / float64(len(ofState)*len(points))
			}
		}
	}
	return share
}
