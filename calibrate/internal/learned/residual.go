package learned

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// Unexplained tests whether a quadratic function of the features tells more of the preparation than some log-odds do.
// It costs a small part of training a network. The result is in standard errors, and is about normal if the log-odds are right.
//
// With p the probability of the excited preparation that the log-odds give, the residual r = [excited] − p is then
// uncorrelated with every function of a shot x. Half of the shots give M = Σ r·x·xᵀ, and the other half test Σ r·xᵀC⁻¹MC⁻¹x,
// where C is the pooled covariance.
// The shots are ground and excited ones that the log-odds were not fitted to.
func Unexplained(shots hmm.Shots, logOdds [2][]float32, grid Grid) float64 {
	features := grid.Features()
	states := []moments{momentsOf(shots[0], features), momentsOf(shots[1], features)}
	centre := joined(states[0], states[1]).mean
	halves := residualsOf(shots, logOdds)
	centring := newCentring(centre)
	x := make([]simd.Row, features)
	product := make([]simd.Row, features)

	form := make([]float64, features*features)
	for _, part := range halves[0] {
		centring.apply(x, part.tile)
		copy(product, x)
		simd.Scale(product, &part.residuals)
		simd.AddOuter(form, [][]simd.Row{product}, [][]simd.Row{x})
	}
	newSolver(states, grid).whiten(form, states)

	matrix := simd.NewMatrix(features, features, form, nil)
	var residuals, values []float64
	for _, part := range halves[1] {
		centring.apply(x, part.tile)
		matrix.Apply(product, x)
		var quadratic simd.Row
		simd.Dot(&quadratic, product, x)
		residuals = append(residuals, convert[float64](part.residuals[:part.tile.Count])...)
		values = append(values, convert[float64](quadratic[:part.tile.Count])...)
	}
	// Without its mean, the form ignores log-odds that are merely offset.
	floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	floats.Mul(values, residuals)
	if spread := floats.Norm(values, 2); spread > 0 {
		return floats.Sum(values) / spread
	}
	return 0
}

// whiten replaces a symmetric matrix M by C⁻¹MC⁻¹, for the states' pooled covariance C.
func (s *solver) whiten(matrix []float64, states []moments) {
	const penalty = 100 // keeps the directions with hardly any noise from taking over
	n := len(s.scales)
	factor, solvable := s.factorise(states, penalty)
	scale := func() {
		for i, scale := range s.scales {
			floats.Mul(matrix[i*n:][:n], s.scales)
			floats.Scale(scale, matrix[i*n:][:n])
		}
	}
	scale()
	if solvable {
		// With C = UᵀU, Potrs applies C⁻¹ from the left, and the two triangular solves apply U⁻¹U⁻ᵀ from the right.
		m := blas64.General{Rows: n, Cols: n, Stride: n, Data: matrix}
		lapack64.Potrs(factor, m)
		blas64.Trsm(blas.Right, blas.NoTrans, 1, factor, m)
		blas64.Trsm(blas.Right, blas.Trans, 1, factor, m)
	}
	scale()
}

// residualTile is a tile with each shot's residual, over the number of shots of its state.
type residualTile struct {
	tile      hmm.Tile
	residuals simd.Row
}

// residualsOf deals the tiles into two halves.
func residualsOf(shots hmm.Shots, logOdds [2][]float32) (halves [2][]residualTile) {
	for state, odds := range logOdds {
		count := float64(len(odds))
		for i, tile := range shots[state] {
			part := residualTile{tile: tile}
			for lane := range tile.Count {
				excited := 1 / (1 + math.Exp(-float64(odds[lane])))
				part.residuals[lane] = float32((float64(state) - excited) / count)
			}
			odds = odds[tile.Count:]
			halves[i%2] = append(halves[i%2], part)
		}
	}
	return halves
}
