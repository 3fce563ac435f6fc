package crossfit

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
)

// learner is a detector being fitted to one set of shots.
type learner struct {
	detector detector.Detector
	shots    hmm.Shots
	extras   hmm.Shots
	points   [][]iq.Point // the same shots, if they are integrated
	counts   bool
	fitted   *hmm.Fitted
	trainer  *linear.Trainer
	verdicts []*replay.Verdicts // on each preparation's shots in the fold that it was not fitted to
}

// crossFit fits the folds and the final detector. If any model fails, all go without one, so that they stay alike.
func (q *Qubit) crossFit(ctx context.Context, s *subsample, o Options) error {
	q.sample = s
	q.Shots = joined(s.folds, len(s.folds))
	q.Folds = len(s.folds)
	err := q.fitAll(ctx, s, o, true)
	if err != nil && ctx.Err() == nil {
		q.FitError = err
		q.Fitted = nil
		q.Curvature = nil
		err = q.fitAll(ctx, s, o, false)
	}
	if err != nil {
		return err
	}
	if err := q.refuseAverages(); err != nil {
		return err
	}
	return q.traceLearning(ctx)
}

func (q *Qubit) fitAll(ctx context.Context, s *subsample, o Options, modelled bool) error {
	learners := make([]*learner, len(s.folds))
	tasks := make([]func() error, len(s.folds))
	for fold := range learners {
		l := &learner{detector: *q.Detector, shots: joined(s.folds, fold), extras: joined(s.extras, fold), counts: q.counts}
		learners[fold] = l
		tasks[fold] = func() error {
			return l.fitModel(ctx, nil, q.known(o), modelled)
		}
	}
	if err := q.Workers.Try(tasks...); err != nil {
		return err
	}
	if err := q.generalise(ctx, s, learners, o); err != nil {
		return err
	}
	final := &learner{detector: *q.Detector, shots: q.Shots, extras: joined(s.extras, len(s.folds)), counts: q.counts}
	evidence := make([]Evidence, len(learners))
	tasks = []func() error{func() error { return q.fitFinal(ctx, final, learners[0].fitted, o, modelled) }}
	for fold, l := range learners {
		tasks = append(tasks, func() error {
			if err := q.fitFilters(ctx, l, o); err != nil {
				return err
			}
			l.verdicts = l.judge(s.folds[fold], s.extras[fold])
			if !l.detector.Integrated() {
				evidence[fold] = l.gatherEvidence(q.Workers, s.folds[fold], fold == 0)
			}
			return ctx.Err()
		})
	}
	if err := q.Workers.Try(tasks...); err != nil {
		return err
	}
	q.learners = learners
	q.final = final
	q.Detector = &final.detector
	q.Evidence = mergeEvidence(evidence)
	q.keepHeldOut()
	return nil
}

func (q *Qubit) fitFinal(ctx context.Context, final *learner, start *hmm.Fitted, o Options, modelled bool) error {
	if err := final.fitModel(ctx, start, hmm.Known{}, modelled); err != nil {
		return err
	}
	q.Fitted = final.fitted
	return q.Workers.Try(func() error { return q.fitFilters(ctx, final, o) }, func() error {
		if final.fitted != nil {
			q.Curvature = final.fitted.Curvature()
		}
		return nil
	})
}

func (l *learner) fitModel(ctx context.Context, start *hmm.Fitted, known hmm.Known, modelled bool) (err error) {
	d := &l.detector
	if d.Integrated() {
		l.points = detector.Points(l.shots)
	}
	switch {
	case !modelled:
	case d.Integrated():
		d.Mixture, err = l.fitMixture()
	case start == nil:
		l.fitted, err = hmm.Fit(ctx, d.Front, l.shots, known)
	default:
		l.fitted, err = start.Refit(ctx, l.shots)
	}
	if l.fitted != nil {
		d.Model = l.fitted.Model
	}
	return errors.Join(err, ctx.Err())
}

func (q *Qubit) training(ctx context.Context, l *learner) *detector.Training {
	return &detector.Training{Context: ctx, Detector: &l.detector, Shots: l.shots, Extras: l.extras, Points: l.points}
}

func (q *Qubit) fitFilters(ctx context.Context, l *learner, o Options) error {
	training := q.training(ctx, l)
	err := training.FitFilters()
	l.trainer = training.Trainer
	for _, name := range detector.Standalone() {
		if err == nil && o.wants(name) {
			err = training.Fit(name)
		}
	}
	return err
}

// judge applies every filter to each preparation's shots.
func (l *learner) judge(prepared, extras hmm.Shots) []*replay.Verdicts {
	return l.detector.JudgeWithExtras(replay.Task{Filters: l.detector.Filters(), Final: true}, prepared, extras)
}

// keepHeldOut lists the verdicts of each fold and state by the stream and the row of their shots.
func (q *Qubit) keepHeldOut() {
	s := q.sample
	q.HeldOut = make([][]replay.HeldOut, s.streams)
	// Taking them in the order in which they were dealt leaves little to sort.
	for state, count := range s.counts {
		for dealt := range count {
			fold := dealt % len(s.folds)
			i := dealt / len(s.folds)
			at := s.places[fold][state][i]
			q.HeldOut[at.stream] = append(q.HeldOut[at.stream], replay.HeldOut{Row: at.row, Verdicts: q.learners[fold].verdicts[state], Index: i})
		}
	}
	for _, ofStream := range q.HeldOut {
		slices.SortFunc(ofStream, func(a, b replay.HeldOut) int { return cmp.Compare(a.Row, b.Row) })
	}
}
