package crossfit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/mixture"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// learner is a detector being fitted to one set of shots.
type learner struct {
	detector detector.Detector
	shots    hmm.Shots
	fitted   *hmm.Fitted
	trainer  *linear.Trainer
}

// crossFit fits the folds and the final detector. If any model fails, all go without one, so that they stay alike.
func (q *Qubit) crossFit(ctx context.Context, s *subsample, o Options) error {
	q.Shots, q.Folds = s.without(-1), len(s.folds)
	err := q.fitAll(ctx, s, o, true)
	if err != nil && ctx.Err() == nil {
		q.FitError, q.Fitted, q.Curvature, q.Description = err, nil, nil, nil
		err = q.fitAll(ctx, s, o, false)
	}
	return err
}

func (q *Qubit) fitAll(ctx context.Context, s *subsample, o Options, modelled bool) error {
	learners, tasks := make([]*learner, len(s.folds)), make([]func() error, len(s.folds))
	for fold := range learners {
		l := &learner{detector: *q.Detector, shots: s.without(fold)}
		learners[fold], tasks[fold] = l, func() error {
			return l.fitModel(ctx, nil, hmm.Known{DecayRate: o.DecayRate, Variance: q.BitNoise}, modelled)
		}
	}
	if err := together(o.Workers, tasks...); err != nil {
		return err
	}
	final := &learner{detector: *q.Detector, shots: q.Shots}
	verdicts, evidence := make([][][]detector.Verdict, len(learners)), make([]Evidence, len(learners))
	tasks = []func() error{func() error { return q.fitFinal(ctx, final, learners[0].fitted, o, modelled) }}
	for fold, l := range learners {
		tasks = append(tasks, func() error {
			l.fitFilters()
			verdicts[fold] = l.judge(s.folds[fold])
			if !l.detector.Integrated() {
				evidence[fold] = l.gatherEvidence(s.folds[fold], verdicts[fold], fold == 0)
			}
			return ctx.Err()
		})
	}
	if err := together(o.Workers, tasks...); err != nil {
		return err
	}
	q.Detector, q.Evidence = &final.detector, mergeEvidence(evidence)
	q.keepHeldOut(s, verdicts)
	return nil
}

func (q *Qubit) fitFinal(ctx context.Context, final *learner, start *hmm.Fitted, o Options, modelled bool) error {
	if err := final.fitModel(ctx, start, hmm.Known{}, modelled); err != nil {
		return err
	}
	q.Fitted = final.fitted
	return together(o.Workers, func() error {
		final.fitFilters()
		return nil
	}, func() error {
		if final.fitted != nil {
			q.Curvature = final.fitted.Curvature()
		} else if mix := final.detector.Mixture; mix != nil {
			q.Description = new(mix.Describe(points(final.shots)))
		}
		return nil
	})
}

func (l *learner) fitModel(ctx context.Context, start *hmm.Fitted, known hmm.Known, modelled bool) (err error) {
	d := &l.detector
	switch {
	case !modelled:
	case d.Integrated():
		d.Mixture, err = mixture.Fit(points(l.shots), d.Front.Outputs())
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

func (l *learner) fitFilters() {
	d, shots := &l.detector, l.unleaked(l.shots)
	switch {
	case d.Integrated():
		d.Linear = map[summary.Filter]*linear.Filter{summary.Threshold: linear.ForIntegrated(points(shots), d.Front.Outputs(), d.Policy())}
	case d.Model != nil:
		l.trainer = linear.NewTrainer(d.Model, true, shots, d.Policy())
	default:
		l.trainer = linear.NewTrainer(hmm.Plain(d.Front, shots), false, shots, d.Policy())
	}
	if l.trainer != nil {
		d.Linear = l.trainer.Train()
	}
	if d.Model == nil && d.Mixture == nil {
		return
	}
	last := len(d.Filters()) - 1
	var scores [2][]float32
	for state, verdicts := range l.judge(shots[:2]) {
		for i := range verdicts {
			scores[state] = append(scores[state], verdicts[i].Score[last])
		}
	}
	d.LogOddsThreshold = linear.Settle(scores, math.Log((1-d.Prior)/d.Prior), d.Policy())
}

// unleaked leaves out the leaked shots of a two-state run. They are errors whatever a filter calls them.
func (l *learner) unleaked(shots hmm.Shots) hmm.Shots {
	if l.detector.States > 2 || !l.detector.Leaks() {
		return shots
	}
	kept := slices.Clone(shots)
	for state, verdicts := range l.judge(shots) {
		if rest := shots[state].Where(func(shot int) bool { return !verdicts[shot].Leaked }); rest != nil {
			kept[state] = rest
		}
	}
	return kept
}

// judge applies every filter to each preparation's shots.
func (l *learner) judge(shots hmm.Shots) [][]detector.Verdict {
	engine := detector.NewEngine(&l.detector, l.detector.Filters())
	engine.Final = true
	worker := engine.NewWorker()
	verdicts := make([][]detector.Verdict, len(shots))
	var ofTile [simd.Lanes]detector.Verdict
	for state, tiles := range shots {
		verdicts[state] = make([]detector.Verdict, 0, tiles.Len())
		for _, tile := range tiles {
			worker.Judge(ofTile[:tile.Count], tile.Features)
			verdicts[state] = append(verdicts[state], ofTile[:tile.Count]...)
		}
	}
	return verdicts
}

func (q *Qubit) keepHeldOut(s *subsample, verdicts [][][]detector.Verdict) {
	q.HeldOut = make([][]HeldOut, s.streams)
	for fold := range verdicts {
		for state, places := range s.places[fold] {
			for i, at := range places {
				q.HeldOut[at.stream] = append(q.HeldOut[at.stream], HeldOut{at.row, verdicts[fold][state][i]})
			}
		}
	}
	for _, ofStream := range q.HeldOut {
		slices.SortFunc(ofStream, func(a, b HeldOut) int { return cmp.Compare(a.Row, b.Row) })
	}
}

// points reads integrated shots out of their tiles.
func points(shots hmm.Shots) [][]iq.Point {
	all := make([][]iq.Point, len(shots))
	for state, tiles := range shots {
		for _, tile := range tiles {
			for lane := range tile.Count {
				var point iq.Point
				copy(point[:], tile.Shot(lane))
				all[state] = append(all[state], point)
			}
		}
	}
	return all
}
