package replay

import (
	"cmp"
	"maps"
	"slices"

	"qreplay/internal/summary"
)

// Compare keeps only the shown filters in a result that Report filled in, and compares them with each other.
// The shown ones are some of the account's, in its order.
func (a *Account) Compare(result *summary.Result, shown []summary.Filter) {
	if len(shown) < len(a.Filters) {
		a.narrow(result, shown)
	}
	if !a.Counts.Complete() {
		return
	}
	comparisons := &summary.Comparisons{}
	learned := where(shown, summary.Filter.Learned)
	if model := slices.IndexFunc(shown, summary.Filter.FromLikelihood); model >= 0 && learned != nil {
		comparisons.Learned = new(a.bestAgainst(shown[model], learned, a.best(learned)))
		rival := comparisons.Learned.Filter
		// Where the model misses something, the learned filter does not lose a tie to a simpler one that is behind it.
		if comparisons.Learned.Better() && a.comparison(rival, result.Best).Gain.Value > 0 && !isGiven(result.Best) {
			result.Best = rival
		}
	}
	baselines := where(shown, isGiven)
	if baselines == nil {
		baselines = shown[:1]
	}
	for _, baseline := range baselines {
		if rivals := where(shown, func(name summary.Filter) bool { return name != baseline }); rivals != nil {
			comparisons.Changes = append(comparisons.Changes, a.change(baseline, rivals, result.Best))
		}
	}
	if len(shown) > 1 {
		result.Comparisons = comparisons
	}
}

func isGiven(name summary.Filter) bool {
	kind, _ := name.Kind()
	return kind == summary.Given
}

// where is nil if no filter passes.
func where(names []summary.Filter, passes func(summary.Filter) bool) (passed []summary.Filter) {
	for _, name := range names {
		if passes(name) {
			passed = append(passed, name)
		}
	}
	return passed
}

func (a *Account) change(baseline summary.Filter, rivals []summary.Filter, recommended summary.Filter) summary.Change {
	change := summary.Change{Best: a.bestAgainst(baseline, rivals, recommended)}
	if linear := where(rivals, summary.Filter.Linear); linear != nil && !change.Best.Filter.Linear() {
		change.OnController = new(a.bestAgainst(baseline, linear, a.best(linear)))
	}
	return change
}

// bestAgainst compares the preferred filter with a baseline, if it is significantly better. Otherwise it takes the
// leading rival: the preferred filter may tie with both, and the leader still beat the baseline.
func (a *Account) bestAgainst(baseline summary.Filter, rivals []summary.Filter, preferred summary.Filter) summary.Comparison {
	if c := a.comparison(preferred, baseline); c.Better() {
		return c
	}
	leader := slices.MaxFunc(rivals, func(x, y summary.Filter) int { return cmp.Compare(a.comparison(x, y).Gain.Value, 0) })
	return a.comparison(leader, baseline)
}

func (a *Account) comparison(name, baseline summary.Filter) summary.Comparison {
	gain, pValue := a.Counts.Lead(slices.Index(a.Filters, name), slices.Index(a.Filters, baseline), a.Info.Prior)
	if len(a.Counts.all.weights(a.Info.Prior)) == 2 {
		gain = gain.Scaled(2) // F = 2 × assignment fidelity − 1
	}
	return summary.Comparison{Filter: name, Baseline: baseline, Gain: gain, PValue: pValue}
}

// best is the filter that would be recommended if only these had been fitted.
func (a *Account) best(names []summary.Filter) summary.Filter {
	if len(names) == 1 {
		return names[0]
	}
	_, best := a.Counts.all.only(a.indices(names)).results(names, a.Info.Prior)
	return best
}

func (a *Account) indices(names []summary.Filter) []int {
	indices := make([]int, len(names))
	for k, name := range names {
		indices[k] = slices.Index(a.Filters, name)
	}
	return indices
}

// narrow drops the other filters from a result, and ranks the shown ones among themselves.
func (a *Account) narrow(result *summary.Result, shown []summary.Filter) {
	result.Best = a.rank(result.Filters, a.Counts, shown)
	if result.Herald != nil {
		a.rank(result.Herald.Filters, a.heralds.kept, shown)
	}
	keepOnly(result.Figures.Scores, shown)
	keepOnly(result.Figures.Kernels, shown)
	keepOnly(result.Figures.FidelityByTime, shown)
	result.Figures.Learning = maps.Clone(result.Figures.Learning) // The fit keeps the original.
	keepOnly(result.Figures.Learning, shown)
}

func (a *Account) rank(results map[summary.Filter]summary.FilterResult, counts *Counts, shown []summary.Filter) summary.Filter {
	keepOnly(results, shown)
	ranked, best := counts.all.only(a.indices(shown)).results(shown, a.Info.Prior)
	for name, r := range results {
		r.Behind = ranked[name].Behind
		r.PValue = ranked[name].PValue
		r.Tied = ranked[name].Tied
		results[name] = r
	}
	return best
}

func keepOnly[T any](byFilter map[summary.Filter]T, shown []summary.Filter) {
	maps.DeleteFunc(byFilter, func(name summary.Filter, _ T) bool { return !slices.Contains(shown, name) })
}

// only gives the counts of some of the filters. It shares the counts on which all agreed, so it is for reading.
func (c *jointCounts) only(filters []int) *jointCounts {
	some := &jointCounts{agreed: c.agreed}
	key := make([]byte, len(filters))
	for _, split := range c.split {
		merged := map[pattern]*int{}
		for outcomes, count := range split {
			for k, filter := range filters {
				key[len(key)-1-k] = byte(outcomes.outcome(filter))
			}
			if merged[pattern(key)] == nil {
				merged[pattern(key)] = new(int)
			}
			*merged[pattern(key)] += *count
		}
		some.split = append(some.split, merged)
	}
	return some
}
