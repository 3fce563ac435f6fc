package calibrate

import (
	"context"
	"errors"
	"slices"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/internal/drift"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// line is the shots of the qubits that are read at once, and how to analyse them.
type line struct {
	source   shots.Source
	setting  diagnose.Setting
	training crossfit.Options
	// blank holds each qubit's result, as yet with only its origin filled in.
	blank               []summary.Result
	trackDrift, realign bool
	// thorough lets the neural filter join, and given weights be searched for a mistake.
	thorough bool
	// advance is told of each block, and repeat of each further pass over the shots.
	advance func(shots.Range)
	repeat  func()
}

// outcome is one qubit's result and calibration.
type outcome struct {
	result summary.Result
	entry  *replay.Entry
	// correction is set where the readout drifts.
	correction replay.Correction
	// holdsMore is set where the residuals were tested, and tell more of the preparation than the model does.
	holdsMore bool
}

// analyze gives an outcome for each qubit.
func (l line) analyze(ctx context.Context) ([]outcome, error) {
	outcomes, err := l.fitAndScore(ctx)
	if err != nil {
		return nil, err
	}
	if l, outcomes, err = l.withSlipsRealigned(ctx, outcomes); err != nil {
		return nil, err
	}
	return l.withDriftTracked(ctx, outcomes)
}

// fitAndScore fits each qubit's detector to a subsample, and then judges every shot with it.
func (l line) fitAndScore(ctx context.Context) ([]outcome, error) {
	trained, err := crossfit.Fit(ctx, l.source, l.training)
	if err != nil {
		return nil, err
	}
	mayAddNeural := l.thorough && l.training.Filters == nil
	outcomes, err := l.score(ctx, trained, mayAddNeural)
	if err != nil || !mayAddNeural {
		return outcomes, err
	}
	added, err := addNeural(ctx, trained, outcomes)
	if err != nil || !added {
		return outcomes, err
	}
	l.repeat()
	return l.score(ctx, trained, false)
}

// score judges every shot. It can test the residuals too, at the same time as it works out the results.
func (l line) score(ctx context.Context, trained []*crossfit.Qubit, testResiduals bool) ([]outcome, error) {
	qubits := make([]replay.Qubit, len(trained))
	for q, t := range trained {
		task := replay.Task{Filters: t.Detector.Filters(), Final: t.Census[shots.Herald] > 0, Sums: t.Fitted != nil}
		if l.training.Corrections != nil {
			task.Correction = l.training.Corrections[q]
		}
		qubits[q] = replay.Qubit{Detector: t.Detector, Task: task, HeldOut: t.HeldOut}
	}
	accounts, err := replay.Run(ctx, l.source, qubits, l.training.Workers, func(r shots.Range, _ *replay.Block) error {
		l.advance(r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	outcomes := make([]outcome, len(trained))
	for q := range outcomes {
		tested := testResiduals && slices.Min(trained[q].Shots[:2].Counts()) >= leastNeuralShots
		var holdsMore bool
		trained[q].Workers.Do(
			func() { outcomes[q] = l.conclude(l.blank[q], trained[q], accounts[q]) },
			func() { holdsMore = tested && trained[q].HoldsMore(ctx) },
		)
		outcomes[q].holdsMore = holdsMore
		result := &outcomes[q].result
		if err := errors.Join(l.describeGiven(ctx, result, q, trained[q]), l.compare(result, accounts[q])); err != nil {
			return nil, err
		}
		outcomes[q].entry.Best = result.Best
	}
	return outcomes, nil
}

func (l line) conclude(result summary.Result, trained *crossfit.Qubit, account *replay.Account) outcome {
	d := *trained.Detector
	d.Model = diagnose.Describe(&result, l.setting, account, trained)
	entry := &replay.Entry{
		File: result.File, Qubit: result.Qubit, Sweep: result.Sweep, Dt: l.setting.Dt, Units: l.setting.Units, Best: result.Best,
		Device: result.Device, Detector: &d, SampleVariance: trained.SampleVariance, Reference: map[summary.Filter]*drift.Moments{},
	}
	for i, ground := range trained.Means[shots.Ground] {
		midway := (ground + trained.Means[shots.Excited][i]) / 2
		entry.Mean = append(entry.Mean, float32(midway-d.Front.Centre[i%d.Front.Channels]))
	}
	for k, name := range account.Filters {
		entry.Reference[name] = account.Moments[k]
	}
	concluded := outcome{result: result, entry: entry}
	if result.Drift != nil && result.Drift.Significant {
		if correction := account.Drift.Correction(); correction != nil {
			concluded.correction = correction.At
		}
	}
	return concluded
}
