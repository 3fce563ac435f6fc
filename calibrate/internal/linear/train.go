package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// searchShots is how many shots of each state rank the windows.
const searchShots = 3072

// Trainer fits linear filters to labelled shots.
//
// Under a right model, the model's own choice of window and threshold is the steadier one. Under a wrong one,
// the shots know better. So each filter is chosen both ways, and the shots' choice wins where they clearly prefer it.
type Trainer struct {
	*Designer
	shots    hmm.Shots
	modelled bool
	scores   [2][]float32
}

// NewTrainer takes a fitted model, or else model.Plain with modelled false.
func NewTrainer(m *hmm.Model, modelled bool, shots hmm.Shots, policy threshold.Policy) *Trainer {
	shots = shots.Leading(m.Features())
	var differences [][]float64
	ground := shots[0].Mean()
	for _, tiles := range shots[1:] {
		differences = append(differences, floats.SubTo(make([]float64, len(ground)), tiles.Mean(), ground))
	}
	return &Trainer{Designer: NewDesigner(m, differences, policy), shots: shots, modelled: modelled}
}

// Train fits every filter: the optimal one only with a model.
func (t *Trainer) Train() map[summary.Filter]*Filter {
	filters := map[summary.Filter]*Filter{}
	if t.modelled {
		filters = t.Design()
	}
	few := t.shots.Thinned(searchShots)
	for _, name := range Windowed() {
		f := &Filter{}
		f.Start, f.End = bestWindow(t.Model.Bins(), func(start, end int) float64 {
			_, merit := t.cutOn(few, t.Kernel(name, start, end)[:end*t.Model.Outputs])
			return merit
		})
		f.Kernel = t.Kernel(name, f.Start, f.End)
		f.Threshold, _ = t.cutOn(t.shots, f.Kernel)
		if t.modelled {
			f = t.better(t.rethresholded(filters[name]), f, 3)
		}
		filters[name] = f
	}
	if t.modelled {
		optimal := t.rethresholded(filters[summary.OptimalLinear])
		for _, name := range Windowed() {
			rival := *filters[name]
			optimal = t.better(optimal, &rival, 2)
		}
		filters[summary.OptimalLinear] = optimal
	}
	for _, f := range filters {
		t.tabulate(f)
	}
	if len(t.shots) > 2 {
		t.addTernaries(filters)
	}
	return filters
}

func (t *Trainer) cutOn(shots hmm.Shots, kernel []float64) (cut, merit float64) {
	for state := range t.scores {
		t.scores[state] = shots[state].Project(t.scores[state], kernel)
	}
	return threshold.Best(t.scores[0], t.scores[1], t.Policy)
}

// Threshold is the threshold for a kernel, given the model's choice if there is a model.
func (t *Trainer) Threshold(kernel []float64) float64 {
	if !t.modelled {
		threshold, _ := t.cutOn(t.shots, kernel)
		return threshold
	}
	threshold, _ := t.Judge(kernel)
	return t.rethresholded(&Filter{Kernel: kernel, Threshold: threshold}).Threshold
}

func (t *Trainer) rethresholded(f *Filter) *Filter {
	for state := range t.scores {
		t.scores[state] = t.shots[state].Project(t.scores[state], f.Kernel)
	}
	f.Threshold = Settle(t.scores, f.Threshold, t.Policy)
	return f
}

// Settle keeps a model's threshold unless the ground and excited scores clearly prefer another.
func Settle(scores [2][]float32, modelled float64, policy threshold.Policy) float64 {
	measured, _ := threshold.Best(scores[0], scores[1], policy)
	if policy.Unbiased || advantage(scores, modelled, scores, measured, policy.Prior) > 2.5 {
		return measured
	}
	return modelled
}

// better returns the rival if it leads by the given number of standard errors.
func (t *Trainer) better(holder, rival *Filter, margin float64) *Filter {
	var held, rivalled [2][]float32
	for state := range held {
		held[state], rivalled[state] = t.shots[state].Project(nil, holder.Kernel), t.shots[state].Project(nil, rival.Kernel)
	}
	if advantage(held, holder.Threshold, rivalled, rival.Threshold, t.Policy.Prior) > margin {
		return rival
	}
	return holder
}

// advantage is how far the second rule leads the first on the same shots, in standard errors.
func advantage(first [2][]float32, firstCut float64, second [2][]float32, secondCut, prior float64) float64 {
	var lead, variance float64
	for state, weight := range []float64{-(1 - prior), prior} {
		weight /= float64(len(first[state]))
		for i, score := range first[state] {
			a, b := float64(score) > firstCut, float64(second[state][i]) > secondCut
			if a == b {
				continue
			}
			variance += weight * weight
			if b {
				lead += weight
			} else {
				lead -= weight
			}
		}
	}
	return lead / math.Sqrt(max(variance, 1e-300))
}

func (t *Trainer) tabulate(f *Filter) {
	if !t.modelled {
		f.tabulateGaussian(floats.Dot(f.Kernel, t.Differences[0]), t.Policy.Prior)
		return
	}
	p := t.Contest.Project(f.Kernel, 0)
	lower, upper := p.Peaks()
	f.tabulate(p.LogOdds, lower-5, upper+5, t.Policy.Prior)
}

// addTernaries gives each filter its three-state rule. The optimal one pairs the best kernels for g|e and e|f.
func (t *Trainer) addTernaries(filters map[summary.Filter]*Filter) {
	few := t.shots.Thinned(1024)
	for _, name := range Windowed() {
		f := filters[name]
		var best [2][]float64
		bestShare := -1.0
		for end := f.Start + 1; end <= t.Model.Bins(); end++ {
			kernels := t.pair(name, f.Start, end)
			kernels = [2][]float64{normalised(t.Model, kernels[0]), normalised(t.Model, kernels[1])}
			points := inPlane(few, kernels)
			if share := assigned(threshold.QuickPlane(points), points); share > bestShare {
				best, bestShare = kernels, share
			}
		}
		f.Ternary = &Ternary{best, threshold.FitPlane(inPlane(t.shots, best))}
	}
	optimal := filters[summary.OptimalLinear]
	if optimal == nil {
		return
	}
	upper := &Designer{t.Shapes, hmm.NewContest(t.Model, 1, 2), threshold.Policy{Prior: 0.5}}
	second, _ := upper.Optimise(t.Model.Noise.Solve(upper.Contest.MeanDifference()))
	kernels := [2][]float64{slices.Clone(optimal.Kernel), second}
	optimal.Ternary = &Ternary{kernels, threshold.FitPlane(inPlane(t.shots, kernels))}
	share := func(rule *Ternary) float64 { return assigned(rule.Plane, inPlane(t.shots, rule.Kernels)) }
	for _, name := range Windowed() {
		if rival := filters[name].Ternary; share(rival) > share(optimal.Ternary) {
			optimal.Ternary = rival
		}
	}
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

// assigned is the assignment fidelity.
func assigned(plane threshold.Plane, points [][]iq.Point) float64 {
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
