package crossfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/parallel"
	"qreplay/internal/summary"
)

// Evidence is what the held-out traces say of the model and of the record's length.
type Evidence struct {
	Checks hmm.Checks
	// Ends lists record lengths, in samples. For each, Errors gives each filter's held-out 1 − F,
	// and Doubt the Bayes filter's own expectation of it, which is far less noisy.
	Ends     []int
	Errors   map[summary.Filter][]float64
	Doubt    []float64
	Examples []summary.Example
}

const (
	curvePoints = 14
	curveShots  = 3072 // of each state and fold
)

// gatherEvidence takes the shots that the learner has judged.
func (l *learner) gatherEvidence(workers *parallel.Pool, held hmm.Shots, withExamples bool) Evidence {
	d := &l.detector
	var e Evidence
	if slices.Min(held.Counts()) == 0 {
		return e
	}
	few := held.Thinned(d.Model.Affordable(curveShots))[:2]
	bins := d.Front.Bins()
	var ends []int // in bins
	for k, count := 1, min(curvePoints, bins); k <= count; k++ {
		end := k * bins / count
		ends = append(ends, end)
		e.Ends = append(e.Ends, d.Front.Edges[end])
	}
	if d.Model == nil {
		e.Errors = l.linearErrors(few, ends)
		return e
	}
	var bayesErrors []float64
	workers.Do(
		func() { e.Errors = l.linearErrors(few, ends) },
		func() { bayesErrors, e.Doubt = l.bayesErrors(few, ends) },
		func() { e.Checks.Add(d.Model, held) },
		func() {
			if withExamples {
				e.Examples = examples(d, held, l.verdicts)
			}
		},
	)
	e.Errors[summary.Bayes] = bayesErrors
	return e
}

// linearErrors gives each linear filter's 1 − F on records that are cut to each number of bins.
func (l *learner) linearErrors(held hmm.Shots, ends []int) map[summary.Filter][]float64 {
	d := &l.detector
	errs := map[summary.Filter][]float64{}
	add := func(name summary.Filter, kernel []float64) {
		scores := [2][]float32{held[0].Project(nil, kernel), held[1].Project(nil, kernel)}
		errs[name] = append(errs[name], errorRate(scores, l.trainer.Threshold(kernel)))
	}
	for _, end := range ends {
		n := end * d.Front.Outputs()
		for _, name := range linear.Windowed() {
			add(name, l.trainer.Kernel(name, min(d.Linear[name].Start, end-1), end)[:n])
		}
		if d.Model != nil {
			optimal, _ := l.trainer.Optimise(l.trainer.Kernel(summary.Matched, 0, min(end, d.Linear[summary.Matched].End))[:n])
			add(summary.OptimalLinear, optimal)
		}
	}
	return errs
}

// bayesErrors does so for the Bayes filter, and gives the errors that it expects too.
func (l *learner) bayesErrors(held hmm.Shots, ends []int) (counted, expected []float64) {
	for _, end := range ends {
		logOdds := logOddsOf(l.detector.Model.Truncated(end), held)
		counted = append(counted, errorRate(logOdds, l.detector.LogOddsThreshold))
		expected = append(expected, doubt(logOdds))
	}
	return counted, expected
}

// logOddsOf scores the leading features of ground and excited shots.
func logOddsOf(m *hmm.Model, shots hmm.Shots) (logOdds [2][]float32) {
	scorer := hmm.NewScorer(m)
	scores := scorer.NewScores()
	for state, tiles := range shots {
		for _, tile := range tiles {
			scorer.Score(scores, tile.Features)
			for l := range tile.Count {
				logOdds[state] = append(logOdds[state], scores.Prepared[1][l]-scores.Prepared[0][l])
			}
		}
	}
	return logOdds
}

// errorRate is 1 − F.
func errorRate(scores [2][]float32, threshold float64) float64 {
	var rate float64
	for state, ofState := range scores {
		wrong := 0
		for _, score := range ofState {
			if (float64(score) > threshold) != (state == 1) {
				wrong++
			}
		}
		rate += float64(wrong) / float64(len(ofState))
	}
	return rate
}

// doubt is the error 1 − F that log-odds of these sizes imply.
func doubt(logOdds [2][]float32) float64 {
	var rate float64
	for _, ofState := range logOdds {
		for _, odds := range ofState {
			rate += 1 / (1 + math.Exp(math.Abs(float64(odds)))) / float64(len(ofState))
		}
	}
	return rate
}

// mergeEvidence averages the folds.
func mergeEvidence(folds []Evidence) Evidence {
	folds = slices.DeleteFunc(folds, func(e Evidence) bool { return e.Ends == nil })
	if len(folds) == 0 {
		return Evidence{}
	}
	merged := folds[0]
	for _, fold := range folds[1:] {
		merged.Checks.Merge(fold.Checks)
		floats.Add(merged.Doubt, fold.Doubt)
		for name, errs := range fold.Errors {
			floats.Add(merged.Errors[name], errs)
		}
	}
	floats.Scale(1/float64(len(folds)), merged.Doubt)
	for _, errs := range merged.Errors {
		floats.Scale(1/float64(len(folds)), errs)
	}
	return merged
}
