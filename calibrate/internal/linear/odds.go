package linear

import (
	"slices"

	"qreplay/calibrate/internal/hmm"
)

// ForInitialState is the filter with a table of log-odds that speak of the state at the record's start.
// The fitted table speaks of the preparation, and so levels off at the share of preparations that failed.
func (f *Filter) ForInitialState(m *hmm.Model) *Filter {
	projection := hmm.NewContest(m.WithPerfectPreparation(), 0, 1).Project(f.Kernel, 0)
	initial := *f
	initial.LogOdds = slices.Clone(f.LogOdds)
	// From the threshold outward, so that the odds rise with the score even far out, where the densities underflow.
	middle := len(f.Scores) / 2
	if f.LogOdds[middle] != 0 { // At even odds the preparation and the initial state agree.
		initial.LogOdds[middle] = projection.LogOdds(f.Threshold)
	}
	for i := middle + 1; i < len(f.Scores); i++ {
		initial.LogOdds[i] = max(initial.LogOdds[i-1], projection.LogOdds(f.Threshold+f.Scores[i]))
	}
	for i := middle - 1; i >= 0; i-- {
		initial.LogOdds[i] = min(initial.LogOdds[i+1], projection.LogOdds(f.Threshold+f.Scores[i]))
	}
	return &initial
}
