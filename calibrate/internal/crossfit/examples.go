package crossfit

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/summary"
)

// examples picks the first held-out shot of each telling kind, and follows the posterior along it.
func examples(m *hmm.Model, held hmm.Shots, verdicts [][]detector.Verdict) []summary.Example {
	const boxcar, bayes = 0, detector.MostFilters - 1
	var typical [2]float32 // the median log-odds
	for state := range typical {
		byScore := slices.SortedFunc(slices.Values(verdicts[state][:min(255, len(verdicts[state]))]), func(a, b detector.Verdict) int {
			return cmp.Compare(a.Score[bayes], b.Score[bayes])
		})
		typical[state] = byScore[len(byScore)/2].Score[bayes]
	}
	kinds := []struct {
		title string
		state int
		is    func(detector.Verdict) bool
	}{
		{"Ground", 0, func(v detector.Verdict) bool { return v.Score[bayes] <= typical[0] && v.State[boxcar] == 0 }},
		{"Excited to the end", 1, func(v detector.Verdict) bool { return v.Score[bayes] >= typical[1] && v.Final == 1 }},
		{"Excited, then decays", 1, func(v detector.Verdict) bool {
			return v.Score[bayes] > typical[1]/2 && v.State[boxcar] == 1 && v.Final == 0
		}},
		{"Excited, missed by the boxcar", 1, func(v detector.Verdict) bool { return v.Score[bayes] > 1 && v.State[boxcar] == 0 }},
	}
	var chosen hmm.Tiles
	var list []summary.Example
	for _, kind := range kinds {
		if i := slices.IndexFunc(verdicts[kind.state], kind.is); i >= 0 {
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
			curve.X, curve.Y = append(curve.X, float32(m.Edges[end])), append(curve.Y, float32(1/(1+math.Exp(-float64(odds)))))
		}
	}
	return list
}

// alongAxis projects a shot on the line between the states, about their midpoint, with the steady levels at ±1.
func alongAxis(m *hmm.Model, shot []float64) summary.Curve {
	floats.Sub(shot, m.Ground)
	baseband, steady := m.Baseband(shot), m.FindSteady().Contrast(m, 1)
	var curve summary.Curve
	for b := range m.Bins() {
		var level float64
		if steady != 0 {
			level = real((2*features.Complex(baseband, b, m.Outputs) - m.ContrastAt(1, b)) * cmplx.Conj(steady) / complex(cmplx.Abs(steady)*cmplx.Abs(steady), 0))
		}
		curve.X, curve.Y = append(curve.X, float32(m.Middle(b))), append(curve.Y, float32(level))
	}
	return curve
}
