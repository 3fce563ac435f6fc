package calibrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/diagnose"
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
	checkAgainstRivals(result, account)
	if result.Budget != nil && modelFailed(result) {
		result.Budget.Advice = noAdvice
	}
	account.Compare(result, shown)
	return nil
}

// noAdvice replaces the advice of a model that failed. Its figures stay, for scripts that read them.
const noAdvice = "The model failed its check, so no advice is given."

// checkAgainstRivals takes any fitted filter that is clearly better than the model's own as a failure of the model check.
// Under a right model none can be. Given weights do not count, since they may have been fitted to these very shots.
func checkAgainstRivals(r *summary.Result, account *replay.Account) {
	// Both are stricter than the test of a tie, so that chance hardly ever raises the warning.
	const (
		significance = 0.0005
		leastShare   = 0.05 // of the model's error
	)
	own := account.Filters[account.Main]
	if !own.FromLikelihood() || warns(r, summary.ModelMismatch, summary.NoContrast) {
		return
	}
	missed := 1 - r.Filters[own].Assignment.Value
	rival := own
	var share float64
	for k, name := range account.Filters {
		if name == own || isGiven(name) {
			continue
		}
		lead, pValue := account.Counts.Lead(k, account.Main, account.Info.Prior)
		if pValue < significance && lead.Value > max(leastShare, share)*missed {
			rival = name
			share = lead.Value / missed
		}
	}
	if rival != own {
		r.Warn(summary.ModelMismatch, "The model is incomplete: the %s filter makes %.0f%% fewer errors than the model's own, %s. %s",
			rival, 100*min(1, share), own, diagnose.MismatchConsequence)
	}
}

func warns(r *summary.Result, codes ...summary.Code) bool {
	return slices.ContainsFunc(codes, r.Raised)
}

// leastNeuralShots is the number of shots of each state from which the neural filter can join unasked.
const leastNeuralShots = 200

// modelFailed counts shots with no contrast too: they may differ in a way that neither the model nor a linear filter sees.
func modelFailed(r *summary.Result) bool {
	return warns(r, summary.ModelMismatch, summary.NotConverged, summary.NoContrast)
}

func enoughForNeural(r *summary.Result) bool {
	return min(r.Shots.Ground, r.Shots.Excited) >= leastNeuralShots
}

// addNeural fits the neural filter to the qubits whose model fails, or leaves something unexplained, and reports whether there were any.
func addNeural(ctx context.Context, trained []*crossfit.Qubit, outcomes []outcome) (added bool, err error) {
	for q := range outcomes {
		if r := &outcomes[q].result; enoughForNeural(r) && (modelFailed(r) || outcomes[q].holdsMore) {
			added = true
			err = errors.Join(err, trained[q].Add(ctx, summary.Neural))
		}
	}
	return added, err
}

// revisitRecommended analyses each sweep's recommended point again, thoroughly, where that can add something.
// To do so at every point would make a long sweep slow.
func (j job) revisitRecommended(ctx context.Context, outcomes []outcome) error {
	var lines []int
	for _, points := range summary.ByQubit(outcomes, func(o outcome) string { return o.result.Qubit }) {
		best := &points[highest(points, summary.Merit)]
		gains := len(j.Filters) == 0 && enoughForNeural(&best.result) && modelFailed(&best.result) || len(best.result.Given) > 0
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
