package detector

import (
	"math"

	"qreplay/calibrate/internal/learned"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// neuralMethod is a small multilayer perceptron on the fine bins. It needs no model of the qubit.
var neuralMethod = Method{Name: summary.Neural, Fit: fitNeural, Blank: func() Filter { return &neuralFilter{} }, Standalone: true}

// neuralFilter scores a shot by the network's log-likelihood ratio of the preparations, less Threshold.
type neuralFilter struct {
	learned.Network
	Threshold float64 `json:"log_odds_threshold"`
}

func fitNeural(t *Training) error {
	d := t.Detector
	inputs := t.fineShots()
	network, err := learned.TrainNetwork(t.Context, inputs, d.fineGrid())
	if err != nil {
		return err
	}
	evaluator := network.NewEvaluator()
	var scores [2][]float32
	for state := range scores {
		for _, tile := range inputs[state] {
			logs := evaluator.Apply(tile.Features)
			for lane := range tile.Count {
				scores[state] = append(scores[state], logs[shots.Excited][lane]-logs[shots.Ground][lane])
			}
		}
	}
	threshold := linear.Settle(scores, math.Log((1-d.Prior)/d.Prior), d.Policy())
	d.Add(summary.Neural, &neuralFilter{Network: *network, Threshold: threshold})
	return nil
}

func (f *neuralFilter) Validate(d *Detector) error {
	return f.Network.Validate(d.fineGrid().Features(), d.States)
}

func (f *neuralFilter) Describe(d *Detector, _ shots.Units) replay.FilterInfo {
	return replay.FilterInfo{End: d.Front.Samples, Low: -usualLogOdds, High: usualLogOdds, Shift: f.Threshold}
}

func (f *neuralFilter) Prepare(e *Engine) func() Scorer {
	d := e.Detector
	if d.FineEdges != nil {
		e.NeedExtras(d.ExtraRows())
	}
	return func() Scorer {
		evaluator := f.NewEvaluator()
		return func(calls replay.Calls, tile *Tile) {
			inputs := tile.Features
			if d.FineEdges != nil {
				inputs = tile.Extras[len(d.Remainders):]
			}
			callLikeliest(calls, evaluator.Apply(inputs), float32(f.Threshold))
			// The network knows only the preparations, so its odds are theirs.
			for lane := range calls.LogOdds {
				calls.LogOdds[lane] = calls.Score[lane] + float32(f.Threshold)
			}
		}
	}
}

// ScoreResiduals is learned.ScoreResiduals on the bins that the network would see. The log-odds are of t's shots.
func (t *Training) ScoreResiduals(logOdds [2][]float32) learned.ScoreTest {
	return learned.ScoreResiduals(t.fineShots()[:2], logOdds, t.Detector.fineGrid())
}
