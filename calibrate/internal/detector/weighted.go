package detector

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// WeightedFilter is a linear filter that does not come from the model, so its kernel may run on into the extras.
type WeightedFilter struct {
	linear.Filter
	// Scale multiplies its stored weights and threshold. It gives back a user's own numbers.
	Scale float64 `json:"scale"`
}

func blankWeighted() Filter { return &WeightedFilter{} }

// Validate checks the kernel against the detector's bins and extras.
func (f *WeightedFilter) Validate(d *Detector) error {
	extra := len(f.Kernel) - d.Front.Features()
	if extra < 0 || extra > len(d.Remainders) && extra != d.ExtraRows() || !(f.Scale > 0) {
		return errors.New("its kernel does not match the bins")
	}
	return f.Filter.Validate(d.Front.Bins(), len(f.Kernel), d.States)
}

// Describe gives the samples that have weight, and the threshold on the stored numbers.
func (f *WeightedFilter) Describe(d *Detector, units shots.Units) replay.FilterInfo {
	const negligible = 1e-5 // of the greatest weight: the rounding of a remainder
	weights, threshold := f.Stored(d)
	least := negligible * max(slices.Max(weights), -slices.Min(weights))
	used := func(weight float64) bool { return weight > least || weight < -least }
	first := max(0, slices.IndexFunc(weights, used))
	last := len(weights) - 1
	for last > first && !used(weights[last]) {
		last--
	}
	info := replay.FilterInfo{
		Start: first / d.Front.Channels, End: last/d.Front.Channels + 1, Threshold: &threshold,
		Low: f.Scores[0], High: f.Scores[len(f.Scores)-1],
	}
	if d.Integrated() {
		info.Boundary = LinearFilter{Filter: &f.Filter}.boundary(d.InUnits(units))
	}
	return info
}

// Prepare has the engine project each tile on the filter's kernels.
func (f *WeightedFilter) Prepare(e *Engine) func() Scorer {
	return LinearFilter{Filter: &f.Filter}.Prepare(e)
}

// Stored gives the filter on a shot's stored values.
func (f *WeightedFilter) Stored(d *Detector) (weights []float64, threshold float64) {
	weights, threshold = d.StoredWeights(&f.Filter)
	floats.Scale(f.Scale, weights)
	return weights, threshold * f.Scale
}

// Baseband is nil for given weights, which are known only with their carrier.
func (f *WeightedFilter) Baseband(d *Detector) []complex128 {
	switch own := d.Front.Features(); {
	case len(f.Kernel) == own && f.Scale == 1:
		return d.Front.Baseband(f.Kernel)
	case len(f.Kernel) > own+len(d.Remainders):
		return d.fineFront().Baseband(f.Kernel[own+len(d.Remainders):])
	}
	return nil
}

// Exportable is a filter that a controller can run: a weighted sum and a threshold.
type Exportable interface {
	// Stored gives it on a shot's stored values: Σ weight·value > threshold means excited.
	Stored(d *Detector) (weights []float64, threshold float64)
	// Baseband gives the weight of each sample without the carrier, or nil if that is not known.
	Baseband(d *Detector) []complex128
}

// ExportableFilters lists the filters that a controller can run, simplest first.
func (d *Detector) ExportableFilters() []summary.Filter {
	return slices.DeleteFunc(d.Filters(), func(name summary.Filter) bool {
		_, exportable := d.Filter(name).(Exportable)
		return !exportable
	})
}

// BinnedKernel is the kernel on the model's features that is nearest to an exportable filter.
func (d *Detector) BinnedKernel(name summary.Filter) []float64 {
	if f := d.Linear[name]; f != nil {
		return f.Kernel
	}
	weights, _ := d.Filter(name).(Exportable).Stored(d)
	return d.Front.Contract(weights)
}

// project gives each state's scores for a kernel on the model's features and the extras.
func (t *Training) project(kernel []float64) [][]float32 {
	own := t.Detector.Front.Features()
	scores := make([][]float32, len(t.Shots))
	for state, tiles := range t.Shots {
		scores[state] = tiles.Project(nil, kernel[:own])
		if len(kernel) == own {
			continue
		}
		for i, score := range t.Extras[state].Project(nil, kernel[own:]) {
			scores[state][i] += score
		}
	}
	return scores
}

// plane gives each state's shots as points whose coordinates are two kernels' scores.
func (t *Training) plane(kernels [2][]float64) [][]iq.Point {
	return linear.InPlane(t.project(kernels[0]), t.project(kernels[1]))
}

// weighted makes a filter of a kernel, with the best threshold if cut is nil. Three states are told apart in the plane
// of two more kernels. Scale is left so that the stored weights are those of the kernel as it was given.
func (t *Training) weighted(kernel []float64, cut *float64, plane [2][]float64) *WeightedFilter {
	d := t.Detector
	scores := [2][]float32(t.project(kernel)[:2])
	fitted, scale := linear.FromScores(slices.Clone(kernel), scores, cut, d.Policy())
	f := &WeightedFilter{Filter: *fitted, Scale: 1 / scale}
	f.End = d.Front.Bins()
	if !d.Integrated() {
		f.CountLogOdds(scores)
	}
	if d.States > 2 {
		f.Ternary = &linear.Ternary{Kernels: plane, Plane: threshold.FitPlane(t.plane(plane))}
	}
	return f
}

// fineShots returns the features of the fine bins, or those of the model's bins if there are no finer ones.
func (t *Training) fineShots() hmm.Shots {
	if t.Detector.FineEdges == nil {
		return t.Shots
	}
	fine := make(hmm.Shots, len(t.Extras))
	for state, tiles := range t.Extras {
		for _, tile := range tiles {
			fine[state] = append(fine[state], hmm.Tile{Features: tile.Features[len(t.Detector.Remainders):], Count: tile.Count})
		}
	}
	return fine
}
