package detector

import (
	"math"

	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// likelihoodFilter is the model's own filter: the log-likelihood ratio of the preparations, less Detector.LogOddsThreshold.
type likelihoodFilter struct{}

// usualLogOdds bounds the scores that the histogram of such a filter resolves.
const usualLogOdds = 12.8

// enoughToOverrule is the number of shots of a state below which a mixture that passed its check cannot be shown to
// have the wrong threshold.
const enoughToOverrule = 4000

// likelihoodMethod sets the threshold of the model's filter, if that has the given name.
func likelihoodMethod(name summary.Filter) Method {
	return Method{Name: name, Fit: func(t *Training) error {
		d := t.Detector
		if model := d.model(); model == nil || model.filterName() != name {
			return nil
		}
		even := math.Log((1 - d.Prior) / d.Prior)
		if d.Mixture != nil && d.Mixture.Fits() && !d.Unbiased && t.Shots[shots.Ground].Len() < enoughToOverrule {
			d.LogOddsThreshold = even
			return nil
		}
		d.LogOddsThreshold = 0
		verdicts := d.JudgeFeatures(replay.Task{Filters: []summary.Filter{name}}, t.Shots[:2])
		scores := [2][]float32{verdicts[0].Calls[0].Score, verdicts[1].Calls[0].Score}
		d.LogOddsThreshold = linear.Settle(scores, even, d.Policy())
		return nil
	}}
}

// Validate has nothing to check: the detector checks its model.
func (likelihoodFilter) Validate(*Detector) error { return nil }

func (likelihoodFilter) Describe(d *Detector, _ shots.Units) replay.FilterInfo {
	return replay.FilterInfo{End: d.Front.Samples, Low: -usualLogOdds, High: usualLogOdds, Likelihood: true, Shift: d.LogOddsThreshold}
}

func (likelihoodFilter) Prepare(e *Engine) func() Scorer {
	e.needsModel = true
	threshold := float32(e.Detector.LogOddsThreshold)
	score := func(calls replay.Calls, tile *Tile) {
		callLikeliest(calls, tile.Prepared, threshold)
		tile.logOddsOf(calls.LogOdds, shots.Excited)
	}
	return func() Scorer { return score }
}

// callLikeliest sets the scores and the outcomes from each preparation's log-likelihood.
func callLikeliest(calls replay.Calls, prepared []simd.Row, threshold float32) {
	ground, excited := &prepared[shots.Ground], &prepared[shots.Excited]
	scores := calls.Score
	for lane := range scores[:min(len(scores), simd.Lanes)] {
		scores[lane] = excited[lane] - ground[lane] - threshold
	}
	callBySign(calls.Outcome, scores)
	for lane := 0; len(prepared) > 2 && lane < len(calls.Score); lane++ {
		if prepared[shots.Second][lane] > max(ground[lane], excited[lane]) {
			calls.Outcome[lane] = uint8(shots.Second)
		}
	}
}
