package calibrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// AllFilters, in Options.Filters, stands for every filter that suits the shots.
const AllFilters Filter = "all"

func (o Options) validateFilters() error {
	var known []string
	for _, name := range Filters() {
		known = append(known, string(name))
	}
	for _, name := range o.Filters {
		switch kind, _ := name.Kind(); {
		case name == AllFilters:
		case !slices.Contains(known, string(kind)) || kind != name && !isGiven(name):
			return fmt.Errorf("there is no filter %q for Options.Filters: choose from %s, or %s", name, strings.Join(known, ", "), AllFilters)
		case isGiven(name) && len(o.Weights) == 0:
			return fmt.Errorf("the filter %s in Options.Filters needs weights: give them with Options.Weights", name)
		}
	}
	for _, w := range o.Weights {
		if err := w.Validate(); err != nil {
			return fmt.Errorf("the weights %s: %w", w.Name, err)
		}
	}
	return nil
}

func isGiven(name Filter) bool {
	kind, _ := name.Kind()
	return kind == summary.Given || kind == summary.GivenRetuned
}

// chosenFilters is nil where the user has not chosen.
func (o Options) chosenFilters() []Filter {
	switch {
	case len(o.Filters) == 0:
		return nil
	case slices.Contains(o.Filters, AllFilters):
		return Filters()
	}
	return o.Filters
}

// compare narrows a result to the chosen filters, and compares them. The others were fitted only for the calibration's sake.
func (l line) compare(result *summary.Result, account *replay.Account) error {
	chosen := l.training.Filters
	shown := slices.DeleteFunc(slices.Clone(account.Filters), func(name Filter) bool {
		return chosen != nil && !isGiven(name) && !slices.Contains(chosen, name)
	})
	if len(shown) == 0 {
		return fmt.Errorf("none of Options.Filters %v could be fitted to these shots: choose from %v, lda and neural", chosen,
			slices.DeleteFunc(slices.Clone(account.Filters), Filter.Learned))
	}
	for _, name := range chosen {
		if !slices.Contains(shown, name) && !isGiven(name) && !slices.Equal(chosen, Filters()) {
			note := fmt.Sprintf("The filter %s was asked for, and is left out: it could not be fitted to these shots.", name)
			result.Input.Assumed = append(slices.Clip(result.Input.Assumed), note)
		}
	}
	account.Compare(result, shown)
	checkAgainstLearned(result)
	return nil
}

// checkAgainstLearned takes a learned filter that is clearly better than the model's own as a failure of the model check.
func checkAgainstLearned(r *summary.Result) {
	// Both are stricter than the test of a tie, so that chance hardly ever raises the warning.
	const (
		significance = 0.001
		leastShare   = 0.05 // of the model's error
	)
	if r.Comparisons == nil || r.Comparisons.Learned == nil || warns(r, summary.ModelMismatch) {
		return
	}
	c := r.Comparisons.Learned
	own := r.Filters[c.Baseline].Assignment.Value
	learned := r.Filters[c.Filter].Assignment.Value
	if c.PValue < significance && learned-own > leastShare*(1-own) {
		r.Warn(summary.ModelMismatch, "The model misses something: the %s filter, which has no model, makes %.0f%% fewer errors than the %s filter. "+
			"The fidelities are counted and stand; the calibration and the error budget may be biased.", c.Filter, 100*(learned-own)/(1-own), c.Baseline)
	}
}

func warns(r *summary.Result, codes ...summary.Code) bool {
	return slices.ContainsFunc(r.Warnings, func(w summary.Warning) bool { return slices.Contains(codes, w.Code) })
}

// callsForNeural reports whether the model failed on shots that are enough to train a network.
// Shots with no contrast count too: they may differ in a way that neither the model nor a linear filter sees.
func callsForNeural(r *summary.Result) bool {
	const leastShots = 200
	return min(r.Shots.Ground, r.Shots.Excited) >= leastShots && warns(r, summary.ModelMismatch, summary.NotConverged, summary.NoContrast)
}

// addNeural fits the neural filter to the qubits that call for it, and reports whether there were any.
func (l line) addNeural(ctx context.Context, trained []*crossfit.Qubit, outcomes []outcome) (added bool, err error) {
	if !l.thorough || l.training.Filters != nil {
		return false, nil
	}
	for q := range outcomes {
		if callsForNeural(&outcomes[q].result) {
			added = true
			err = errors.Join(err, trained[q].Add(ctx, summary.Neural, l.training.Workers))
		}
	}
	return added, err
}

// revisitRecommended analyses each sweep's recommended point again, thoroughly, where that can add something.
// To do so at every point would make a long sweep slow.
func (j job) revisitRecommended(ctx context.Context, outcomes []outcome) error {
	var lines []int
	for _, points := range summary.ByQubit(outcomes, func(o outcome) string { return o.result.Qubit }) {
		best := &points[highest(points, merit)]
		gains := len(j.Filters) == 0 && callsForNeural(&best.result) || len(best.result.Given) > 0
		if gains && len(best.result.Sweep) > 0 && !slices.Contains(lines, best.entry.Line) {
			lines = append(lines, best.entry.Line)
		}
	}
	j.thorough = true
	for _, index := range lines {
		readout := j.run.Readouts[index]
		j.progress.Expect(readout.Source(len(readout.Qubits)))
		again, err := j.analyze(ctx, readout)
		if err != nil {
			return err
		}
		for _, outcome := range again {
			outcome.entry.Line = index
		}
		copy(outcomes[slices.IndexFunc(outcomes, func(o outcome) bool { return o.entry.Line == index }):], again)
	}
	return nil
}
