package detector

import (
	"cmp"
	"maps"
	"slices"

	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// methods lists the kinds of filter, simplest first. A tie goes to the earlier one.
var methods = []Method{
	givenMethod,
	retunedMethod,
	boxcarMethod,
	exponentialMethod,
	matchedMethod,
	optimalLinearMethod,
	thresholdMethod,
	ldaMethod,
	bayesMethod,
	mixtureMethod,
	neuralMethod,
}

// Method is one kind of filter.
type Method struct {
	Name summary.Filter
	// Fit adds its filter to t.Detector with Add, or does nothing where it does not suit the shots.
	// A method that adds several names the later ones NAME_2, NAME_3 and so on.
	Fit func(t *Training) error
	// Blank makes a filter for JSON to be read into. It is nil where the filter is stored as a linear one or as the model.
	Blank func() Filter
	// Standalone marks a filter that the calibration does not rest on. It is fitted only where it is wanted.
	Standalone bool
}

// Filter is a fitted rule that turns a shot into a state.
type Filter interface {
	// Validate checks a filter that was read from a file.
	Validate(d *Detector) error
	// Describe gives its window, its threshold and the range of its scores, for a signal in the given units.
	Describe(d *Detector, units shots.Units) replay.FilterInfo
	// Prepare tells the engine what the filter needs of each tile, and returns the maker of a goroutine's scorer.
	Prepare(e *Engine) func() Scorer
}

// Scorer fills in a filter's calls for the shots of a tile.
type Scorer func(calls replay.Calls, tile *Tile)

// Names lists the kinds of filter, simplest first.
func Names() []summary.Filter {
	names := make([]summary.Filter, len(methods))
	for i, method := range methods {
		names[i] = method.Name
	}
	return names
}

// methodOf gives the index of a filter's method, or −1, and the filter's number among those of that method.
func methodOf(name summary.Filter) (index, number int) {
	name, number = name.Kind()
	return slices.IndexFunc(methods, func(m Method) bool { return m.Name == name }), number
}

// Filters lists the fitted filters, simplest first.
func (d *Detector) Filters() []summary.Filter {
	names := slices.AppendSeq(slices.Collect(maps.Keys(d.Linear)), maps.Keys(d.Others))
	if model := d.model(); model != nil {
		names = append(names, model.filterName())
	}
	slices.SortFunc(names, func(a, b summary.Filter) int {
		methodA, numberA := methodOf(a)
		methodB, numberB := methodOf(b)
		return cmp.Or(methodA-methodB, numberA-numberB, cmp.Compare(a, b))
	})
	return names
}

// Filter is the fitted filter of a name, or nil.
func (d *Detector) Filter(name summary.Filter) Filter {
	if f := d.Linear[name]; f != nil {
		return LinearFilter{f, name}
	}
	if model := d.model(); model != nil && name == model.filterName() {
		return likelihoodFilter{}
	}
	return d.Others[name]
}

// Add stores a fitted filter.
func (d *Detector) Add(name summary.Filter, f Filter) {
	if linear, isLinear := f.(LinearFilter); isLinear {
		d.Linear[name] = linear.Filter
		return
	}
	d.Others[name] = f
}

// Describe tells of one of Filters, for a signal in the given units.
func (d *Detector) Describe(name summary.Filter, units shots.Units) replay.FilterInfo {
	return d.Filter(name).Describe(d, units)
}

// callBySign sets the state that each score stands for.
func callBySign(outcomes []uint8, scores []float32) {
	outcomes = outcomes[:len(scores)]
	for i, score := range scores {
		state := shots.Ground
		if score > 0 {
			state = shots.Excited
		}
		outcomes[i] = uint8(state)
	}
}
