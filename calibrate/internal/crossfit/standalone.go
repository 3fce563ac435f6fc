package crossfit

import (
	"context"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Add cross-fits one more filter that needs no model, on the same folds as the others.
func (q *Qubit) Add(ctx context.Context, name summary.Filter, workers int) error {
	verdicts := make([][]*replay.Verdicts, len(q.learners))
	tasks := []func() error{func() error { return q.training(ctx, q.final).Fit(name) }}
	for fold, l := range q.learners {
		tasks = append(tasks, func() error {
			if err := q.training(ctx, l).Fit(name); err != nil {
				return err
			}
			verdicts[fold] = l.judge(q.sample.folds[fold], q.sample.extras[fold])
			return nil
		})
	}
	if err := together(workers, tasks...); err != nil {
		return err
	}
	q.keepHeldOut(q.sample, verdicts)
	return q.traceLearning(ctx, workers)
}

// traceLearning adds the learning curves that the standalone filters lack. A line in the I/Q plane has too little to learn
// for a curve of its own.
func (q *Qubit) traceLearning(ctx context.Context, workers int) error {
	if q.Detector.Integrated() && q.Detector.Filter(summary.Neural) == nil {
		return nil
	}
	for _, name := range detector.Standalone() {
		if _, traced := q.Learning[name]; traced || q.Detector.Filter(name) == nil {
			continue
		}
		if err := q.learningCurve(ctx, name, workers); err != nil {
			return err
		}
	}
	return nil
}

// learningCurve measures a standalone filter's held-out error when it is fitted to fewer and fewer shots.
func (q *Qubit) learningCurve(ctx context.Context, name summary.Filter, workers int) error {
	const (
		shrink     = 4    // each fit has so many times fewer shots than the one before
		leastShots = 32   // of each state in a fit
		testShots  = 1000 // of each state: more folds are used until they hold so many
	)
	var sizes []int
	for size := int(slices.Min(q.learners[0].shots.Counts())); size >= leastShots; size /= shrink {
		sizes = append(sizes, size)
	}
	if len(sizes) < 2 {
		return nil
	}
	folds := min(len(q.learners), 1+testShots/int(slices.Min(q.sample.folds[0].Counts())))
	curve := summary.Curve{X: make([]float32, len(sizes)), Y: make([]float32, len(sizes))}
	var tasks []func() error
	for k, size := range sizes {
		tasks = append(tasks, func() error {
			for fold, l := range q.learners[:folds] {
				if k > 0 {
					l = l.thinned(size)
					if err := q.training(ctx, l).Fit(name); err != nil {
						return err
					}
				}
				point := len(sizes) - 1 - k
				curve.X[point] += float32(slices.Min(l.shots.Counts())) / float32(folds)
				curve.Y[point] += float32(l.heldOutError(name, q.sample.folds[fold], q.sample.extras[fold])) / float32(folds)
			}
			return nil
		})
	}
	if q.Learning == nil {
		q.Learning = map[summary.Filter]summary.Curve{}
	}
	q.Learning[name] = curve
	return together(workers, tasks...)
}

// thinned is a learner with no filters yet, and about so many of each state's shots.
func (l *learner) thinned(size int) *learner {
	thin := &learner{detector: l.detector, shots: l.shots.Thinned(size), extras: l.extras.Thinned(size)}
	thin.detector.Others = detector.Stored{}
	return thin
}

// heldOutError is 1 − F of a standalone filter.
func (l *learner) heldOutError(name summary.Filter, held, extras hmm.Shots) float64 {
	bare := l.detector
	bare.Model = nil // The engine would otherwise run it, to mark leaked shots.
	bare.Mixture = nil
	verdicts := bare.JudgeWithExtras(replay.Task{Filters: []summary.Filter{name}}, held[:2], extras)
	return errorRate([2][]float32{verdicts[0].Calls[0].Score, verdicts[1].Calls[0].Score}, 0)
}
