package linear

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/summary"
)

// Designer finds the filters that are best under a model, with no shots.
type Designer struct {
	Shapes
	Contest *hmm.Contest
	Policy  threshold.Policy
}

// NewDesigner prepares to tell ground from excited. Without differences, it takes those that the model predicts.
func NewDesigner(m *hmm.Model, differences [][]float64, policy threshold.Policy) *Designer {
	contest := hmm.NewContest(m, 0, 1)
	if differences == nil {
		differences = [][]float64{contest.MeanDifference()}
	}
	return &Designer{Shapes{contest.Model, differences}, contest, policy}
}

// Judge gives a kernel's best threshold under the policy, and its merit there.
func (d *Designer) Judge(kernel []float64) (threshold, merit float64) {
	return d.JudgeProjection(d.Contest.Project(kernel, 0))
}

// JudgeProjection is Judge for a kernel that is projected already.
func (d *Designer) JudgeProjection(p *hmm.Projection) (threshold, merit float64) {
	if d.Policy.Unbiased {
		threshold = p.UnbiasedThreshold()
	} else {
		threshold = p.Threshold(d.Policy.Prior)
	}
	return threshold, p.Merit(threshold, d.Policy.Prior)
}

// Design gives all four filters. The optimal one starts from the best of the others, so it is never behind them.
func (d *Designer) Design() map[summary.Filter]*Filter {
	filters := map[summary.Filter]*Filter{}
	var seed []float64
	bestMerit := -2.0
	for _, name := range Windowed() {
		f := &Filter{}
		f.Start, f.End = bestWindow(d.Model.Bins(), func(start, end int) float64 {
			_, merit := d.Judge(d.Kernel(name, start, end))
			return merit
		})
		f.Kernel = d.Kernel(name, f.Start, f.End)
		threshold, merit := d.Judge(f.Kernel)
		if seed == nil || merit > bestMerit {
			seed, bestMerit = f.Kernel, merit
		}
		f.Threshold, filters[name] = threshold, f
	}
	optimal := &Filter{End: d.Model.Bins()}
	optimal.Kernel, optimal.Threshold = d.Optimise(seed)
	filters[summary.OptimalLinear] = optimal
	return filters
}

// Optimise climbs from a kernel to the one of greatest fidelity, by damped steps toward Steepest.
// A short seed keeps to the leading features.
func (d *Designer) Optimise(seed []float64) (kernel []float64, threshold float64) {
	kernel = normalised(d.Model, slices.Clone(seed))
	projection := d.Contest.Project(kernel, 0)
	threshold, merit := d.JudgeProjection(projection)
	for iteration, share := 0, 0.6; iteration < 60 && share > 0.02; iteration++ {
		trial := normalised(d.Model, projection.Steepest(threshold, len(kernel)))
		floats.Scale(share, trial)
		floats.AddScaled(trial, 1-share, kernel)
		trialProjection := d.Contest.Project(normalised(d.Model, trial), 0)
		trialThreshold, trialMerit := d.JudgeProjection(trialProjection)
		gain := trialMerit - merit
		if !(gain > 0) {
			share /= 2
			continue
		}
		kernel, projection, threshold, merit = trial, trialProjection, trialThreshold, trialMerit
		if gain < 1e-5*(1-merit) {
			break
		}
	}
	return kernel, threshold
}
