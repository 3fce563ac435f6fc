package calibrate

import (
	"context"
	"fmt"
	"slices"

	"qreplay/internal/summary"
)

// leastGain is the smallest gain in F that is worth a mention.
const leastGain = 0.0001

// withDriftTracked analyses a line that drifts again, with the drift taken out, to show what that gains.
func (l line) withDriftTracked(ctx context.Context, outcomes []outcome) ([]outcome, error) {
	if !slices.ContainsFunc(outcomes, func(o outcome) bool { return o.correction != nil }) {
		return outcomes, nil
	}
	for _, outcome := range outcomes {
		l.training.Corrections = append(l.training.Corrections, outcome.correction)
	}
	l.repeat()
	tracked, err := l.fitAndScore(ctx)
	if err != nil {
		return nil, err
	}
	for q := range outcomes {
		if outcomes[q].correction != nil {
			outcomes[q] = l.plainOrTracked(outcomes[q], tracked[q])
		}
	}
	return outcomes, nil
}

// plainOrTracked keeps the outcome that was asked for, with the drift as it was in the file.
func (l line) plainOrTracked(plain, tracked outcome) outcome {
	isDrift := func(w summary.Warning) bool { return w.Code == summary.Drifted }
	warning := plain.result.Warnings[slices.IndexFunc(plain.result.Warnings, isDrift)]
	gain := leadingFidelity(tracked.result) - leadingFidelity(plain.result)
	kept := plain
	switch {
	case l.trackDrift:
		kept = tracked
		warning.Message = fmt.Sprintf("The readout changes during the run. Its phase, gain and offset were tracked, which changes the best F by %+.2f percentage points.", 100*gain)
	case gain >= leastGain:
		warning.Message += fmt.Sprintf(" Tracking its phase, gain and offset with --track-drift recovers %.2f percentage points of F.", 100*gain)
	default:
		warning.Message += " Tracking its phase, gain and offset would not raise F."
	}
	kept.result.Warnings = append(slices.DeleteFunc(kept.result.Warnings, isDrift), warning)
	if kept.result.Alignment = plain.result.Alignment; l.trackDrift && plain.result.Alignment != nil {
		isSlip := func(w summary.Warning) bool { return w.Code == summary.SequenceSlip }
		kept.result.Warnings = append(kept.result.Warnings, plain.result.Warnings[slices.IndexFunc(plain.result.Warnings, isSlip)])
	}
	kept.result.Drift = plain.result.Drift
	kept.result.Drift.Tracked = l.trackDrift
	kept.result.Drift.Recoverable = &gain
	return kept
}

func leadingFidelity(r summary.Result) float64 {
	lead := -1.0
	for name, filter := range r.Filters {
		// The neural filter may have joined only one of two analyses that are compared.
		if name != summary.Neural || len(r.Filters) == 1 {
			lead = max(lead, filter.Fidelity.Value)
		}
	}
	return lead
}
