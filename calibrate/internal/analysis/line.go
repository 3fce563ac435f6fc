// Package analysis does the main job for one readout line: fit, judge every shot, assess, and track drift.
package analysis

import (
	"context"
	"fmt"
	"slices"

	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/calibrate/internal/pass"
	"qreplay/internal/drift"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Line is the shots of the qubits that are read at once, and how to analyse them.
type Line struct {
	Source   shots.Source
	Setting  diagnose.Setting
	Training crossfit.Options
	// Blank holds each qubit's result, as yet with only its origin filled in.
	Blank []summary.Result
	// TrackDrift scores a drifting run with the drift taken out.
	TrackDrift bool
	// Progress is told of each block, and Again of a second pass. Both may be nil.
	Progress func(shots.Range)
	Again    func()
}

// Outcome is one qubit's result and calibration.
type Outcome struct {
	Result summary.Result
	Entry  *calfile.Entry

	correction detector.Correction // where it drifts
}

// Analyze gives an outcome for each qubit. A line that drifts is analysed again with the drift taken out, to show what that gains.
func (l Line) Analyze(ctx context.Context) ([]Outcome, error) {
	outcomes, err := l.once(ctx)
	if err != nil || !slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.correction != nil }) {
		return outcomes, err
	}
	for _, outcome := range outcomes {
		l.Training.Corrections = append(l.Training.Corrections, outcome.correction)
	}
	if l.Again != nil {
		l.Again()
	}
	tracked, err := l.once(ctx)
	if err != nil {
		return nil, err
	}
	for q := range outcomes {
		if outcomes[q].correction != nil {
			outcomes[q] = l.withTracking(outcomes[q], tracked[q])
		}
	}
	return outcomes, nil
}

func (l Line) once(ctx context.Context) ([]Outcome, error) {
	trained, err := crossfit.Fit(ctx, l.Source, l.Training)
	if err != nil {
		return nil, err
	}
	qubits, accounts := make([]pass.Qubit, len(trained)), make([]*pass.Account, len(trained))
	for q, t := range trained {
		engine := detector.NewEngine(t.Detector, t.Detector.Filters())
		engine.Final = t.Census[shots.Herald] > 0
		qubits[q] = pass.Qubit{Engine: engine, HeldOut: t.HeldOut, Rates: t.Fitted != nil}
		if l.Training.Corrections != nil {
			qubits[q].Correction = l.Training.Corrections[q]
		}
		accounts[q] = pass.NewAccount(l.Source, q, engine)
	}
	if err := pass.Run(ctx, l.Source, qubits, l.Training.Workers, func(r shots.Range, b *pass.Block) error {
		for _, account := range accounts {
			account.Add(r, b)
		}
		if l.Progress != nil {
			l.Progress(r)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	outcomes := make([]Outcome, len(trained))
	for q := range outcomes {
		outcomes[q] = l.conclude(l.Blank[q], trained[q], accounts[q])
	}
	return outcomes, nil
}

func (l Line) conclude(result summary.Result, trained *crossfit.Qubit, account *pass.Account) Outcome {
	d := *trained.Detector
	d.Model = diagnose.Trained(&result, l.Setting, account, trained)
	entry := &calfile.Entry{
		File: result.File, Qubit: result.Qubit, Sweep: result.Sweep, Dt: l.Setting.Dt, Units: l.Setting.Units, Best: result.Best,
		Device: result.Device, Detector: &d, SampleVariance: trained.SampleVariance, Reference: map[summary.Filter]*drift.Moments{},
	}
	for i, ground := range trained.Means[0] {
		entry.Mean = append(entry.Mean, float32((ground+trained.Means[1][i])/2-d.Front.Centre[i%d.Front.Channels]))
	}
	for k, name := range account.Engine.Filters {
		entry.Reference[name] = account.Moments[k]
	}
	outcome := Outcome{Result: result, Entry: entry}
	if result.Drift != nil && result.Drift.Significant {
		if correction := account.Drift.Correction(); correction != nil {
			outcome.correction = correction.At
		}
	}
	return outcome
}

// withTracking keeps the plain or the tracked outcome, with the drift as it was in the file.
func (l Line) withTracking(plain, tracked Outcome) Outcome {
	gain := leadingFidelity(tracked.Result) - leadingFidelity(plain.Result)
	kept, isDrift := plain, func(w summary.Warning) bool { return w.Code == summary.Drifted }
	warning := plain.Result.Warnings[slices.IndexFunc(plain.Result.Warnings, isDrift)]
	switch {
	case l.TrackDrift:
		kept = tracked
		warning.Message = fmt.Sprintf("The readout changes during the run. Its phase, gain and offset were tracked, which changes the best F by %+.2f percentage points.", 100*gain)
	case gain >= 0.0001:
		warning.Message += fmt.Sprintf(" Tracking its phase, gain and offset with --track-drift recovers %.2f percentage points of F.", 100*gain)
	default:
		warning.Message += " Tracking its phase, gain and offset would not raise F."
	}
	kept.Result.Warnings = append(slices.DeleteFunc(kept.Result.Warnings, isDrift), warning)
	kept.Result.Drift = plain.Result.Drift
	kept.Result.Drift.Tracked, kept.Result.Drift.Recoverable = l.TrackDrift, &gain
	return kept
}

func leadingFidelity(r summary.Result) float64 {
	lead := -1.0
	for _, filter := range r.Filters {
		lead = max(lead, filter.Fidelity.Value)
	}
	return lead
}
