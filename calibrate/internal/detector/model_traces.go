package detector

import (
	"errors"
	"math"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// traceModel is the model of a record in time.
type traceModel struct{ *hmm.Model }

func (traceModel) filterName() summary.Filter { return summary.Bayes }

func (m traceModel) leaks() bool { return m.Leaks() }

func (m traceModel) validate(d *Detector) error {
	if m.Preparations() != d.States {
		return errors.New("its model is for another number of states")
	}
	return m.Validate(d.Front)
}

func (m traceModel) prepare(task replay.Task) func() evaluator {
	scorer := hmm.NewScorer(m.Model)
	return func() evaluator {
		return &traceEvaluator{model: m.Model, task: task, scorer: scorer, scores: scorer.NewScores(), final: make([]simd.Row, m.States())}
	}
}

type traceEvaluator struct {
	model  *hmm.Model
	task   replay.Task
	scorer *hmm.Scorer
	scores *hmm.Scores
	final  []simd.Row
	rates  *hmm.RateScorer
}

func (e *traceEvaluator) evaluate(tile *Tile) {
	e.scorer.Score(e.scores, tile.Features)
	tile.Prepared = e.scores.Prepared
	tile.Initial = e.scores.Started()
	if !e.model.Leaks() && !e.task.Final {
		return
	}
	initial := e.scorer.Initial(e.scores)
	if e.model.Leaks() {
		var leaked simd.Row
		e.scorer.Leaked(&leaked, e.scores, initial)
		for lane := range tile.Leaked {
			tile.Leaked[lane] = leaked[lane] > 0.5
		}
	}
	if e.task.Final {
		e.scorer.Final(e.final, e.scores, initial)
		// Every level that nobody prepared has the first number after the prepared ones.
		final := e.final[:min(len(e.final), e.model.Preparations()+1)]
		for level := len(final); level < len(e.final); level++ {
			simd.Add(final[len(final)-1:], final[len(final)-1:], e.final[level:])
		}
		likeliest(tile.Final, final)
	}
}

// likeliest sets, for each lane, the state whose row is highest.
func likeliest(states []uint8, posterior []simd.Row) {
	// Probabilities are ordered as their bits are, and a choice among integers needs no branch.
	for lane := range states[:min(len(states), simd.Lanes)] {
		best, highest := 0, math.Float32bits(posterior[0][lane])
		for state := 1; state < len(posterior); state++ {
			p := math.Float32bits(posterior[state][lane])
			if p > highest {
				best = state
			}
			highest = max(highest, p)
		}
		states[lane] = uint8(best)
	}
}

func (e *traceEvaluator) addSums(labels []shots.Label) {
	if e.rates == nil {
		e.rates = e.scorer.NewRateScorer()
	}
	e.rates.Add(e.scores, labels)
}

func (e *traceEvaluator) takeSums() replay.Sums {
	if e.rates == nil {
		return nil
	}
	return RateSums{e.rates.Take()}
}

// RateSums are the replay.Sums of traces. They sharpen the model's rates.
type RateSums struct{ *hmm.RateScores }

// Plus adds a later block's sums.
func (s RateSums) Plus(later replay.Sums) replay.Sums {
	s.Merge(later.(RateSums).RateScores)
	return s
}
