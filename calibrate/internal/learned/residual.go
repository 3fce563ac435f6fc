package learned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// ScoreTest says how much a quadratic function of the features adds to some log-odds.
type ScoreTest struct {
	// Z is in standard errors, and is about normal if the log-odds are right.
	Z float64
	// Share is the part of the log-odds' cross-entropy that the function would remove, to second order.
	Share float64
}

// ScoreResiduals asks whether the shots tell more of their preparation than some log-odds do. It costs a small part of
// training a network. The shots are ground and excited ones that the log-odds were not fitted to.
//
// With p the probability of the excited preparation that right log-odds give, the residual r = [excited] − p is
// uncorrelated with every function of a shot x. Half of the shots give M = Σ r·x·xᵀ, and the other half test
// Σ r·xᵀ(C⁻¹M)³C⁻¹x, where C is the pooled covariance. A missed signal lies in a few directions, and the cube
// lifts their eigenvalues above the many that are noise.
func ScoreResiduals(shots hmm.Shots, logOdds [2][]float32, grid Grid) ScoreTest {
	const covarianceShots = 2048 // of each state: C only sets the scale, so it may be rough
	features := grid.Features()
	few := shots.Thinned(covarianceShots)
	states := []moments{momentsOf(few[0], features), momentsOf(few[1], features)}
	centring := newCentring(joined(states[0], states[1]).mean)
	halves := residualsOf(shots, logOdds)
	precision := newSolver(states, grid).precision(states)
	form := cubed(precision, residualMoment(halves[0], centring))
	return scoreTest(halves[1], centring, form)
}

// residualTile is a tile of one state with each shot's residual.
type residualTile struct {
	hmm.Tile
	residuals simd.Row
	weight    float64 // of a shot: one over the number of shots of its state
	loss      float64 // the shots' summed cross-entropy
}

// residualsOf deals the tiles into two halves.
func residualsOf(shots hmm.Shots, logOdds [2][]float32) (halves [2][]residualTile) {
	const mostOdds = 20 // keeps the residuals clear of slow subnormal numbers, and the loss finite
	for state, odds := range logOdds {
		weight := 1 / float64(len(odds))
		sign := float64(2*state - 1)
		for i, tile := range shots[state] {
			part := residualTile{Tile: tile, weight: weight}
			for lane := range tile.Count {
				forState := max(-mostOdds, min(mostOdds, sign*float64(odds[lane])))
				doubt := 1 / (1 + math.Exp(forState))
				part.residuals[lane] = float32(sign * doubt)
				part.loss -= math.Log(1 - doubt)
			}
			odds = odds[tile.Count:]
			halves[i%2] = append(halves[i%2], part)
		}
	}
	return halves
}

// residualMoment is Σ weight·r·x·xᵀ.
func residualMoment(parts []residualTile, centring centring) *mat.Dense {
	features := len(centring.negated)
	x := newSummands(len(parts), features)
	weighted := newSummands(len(parts), features)
	sums := make([]float64, features*features)
	for some := range slices.Chunk(parts, summedTiles) {
		for t, part := range some {
			factors := part.residuals
			for lane := range factors {
				factors[lane] *= float32(part.weight)
			}
			centring.apply(x[t], part.Tile)
			copy(weighted[t], x[t])
			simd.Scale(weighted[t], &factors)
		}
		simd.AddSymmetricOuter(sums, weighted[:len(some)], x)
	}
	return mat.NewDense(features, features, sums)
}

// precision is the inverse of the states' pooled covariance, regularised.
func (s *solver) precision(states []moments) *mat.SymDense {
	const penalty = 100 // keeps the directions with hardly any noise from taking over
	n := len(s.scales)
	precision := mat.NewSymDense(n, nil)
	factor, solvable := s.factorise(states, penalty)
	if !solvable {
		return precision
	}
	inverse, _ := lapack64.Potri(factor)
	for i := range n {
		for j := i; j < n; j++ {
			precision.SetSym(i, j, inverse.Data[i*n+j]*s.scales[i]*s.scales[j])
		}
	}
	return precision
}

// cubed is (P·M)³·P, up to a positive factor.
func cubed(precision *mat.SymDense, moment *mat.Dense) *simd.Matrix {
	var whitened, form mat.Dense
	whitened.Mul(precision, moment)
	if size := whitened.Norm(2); size > 0 {
		whitened.Scale(1/size, &whitened)
	}
	form.Product(&whitened, &whitened, &whitened, precision)
	n := precision.SymmetricDim()
	return simd.NewMatrix(n, n, form.RawMatrix().Data, nil)
}

// scoreTest is Rao's score test for adding a multiple of xᵀ·form·x to the log-odds.
func scoreTest(parts []residualTile, centring centring, form *simd.Matrix) ScoreTest {
	x := make([]simd.Row, len(centring.negated))
	product := make([]simd.Row, len(x))
	var values, residuals, weights []float64
	var loss float64
	for _, part := range parts {
		centring.apply(x, part.Tile)
		form.Apply(product, x)
		var quadratic simd.Row
		simd.Dot(&quadratic, product, x)
		for lane := range part.Count {
			values = append(values, float64(quadratic[lane]))
			residuals = append(residuals, float64(part.residuals[lane]))
			weights = append(weights, part.weight)
		}
		loss += part.weight * part.loss
	}
	// Without its mean, the form ignores log-odds that are merely offset.
	floats.AddConst(-stat.Mean(values, weights), values)
	var score, variance, information float64
	for i, weight := range weights {
		term := values[i] * residuals[i]
		score += weight * term
		variance += weight * weight * term * term
		information += weight * term * term
	}
	if !(variance > 0) {
		return ScoreTest{}
	}
	return ScoreTest{Z: score / math.Sqrt(variance), Share: score * score / (2 * information * loss)}
}
