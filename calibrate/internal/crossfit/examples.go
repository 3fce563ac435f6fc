package crossfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// call is what the Bayes and the boxcar filter make of one shot.
type call struct {
	logOdds       float32
	boxcar, final uint8
}

func callsOf(d *detector.Detector, verdicts *replay.Verdicts) []call {
	bayes := verdicts.Calls[slices.Index(d.Filters(), summary.Bayes)]
	boxcar := verdicts.Calls[slices.Index(d.Filters(), summary.Boxcar)]
	calls := make([]call, verdicts.Len())
	for i := range calls {
		calls[i] = call{bayes.Score[i], boxcar.Outcome[i], verdicts.Final[i]}
	}
	return calls
}

func medianLogOdds(calls []call) float32 {
	logOdds := make([]float32, len(calls))
	for i, c := range calls {
		logOdds[i] = c.logOdds
	}
	return iq.Median(logOdds)
}

// examples picks the first held-out shot of each instructive kind, and follows the posterior along it.
func examples(d *detector.Detector, held hmm.Shots, verdicts []*replay.Verdicts) []summary.Example {
	m := d.Model
	calls := [2][]call{callsOf(d, verdicts[0]), callsOf(d, verdicts[1])}
	ground := medianLogOdds(calls[0])
	excited := medianLogOdds(calls[1])
	kinds := []struct {
		title string
		state int
		is    func(call) bool
	}{
		{"Ground", 0, func(c call) bool { return c.logOdds <= ground && c.boxcar == 0 }},
		{"Excited to the end", 1, func(c call) bool { return c.logOdds >= excited && c.final == 1 }},
		{"Excited, then decays", 1, func(c call) bool { return c.logOdds > excited/2 && c.boxcar == 1 && c.final == 0 }},
		{"Excited, missed by the boxcar", 1, func(c call) bool { return c.logOdds > 1 && c.boxcar == 0 }},
	}
	var chosen hmm.Tiles
	var list []summary.Example
	for _, kind := range kinds {
		if i := slices.IndexFunc(calls[kind.state], kind.is); i >= 0 {
			tile := held[kind.state][i/simd.Lanes]
			chosen.Append(tile.Features, i%simd.Lanes)
			list = append(list, summary.Example{
				Title: kind.title, State: kind.state, Signal: alongAxis(m, tile.Shot(i%simd.Lanes)),
				Posterior: summary.Curve{X: []float32{0}, Y: []float32{0.5}},
			})
		}
	}
	for end := 1; end <= m.Bins() && len(list) > 0; end++ {
		if end%2 == 1 && end > m.Bins()/2 && end < m.Bins() {
			continue // late in the record the posterior hardly moves
		}
		for i, odds := range logOddsOf(m.Truncated(end), hmm.Shots{chosen})[0] {
			curve := &list[i].Posterior
			curve.X = append(curve.X, float32(m.Edges[end]))
			curve.Y = append(curve.Y, float32(1/(1+math.Exp(-float64(odds)))))
		}
	}
	return list
}

// alongAxis projects a shot on the line between the states, about their midpoint, with the steady levels at ±1.
func alongAxis(m *hmm.Model, shot []float64) summary.Curve {
	shot = shot[:m.Features()]
	floats.Sub(shot, m.Ground)
	baseband := m.Baseband(shot)
	steady := m.FindSteady().Contrast(m, m.SignalLevel())
	var curve summary.Curve
	for b := range m.Bins() {
		var level float64
		if steady != 0 {
			fromMidpoint := features.Complex(baseband, b, m.Outputs) - m.ContrastAt(m.SignalLevel(), b)/2
			level = real(fromMidpoint / (steady / 2))
		}
		curve.X = append(curve.X, float32(m.Middle(b)))
		curve.Y = append(curve.Y, float32(level))
	}
	return curve
}
