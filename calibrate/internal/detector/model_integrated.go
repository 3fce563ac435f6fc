package detector

import (
	"errors"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/mixture"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// integratedModel is the model of a shot with no time axis.
type integratedModel struct{ *mixture.Model }

func (integratedModel) filterName() summary.Filter { return summary.Mixture }

func (m integratedModel) leaks() bool { return m.Leaks() }

func (m integratedModel) validate(d *Detector) error {
	if m.States() != d.States {
		return errors.New("its model is for another number of states")
	}
	return m.Validate()
}

func (m integratedModel) prepare(replay.Task) func() evaluator {
	return func() evaluator {
		return &integratedEvaluator{model: m.Model, logs: make([]float64, m.States()), prepared: make([]simd.Row, m.States())}
	}
}

type integratedEvaluator struct {
	model    *mixture.Model
	logs     []float64
	prepared []simd.Row
}

func (e *integratedEvaluator) evaluate(tile *Tile) {
	for lane := range tile.Count {
		point := tile.Point(lane)
		tile.Leaked[lane] = e.model.Score(e.logs, iq.Point{float64(point[0]), float64(point[1])})
		for state := 1; state < len(e.logs); state++ {
			e.prepared[state][lane] = float32(e.logs[state] - e.logs[0])
		}
	}
	tile.Prepared = e.prepared
}

// The mixture is fitted to shots enough, and gathers no sums.
func (*integratedEvaluator) addSums([]shots.Label) {}
func (*integratedEvaluator) takeSums() replay.Sums { return nil }

// Points reads each preparation's integrated shots out of their tiles.
func Points(prepared hmm.Shots) [][]iq.Point {
	all := make([][]iq.Point, len(prepared))
	for state, tiles := range prepared {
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
