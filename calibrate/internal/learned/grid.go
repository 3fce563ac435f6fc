// Package learned fits filters that need no model of the qubit: a regularised linear discriminant, and a small neural network.
//
// Both take weights that change smoothly along the record to be likelier than rough ones. That prior is what lets them
// learn from a few thousand shots. Both are deterministic, and each fit runs on one goroutine.
package learned

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// Grid says what a shot's features are: Outputs means for each bin between Edges.
type Grid struct {
	Edges   []int
	Outputs int
}

func (g Grid) bins() int { return len(g.Edges) - 1 }

// Features is the number of features in a shot.
func (g Grid) Features() int { return g.bins() * g.Outputs }

// Refine splits every bin that is wider than the record's length over bins. The given edges stay.
func Refine(edges []int, bins int) []int {
	samples := edges[len(edges)-1]
	widest := (samples + bins - 1) / bins
	refined := []int{0}
	for b, start := range edges[:len(edges)-1] {
		width := edges[b+1] - start
		parts := (width + widest - 1) / widest
		for part := 1; part <= parts; part++ {
			refined = append(refined, start+width*part/parts)
		}
	}
	return refined
}

// roughness is the penalty ½ Σ (dⱼ − dⱼ₋ₒ)² on the weights w of standardised features, where o is the number of outputs
// and dⱼ = densities[j]·wⱼ is the weight on one sample.
type roughness struct {
	densities []float64
	outputs   int
}

func (g Grid) roughness() roughness {
	r := roughness{densities: make([]float64, g.Features()), outputs: g.Outputs}
	meanWidth := float64(g.Edges[g.bins()]) / float64(g.bins())
	for j := range r.densities {
		bin := j / g.Outputs
		r.densities[j] = math.Sqrt(meanWidth / float64(g.Edges[bin+1]-g.Edges[bin]))
	}
	return r
}

// addGradient adds strength times the penalty's gradient at weights.
func (r roughness) addGradient(gradient, weights []float64, strength float64) {
	for j := r.outputs; j < len(weights); j++ {
		before := j - r.outputs
		step := strength * (weights[j]*r.densities[j] - weights[before]*r.densities[before])
		gradient[j] += step * r.densities[j]
		gradient[before] -= step * r.densities[before]
	}
}

// addCurvature adds strength times the penalty's matrix of second derivatives to the upper triangle of a row-major matrix.
func (r roughness) addCurvature(matrix []float64, strength float64) {
	n := len(r.densities)
	for j := r.outputs; j < n; j++ {
		before := j - r.outputs
		matrix[j*n+j] += strength * r.densities[j] * r.densities[j]
		matrix[before*n+before] += strength * r.densities[before] * r.densities[before]
		matrix[before*n+j] -= strength * r.densities[before] * r.densities[j]
	}
}

// unitScales returns for each feature the factor that brings its spread within a state to about 1, or 0 if it is constant.
func unitScales(means [][]float64, variances []float64) []float64 {
	// This share of the states' squared separation counts as spread too, so that noiseless shots keep a finite scale.
	const separationShare = 0.01
	scales := make([]float64, len(variances))
	for j, variance := range variances {
		for _, mean := range means[1:] {
			gap := mean[j] - means[0][j]
			variance += separationShare * gap * gap
		}
		if variance > 0 {
			scales[j] = 1 / math.Sqrt(variance)
		}
	}
	return scales
}

// centring subtracts a mean from tiles.
type centring struct {
	negated []simd.Row
}

func newCentring(mean []float64) centring {
	c := centring{negated: make([]simd.Row, len(mean))}
	for j, m := range mean {
		for l := range simd.Lanes {
			c.negated[j][l] = float32(-m)
		}
	}
	return c
}

// apply sets dst to the tile's leading features less the mean. Unused lanes stay zero.
func (c centring) apply(dst []simd.Row, tile hmm.Tile) {
	simd.Add(dst, tile.Features, c.negated)
	if tile.Count < simd.Lanes {
		for j := range dst {
			clear(dst[j][tile.Count:])
		}
	}
}

// standardise returns the mean of the states' means, and the features' unit scales.
func standardise(shots hmm.Shots, features int) (centre, scales []float64) {
	centre = make([]float64, features)
	variances := make([]float64, features)
	centred := make([]simd.Row, features)
	squares := make([]float64, features)
	var means [][]float64
	for _, tiles := range shots {
		mean := tiles.Mean()[:features]
		means = append(means, mean)
		floats.AddScaled(centre, 1/float64(len(shots)), mean)
		clear(squares)
		centring := newCentring(mean)
		for _, tile := range tiles {
			centring.apply(centred, tile)
			for j := range centred {
				simd.Scale(centred[j:j+1], &centred[j])
			}
			simd.ColumnSums(squares, centred)
		}
		floats.AddScaled(variances, 1/float64(len(shots)*tiles.Len()), squares)
	}
	return centre, unitScales(means, variances)
}

// setAside splits off one in every so many of each state's shots. Each state needs two shots or more.
func setAside(shots hmm.Shots, every int) (rest, aside hmm.Shots) {
	// With fewer tiles set aside than this, single shots are dealt instead of whole tiles.
	const leastTiles = 4
	rest = make(hmm.Shots, len(shots))
	aside = make(hmm.Shots, len(shots))
	for state, tiles := range shots {
		if len(tiles) < leastTiles*every {
			rest[state] = tiles.Where(func(shot int) bool { return shot%every != 0 })
			aside[state] = tiles.Where(func(shot int) bool { return shot%every == 0 })
			continue
		}
		for i, tile := range tiles {
			if i%every == 0 {
				aside[state] = append(aside[state], tile)
			} else {
				rest[state] = append(rest[state], tile)
			}
		}
	}
	return rest, aside
}
