package detector

import (
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// model gives the likelihood of a shot. Traces have one kind, and integrated shots another.
type model interface {
	// filterName names the filter that compares its likelihoods.
	filterName() summary.Filter
	// leaks reports whether it has a level that nobody prepared.
	leaks() bool
	validate(d *Detector) error
	// prepare returns the maker of a goroutine's evaluator.
	prepare(task replay.Task) func() evaluator
}

// evaluator applies a model on one goroutine.
type evaluator interface {
	// evaluate sets tile.Prepared and tile.Initial, and the tile's marks of leakage and final states.
	evaluate(tile *Tile)
	// addSums adds the tile last evaluated to the sums that sharpen the fit.
	addSums(labels []shots.Label)
	// takeSums returns those sums, or nil if there are none, and starts afresh.
	takeSums() replay.Sums
}

// model is nil where the fit failed.
func (d *Detector) model() model {
	switch {
	case d.Model != nil:
		return traceModel{d.Model}
	case d.Mixture != nil:
		return integratedModel{d.Mixture}
	}
	return nil
}

// Leaks reports whether the shots showed a level that nobody prepared.
func (d *Detector) Leaks() bool {
	model := d.model()
	return model != nil && model.leaks()
}
