package crossfit

import (
	"context"
	"errors"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
)

// rebinned is a qubit's detector and subsample behind another front end.
type rebinned struct {
	detector  *detector.Detector
	subsample *subsample
}

// rebinner returns the function that reads one qubit's subsample again, through another front end.
func (g gatherer) rebinner(ctx context.Context, qubit int, o Options) func(*features.FrontEnd) (rebinned, error) {
	return func(front *features.FrontEnd) (rebinned, error) {
		q := g.qubits[qubit]
		before, d := q.Detector, *q.Detector
		d.Front, d.Screen = front, q.screenFor(front)
		d.RebinExtras(before.Front)
		q.Detector = &d
		subsamples, err := g.subsample(ctx, min(fittedShots, mostFeatures/d.States/front.Rows()), o.Corrections)
		q.Detector = before
		if err != nil {
			return rebinned{}, err
		}
		return rebinned{detector: &d, subsample: subsamples[qubit]}, nil
	}
}

// known is what the model of traces is told.
func (q *Qubit) known(o Options) hmm.Known {
	return hmm.Known{DecayRate: o.DecayRate, Variance: q.BitNoise, Counts: q.counts, Tentative: true, Workers: q.Workers}
}

// generalise gives the folds the general model, where the one with two jumps shows signs of being outgrown and
// held-out shots agree. Its structure and its bins are chosen once, for all folds, and may replace the subsample.
func (q *Qubit) generalise(ctx context.Context, s *subsample, learners []*learner, o Options) error {
	if !slices.ContainsFunc(learners, func(l *learner) bool { return l.fitted != nil && l.fitted.Outgrown }) {
		return nil
	}
	chosen := rebinned{detector: q.Detector, subsample: s}
	search := hmm.Search{Held: s.folds[0], SignalEdges: q.signalEdges, Rebin: func(front *features.FrontEnd) (fitted, held hmm.Shots, err error) {
		if chosen, err = q.rebin(front); err != nil {
			return nil, nil, err
		}
		return joined(chosen.subsample.folds, 0), chosen.subsample.folds[0], nil
	}}
	start, err := search.From(ctx, learners[0].fitted)
	if errors.Is(err, hmm.ErrDiverged) || err == nil && start == nil {
		return q.finishSimple(ctx, learners, o)
	}
	if err != nil {
		return err
	}
	*s, q.Detector = *chosen.subsample, chosen.detector
	q.Shots = joined(s.folds, len(s.folds))
	var tasks []func() error
	for fold, l := range learners {
		l.detector = *q.Detector
		l.shots = joined(s.folds, fold)
		l.extras = joined(s.extras, fold)
		tasks = append(tasks, func() (err error) {
			if l.fitted, err = start.RefitFold(ctx, l.shots); err == nil {
				l.detector.Model = l.fitted.Model
			}
			return err
		})
	}
	return q.Workers.Try(tasks...)
}

// finishSimple completes the fits with two jumps that were given up too soon.
func (q *Qubit) finishSimple(ctx context.Context, learners []*learner, o Options) error {
	known := q.known(o)
	known.Tentative = false
	var tasks []func() error
	for _, l := range learners {
		if l.fitted.CutShort {
			tasks = append(tasks, func() error { return l.fitModel(ctx, nil, known, true) })
		}
	}
	return q.Workers.Try(tasks...)
}
