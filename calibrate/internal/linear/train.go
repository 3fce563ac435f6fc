package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/summary"
)

// searchShots is how many shots of each state rank the windows.
const searchShots = 3072

// The lead, in standard errors, at which the shots' choice replaces the model's. The more choices the shots had, the more it must be.
const (
	gaussianMargin  = 3 // of a window
	thresholdMargin = 2.5
	kernelMargin    = 2 // of a windowed filter over the optimal one
)

// Trainer fits linear filters to labelled shots.
//
// Under a right model, the model's own choice of window and threshold is the steadier one. Under a wrong one,
// the shots know better. So each filter is chosen both ways, and the shots' choice wins where they clearly prefer it.
type Trainer struct {
	*Designer
	shots    hmm.Shots
	modelled bool
	scores   [2][]float32 // scratch space
}

// NewTrainer takes a fitted model, or else hmm.Plain with modelled false.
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
	for _, name := range Windowed() {
		filters[name] = t.fitToShots(name)
	}
	if t.modelled {
		designed := t.Design()
		optimal := t.settled(designed[summary.OptimalLinear])
		for _, name := range Windowed() {
			filters[name] = t.better(t.settled(designed[name]), filters[name], t.windowMargin())
			optimal = t.better(optimal, new(*filters[name]), kernelMargin)
		}
		filters[summary.OptimalLinear] = optimal
	}
	for _, f := range filters {
		if t.modelled {
			f.tabulateModel(t.Problem.Project(f.Kernel, 0), t.Policy.Prior)
		} else {
			f.tabulateGaussian(floats.Dot(f.Kernel, t.Differences[0]), t.Policy.Prior)
		}
	}
	if len(t.shots) > 2 {
		t.addTernaries(filters)
	}
	return filters
}

// windowMargin is 0 for photon counts. The model takes a score for Gaussian, so it misses where a sum of few counts is best cut.
func (t *Trainer) windowMargin() float64 {
	if general := t.Model.General; general != nil && general.Counts != nil {
		return 0
	}
	return gaussianMargin
}

// fitToShots chooses a windowed filter's window and threshold by counting errors.
func (t *Trainer) fitToShots(name summary.Filter) *Filter {
	few := t.shots.Thinned(searchShots)
	f := &Filter{}
	f.Start, f.End = bestWindow(t.Model.Bins(), func(start, end int) float64 {
		_, merit := t.bestThreshold(few, t.Kernel(name, start, end)[:end*t.Model.Outputs])
		return merit
	})
	f.Kernel = t.Kernel(name, f.Start, f.End)
	f.Threshold, _ = t.bestThreshold(t.shots, f.Kernel)
	return f
}

// project returns the ground and the excited scores of a kernel. They are valid until the next call.
func (t *Trainer) project(shots hmm.Shots, kernel []float64) [2][]float32 {
	for state := range t.scores {
		t.scores[state] = shots[state].Project(t.scores[state], kernel)
	}
	return t.scores
}

func (t *Trainer) bestThreshold(shots hmm.Shots, kernel []float64) (cut, merit float64) {
	scores := t.project(shots, kernel)
	return threshold.Best(scores[0], scores[1], t.Policy)
}

// Threshold is the threshold for a kernel: the model's if there is a model and the shots do not prefer another.
func (t *Trainer) Threshold(kernel []float64) float64 {
	if !t.modelled {
		cut, _ := t.bestThreshold(t.shots, kernel)
		return cut
	}
	cut, _ := t.Judge(kernel)
	return Settle(t.project(t.shots, kernel), cut, t.Policy)
}

// settled lets the shots replace the threshold of a filter that the model designed.
func (t *Trainer) settled(f *Filter) *Filter {
	f.Threshold = Settle(t.project(t.shots, f.Kernel), f.Threshold, t.Policy)
	return f
}

// Settle keeps a model's threshold unless the ground and excited scores clearly prefer another.
func Settle(scores [2][]float32, modelled float64, policy threshold.Policy) float64 {
	measured, _ := threshold.Best(scores[0], scores[1], policy)
	if policy.Unbiased || advantage(rule{scores, modelled}, rule{scores, measured}, policy.Prior) > thresholdMargin {
		return measured
	}
	return modelled
}

// better returns the rival if it leads the current filter by the given number of standard errors.
func (t *Trainer) better(current, rival *Filter, margin float64) *Filter {
	ruleOf := func(f *Filter) rule {
		return rule{[2][]float32{t.shots[0].Project(nil, f.Kernel), t.shots[1].Project(nil, f.Kernel)}, f.Threshold}
	}
	if advantage(ruleOf(current), ruleOf(rival), t.Policy.Prior) > margin {
		return rival
	}
	return current
}

// rule calls excited those of the ground and the excited shots whose score is above a threshold.
type rule struct {
	scores    [2][]float32
	threshold float64
}

// advantage is how far the second rule leads the first on the same shots, in standard errors: McNemar's statistic,
// with each state weighted by its prior.
func advantage(first, second rule, prior float64) float64 {
	var lead, variance float64
	for state, weight := range []float64{1 - prior, prior} {
		weight /= float64(len(first.scores[state]))
		secondScores := second.scores[state]
		for shot, firstScore := range first.scores[state] {
			firstCallsExcited := float64(firstScore) > first.threshold
			secondCallsExcited := float64(secondScores[shot]) > second.threshold
			if firstCallsExcited == secondCallsExcited {
				continue
			}
			variance += weight * weight
			if secondCallsExcited == (state == 1) {
				lead += weight
			} else {
				lead -= weight
			}
		}
	}
	if variance == 0 {
		return 0
	}
	return lead / math.Sqrt(variance)
}
