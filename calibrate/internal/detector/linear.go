package detector

import (
	"math"

	"qreplay/calibrate/internal/linear"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// LinearFilter is a Filter that weighs the features and compares the sum with a threshold. A controller can run it.
type LinearFilter struct {
	*linear.Filter
	name summary.Filter
}

// traceLinearMethod is one of the filters that linear.Trainer fits together, since each is a rival for the others.
func traceLinearMethod(name summary.Filter) Method {
	return Method{Name: name, Fit: func(t *Training) error {
		if t.Detector.Integrated() {
			return nil
		}
		if f := t.linearFilters()[name]; f != nil {
			t.Detector.Add(name, LinearFilter{Filter: f})
		}
		return nil
	}}
}

// Validate checks the kernel against the detector's bins.
func (f LinearFilter) Validate(d *Detector) error {
	return f.Filter.Validate(d.Front.Bins(), d.Front.Features(), d.States)
}

// Describe gives the window, and the threshold on the stored numbers.
func (f LinearFilter) Describe(d *Detector, units shots.Units) replay.FilterInfo {
	_, threshold := d.StoredWeights(f.Filter)
	info := replay.FilterInfo{
		Start: d.Front.Edges[f.Start], End: d.Front.Edges[f.End], Threshold: &threshold,
		Low: f.Scores[0], High: f.Scores[len(f.Scores)-1],
	}
	if d.Integrated() || f.name == summary.Boxcar && d.Front.Mixing() == nil {
		info.Boundary = f.boundary(d.InUnits(units))
	}
	return info
}

// boundary is the line in the I/Q plane of a filter that weighs every sample of its window alike. It is nil if that weight is zero.
func (f LinearFilter) boundary(units Converter) *summary.Boundary {
	var normal [2]float64
	level := f.Threshold
	for i, weight := range f.Kernel {
		output := i % units.front.Outputs()
		normal[output] += weight / units.Scale(output)
		level += weight / units.Scale(output) * units.Signal(output, 0)
	}
	size := math.Hypot(normal[0], normal[1])
	if size == 0 {
		return nil
	}
	return &summary.Boundary{Angle: math.Atan2(normal[1], normal[0]), Level: level / size}
}

// Prepare has the engine project each tile on the filter's kernels.
func (f LinearFilter) Prepare(e *Engine) func() Scorer {
	row := e.Project(f.Kernel, -f.Threshold)
	var plane [2]int
	if f.Ternary != nil {
		plane = [2]int{e.Project(f.Ternary.Kernels[0], 0), e.Project(f.Ternary.Kernels[1], 0)}
	}
	table := f.Filter
	if e.Task.LogOdds && e.Detector.Model != nil && len(f.Kernel) == e.Detector.Front.Features() {
		table = f.ForInitialState(e.Detector.Model)
	}
	// An integrated shot is itself hardly more than a score, so the mixture's odds are those of the filter.
	fromMixture := e.Task.LogOdds && e.Detector.Mixture != nil
	e.needsModel = e.needsModel || fromMixture
	score := func(calls replay.Calls, tile *Tile) {
		copy(calls.Score, tile.Projections[row][:])
		callBySign(calls.Outcome, calls.Score)
		for lane := 0; f.Ternary != nil && lane < tile.Count; lane++ {
			point := iq.Point{float64(tile.Projections[plane[0]][lane]), float64(tile.Projections[plane[1]][lane])}
			calls.Outcome[lane] = uint8(f.Ternary.Plane.Assign(point))
		}
		if fromMixture {
			tile.logOddsOf(calls.LogOdds, shots.Excited)
			return
		}
		for lane := range calls.LogOdds {
			calls.LogOdds[lane] = float32(table.LogOddsAt(float64(calls.Score[lane])))
		}
	}
	return func() Scorer { return score }
}

// Stored gives the filter on a shot's stored values.
func (f LinearFilter) Stored(d *Detector) (weights []float64, threshold float64) {
	return d.StoredWeights(f.Filter)
}

// Baseband gives the weight of each sample without the carrier.
func (f LinearFilter) Baseband(d *Detector) []complex128 { return d.Front.Baseband(f.Kernel) }

// StoredWeights gives a linear filter on a shot's stored values: Σ weight·value > threshold means excited.
func (d *Detector) StoredWeights(f *linear.Filter) (weights []float64, threshold float64) {
	weights = d.expand(f.Kernel)
	return weights, f.Threshold + d.Front.AtCentre(weights)
}
