package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// information estimates Fisher's information in the odds and then the shapes, as the outer product
// of the shots' gradients. It uses a thinned set of shots and is scaled to all of them.
func information(m *Model, shapes []shape, all Shots, most int) []float64 {
	s := NewScorer(m)
	scores, rates := s.NewScores(), s.NewRateScorer()
	probes := make([]probe, len(shapes))
	for k, shape := range shapes {
		probes[k] = newProbe(s, shape)
	}
	size := len(rates.odds) + len(shapes)
	matrix := make([]float64, size*size)
	for p, tiles := range all.Thinned(most) {
		outer, mean := newOuterSum(size, size), make([]float64, size)
		for _, tile := range tiles {
			s.Score(scores, tile.Features)
			gradient, copied := outer.next()
			copy(gradient, rates.addTile(scores, p, tile.Count))
			for k := range probes {
				probes[k].slope(&gradient[len(rates.odds)+k], tile, p, &scores.Prepared[p])
			}
			copy(copied, gradient)
			simd.ColumnSums(mean, gradient)
		}
		// Away from the maximum the gradients have a mean, which is no information.
		used := float64(tiles.Len())
		centred := outer.total()
		addOuter(centred, -1/(used+1), mean)
		floats.AddScaled(matrix, float64(all[p].Len())/used, centred)
	}
	return matrix
}

// probe finds each shot's gradient along a shape by scoring it under a slightly moved model.
type probe struct {
	scorer *Scorer
	scores *Scores
	step   float64
	// ground is the change in the log-likelihood that Scores are relative to. A recursion keeps that fixed.
	ground *simd.Matrix
	shift  []simd.Row
}

func newProbe(base *Scorer, shape shape) probe {
	m := base.model
	// A bend is as long as its record, D in σ. The step's second-order term goes as (D·step)², and float32 rounding as 10⁻⁷·D².
	step := 0.01
	if shape.bend != nil {
		step = min(1e-3, 0.3/math.Sqrt(m.Noise.Distance(m.Observed(shape.bend))))
	}
	moved := m.Clone()
	shape.move(moved, -step)
	if base.recursion != nil {
		s := &Scorer{model: moved, recursion: newRecursion(moved, base.recursion.layout, m.Ground)}
		return probe{scorer: s, scores: s.NewScores(), step: -step, shift: make([]simd.Row, 1)}
	}
	shift := floats.SubTo(make([]float64, m.Features()), moved.Ground, m.Ground)
	kernel := m.Noise.Solve(slices.Clone(shift))
	bias := -floats.Dot(kernel, m.Ground) - floats.Dot(kernel, shift)/2
	s := NewScorer(moved)
	return probe{s, s.NewScores(), -step, simd.NewMatrix(1, len(kernel), kernel, []float64{bias}), make([]simd.Row, 1)}
}

func (p *probe) slope(dst *simd.Row, tile Tile, preparation int, base *simd.Row) {
	p.scorer.Score(p.scores, tile.Features)
	if p.ground != nil {
		p.ground.Apply(p.shift, tile.Features)
	}
	*dst = simd.Row{}
	for l := range tile.Count {
		dst[l] = (p.scores.Prepared[preparation][l] - base[l] + p.shift[0][l]) / float32(p.step)
	}
}

// rescaled returns an information matrix whose leading diagonal elements are the given ones, with its correlations kept.
func rescaled(matrix []float64, size int, diagonal []float64) []float64 {
	scales := make([]float64, size)
	for k := range scales {
		scales[k] = 1
		if k < len(diagonal) && matrix[k*size+k] > 0 {
			scales[k] = math.Sqrt(diagonal[k] / matrix[k*size+k])
		}
	}
	out := make([]float64, size*size)
	for i := range size {
		floats.Scale(scales[i], floats.MulTo(out[i*size:(i+1)*size], matrix[i*size:(i+1)*size], scales))
	}
	for k, d := range diagonal {
		out[k*size+k] = d
	}
	return out
}
