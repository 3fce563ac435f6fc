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

func (m integratedModel) prepare(task replay.Task) func() evaluator {
	return func() evaluator {
		e := &integratedEvaluator{model: m.Model, prepared: newLogLikelihoods(m.States())}
		if task.LogOdds || task.Initial {
			e.initial = newLogLikelihoods(m.States())
		}
		return e
	}
}

type integratedEvaluator struct {
	model             *mixture.Model
	prepared, initial logLikelihoods
}

// logLikelihoods holds those of each state for one shot, and for a tile less that of the ground state.
type logLikelihoods struct {
	shot []float64
	tile []simd.Row
}

func newLogLikelihoods(states int) logLikelihoods {
	return logLikelihoods{make([]float64, states), make([]simd.Row, states)}
}

func (l logLikelihoods) keep(lane int) {
	for state := 1; state < len(l.shot); state++ {
		l.tile[state][lane] = float32(l.shot[state] - l.shot[0])
	}
}

func (e *integratedEvaluator) evaluate(tile *Tile) {
	for lane := range tile.Count {
		point := tile.Point(lane)
		tile.Leaked[lane] = e.model.ScoreStates(e.prepared.shot, e.initial.shot, iq.Point{float64(point[0]), float64(point[1])})
		e.prepared.keep(lane)
		e.initial.keep(lane)
	}
	tile.Prepared = e.prepared.tile
	tile.Initial = e.initial.tile
}

// The mixture is fitted to shots enough, and gathers no sums.
func (*integratedEvaluator) addSums([]shots.Label) {}
func (*integratedEvaluator) takeSums() replay.Sums { return nil }

// Points reads each preparation's integrated shots out of their tiles.
func Points(prepared hmm.Shots) [][]iq.Point {
	all := make([][]iq.Point, len(prepared))
	for state, tiles := range prepared {
		points := make([]iq.Point, tiles.Len())
		first := 0
		for _, tile := range tiles {
			for channel := range tile.Features {
				for lane, value := range tile.Features[channel][:tile.Count] {
					points[first+lane][channel] = float64(value)
				}
			}
			first += tile.Count
		}
		all[state] = points
	}
	return all
}
