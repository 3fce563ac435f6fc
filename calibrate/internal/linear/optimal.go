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
	Problem *hmm.TwoClass
	Policy  threshold.Policy
}

// NewDesigner prepares to tell ground from excited. Without differences, it takes those that the model predicts.
func NewDesigner(m *hmm.Model, differences [][]float64, policy threshold.Policy) *Designer {
	problem := hmm.NewTwoClass(m, 0, 1)
	if differences == nil {
		differences = [][]float64{problem.MeanDifference()}
	}
	return &Designer{Shapes{problem.Model, differences}, problem, policy}
}

// Judge gives a kernel's best threshold under the policy, and its merit there.
func (d *Designer) Judge(kernel []float64) (threshold, merit float64) {
	return d.JudgeProjection(d.Problem.Project(kernel, 0))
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
	var bestMerit float64
	for _, name := range Windowed() {
		f := &Filter{}
		f.Start, f.End = bestWindow(d.Model.Bins(), func(start, end int) float64 {
			_, merit := d.Judge(d.Kernel(name, start, end))
			return merit
		})
		f.Kernel = d.Kernel(name, f.Start, f.End)
		var merit float64
		f.Threshold, merit = d.Judge(f.Kernel)
		filters[name] = f
		if seed == nil || merit > bestMerit {
			seed = f.Kernel
			bestMerit = merit
		}
	}
	// Jitter spreads each state into an arc or several clouds, and the fidelity then has more than one maximum.
	if general := d.Model.General; general != nil && general.Jitter != nil {
		if fisher := d.assess(d.Problem.Discriminant()); fisher.merit > bestMerit {
			seed = fisher.kernel
		}
	}
	optimal := &Filter{End: d.Model.Bins()}
	optimal.Kernel, optimal.Threshold = d.Optimise(seed)
	filters[summary.OptimalLinear] = optimal
	return filters
}

// candidate is a kernel of unit noise, with what the model says of it.
type candidate struct {
	kernel           []float64
	projection       *hmm.Projection
	threshold, merit float64
}

func (d *Designer) assess(kernel []float64) candidate {
	c := candidate{kernel: normalised(d.Model, kernel)}
	c.projection = d.Problem.Project(c.kernel, 0)
	c.threshold, c.merit = d.JudgeProjection(c.projection)
	return c
}

// Optimise climbs from a kernel to the one of greatest fidelity. Each step moves a share of the way to the kernel that
// Projection.Steepest gives, and that share is halved after a step that gains nothing. A short seed keeps to the leading features.
func (d *Designer) Optimise(seed []float64) (kernel []float64, threshold float64) {
	const (
		mostSteps  = 60
		firstShare = 0.6
		leastShare = 0.02
		tolerance  = 1e-5 // a gain below this share of the error ends the climb
	)
	best := d.assess(slices.Clone(seed))
	share := firstShare
	for step := 0; step < mostSteps && share > leastShare; step++ {
		moved := normalised(d.Model, best.projection.Steepest(best.threshold, len(seed)))
		floats.Scale(share, moved)
		floats.AddScaled(moved, 1-share, best.kernel)
		trial := d.assess(moved)
		gain := trial.merit - best.merit
		if !(gain > 0) {
			share /= 2
			continue
		}
		best = trial
		if gain < tolerance*(1-best.merit) {
			break
		}
	}
	return best.kernel, best.threshold
}
