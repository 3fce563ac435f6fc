package crossfit

import (
	"context"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Add cross-fits one more filter that needs no model, on the same folds as the others.
func (q *Qubit) Add(ctx context.Context, name summary.Filter) error {
	tasks := []func() error{func() error { return q.training(ctx, q.final).Fit(name) }}
	for fold, l := range q.learners {
		tasks = append(tasks, func() error {
			if err := q.training(ctx, l).Fit(name); err != nil {
				return err
			}
			l.verdicts = l.judge(q.sample.folds[fold], q.sample.extras[fold])
			return nil
		})
	}
	if err := q.Workers.Try(tasks...); err != nil {
		return err
	}
	q.keepHeldOut()
	return q.traceLearning(ctx)
}

// HoldsMore reports whether held-out shots clearly tell more of their preparation than the model makes of them.
// The model's own checks look at the noise and the jumps, and can miss a signal whose mean is zero.
func (q *Qubit) HoldsMore(ctx context.Context) bool {
	const (
		leastZ     = 4
		leastShare = 0.02 // of the cross-entropy: a network loses more than this to the noise in its training
	)
	var logOdds [2][]float32
	for _, l := range q.learners {
		own := slices.IndexFunc(l.detector.Filters(), summary.Filter.FromLikelihood)
		if own < 0 {
			return false
		}
		for state := range logOdds {
			for _, score := range l.verdicts[state].Calls[own].Score {
				logOdds[state] = append(logOdds[state], score+float32(l.detector.LogOddsThreshold))
			}
		}
	}
	// The final learner's shots are those of the folds, one fold after another.
	test := q.training(ctx, q.final).ScoreResiduals(logOdds)
	return test.Z > leastZ && test.Share > leastShare
}

// traceLearning adds the learning curves that are missing. A line in the I/Q plane has too little to learn for a curve
// of its own. The model's filter is not refitted: it gets one point, on the same held-out shots.
func (q *Qubit) traceLearning(ctx context.Context) error {
	const (
		shrink     = 4  // each fit has so many times fewer shots than the one before
		leastShots = 32 // of each state in a fit
	)
	if q.Detector.Integrated() && q.Detector.Filter(summary.Neural) == nil {
		return nil
	}
	var sizes []int
	for size := int(slices.Min(q.learners[0].shots.Counts())); size >= leastShots; size /= shrink {
		sizes = slices.Insert(sizes, 0, size)
	}
	absent := func(name summary.Filter) bool { return q.Detector.Filter(name) == nil }
	standalone := slices.DeleteFunc(detector.Standalone(), absent)
	if len(sizes) < 2 || len(standalone) == 0 {
		return nil
	}
	if q.Learning == nil {
		q.Learning = map[summary.Filter]summary.Curve{}
	}
	var tasks []func() error
	for _, name := range slices.Concat(standalone, []summary.Filter{summary.Bayes, summary.Mixture}) {
		if _, traced := q.Learning[name]; traced || absent(name) {
			continue
		}
		own := sizes
		if !slices.Contains(standalone, name) {
			own = sizes[len(sizes)-1:]
		}
		curve := summary.Curve{X: make([]float32, len(own)), Y: make([]float32, len(own))}
		q.Learning[name] = curve
		for k, size := range own {
			tasks = append(tasks, func() (err error) {
				curve.X[k], curve.Y[k], err = q.learningPoint(ctx, name, size, k < len(own)-1)
				return err
			})
		}
	}
	return q.Workers.Try(tasks...)
}

// learningPoint gives the number of shots of each state that a filter was fitted to, and its held-out 1 − F.
// With refit, the filter is first fitted again to about size shots.
func (q *Qubit) learningPoint(ctx context.Context, name summary.Filter, size int, refit bool) (shots, missed float32, err error) {
	const testShots = 1000 // of each state: more folds are used until they hold so many
	folds := min(len(q.learners), 1+testShots/int(slices.Min(q.sample.folds[0].Counts())))
	for fold, l := range q.learners[:folds] {
		verdicts, place := l.verdicts, slices.Index(l.detector.Filters(), name)
		if refit {
			l = l.thinned(size)
			if err := q.training(ctx, l).Fit(name); err != nil {
				return 0, 0, err
			}
			verdicts = l.detector.JudgeWithExtras(replay.Task{Filters: []summary.Filter{name}}, q.sample.folds[fold][:2], q.sample.extras[fold])
			place = 0
		}
		scores := [2][]float32{verdicts[0].Calls[place].Score, verdicts[1].Calls[place].Score}
		shots += float32(slices.Min(l.shots.Counts())) / float32(folds)
		missed += float32(errorRate(scores, 0)) / float32(folds)
	}
	return shots, missed, nil
}

// thinned is a learner with no model and no standalone filter, and about so many of each state's shots.
func (l *learner) thinned(size int) *learner {
	thin := &learner{detector: l.detector, shots: l.shots.Thinned(size), extras: l.extras.Thinned(size)}
	thin.detector.Model = nil
	thin.detector.Mixture = nil
	thin.detector.Others = detector.Stored{}
	return thin
}
