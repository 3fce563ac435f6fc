package crossfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/replay"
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

func (l *learner) gatherEvidence(held hmm.Shots, verdicts []*replay.Verdicts, withExamples bool) Evidence {
	d := &l.detector
	e := Evidence{Errors: map[summary.Filter][]float64{}}
	if slices.Min(held.Counts()) == 0 {
		return e
	}
	few := held.Thinned(d.Model.Affordable(curveShots))[:2]
	bins := d.Front.Bins()
	for k, count := 1, min(curvePoints, bins); k <= count; k++ {
		end := k * bins / count
		n := end * d.Front.Outputs()
		e.Ends = append(e.Ends, d.Front.Edges[end])
		add := func(name summary.Filter, kernel []float64) {
			scores := [2][]float32{few[0].Project(nil, kernel), few[1].Project(nil, kernel)}
			e.Errors[name] = append(e.Errors[name], errorRate(scores, l.trainer.Threshold(kernel)))
		}
		for _, name := range linear.Windowed() {
			add(name, l.trainer.Kernel(name, min(d.Linear[name].Start, end-1), end)[:n])
		}
		if d.Model == nil {
			continue
		}
		optimal, _ := l.trainer.Optimise(l.trainer.Kernel(summary.Matched, 0, min(end, d.Linear[summary.Matched].End))[:n])
		add(summary.OptimalLinear, optimal)
		logOdds := logOddsOf(d.Model.Truncated(end), few)
		e.Errors[summary.Bayes] = append(e.Errors[summary.Bayes], errorRate(logOdds, d.LogOddsThreshold))
		e.Doubt = append(e.Doubt, doubt(logOdds))
	}
	if d.Model != nil {
		e.Checks.Add(d.Model, held)
		if withExamples {
			e.Examples = examples(d, held, verdicts)
		}
	}
	return e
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
