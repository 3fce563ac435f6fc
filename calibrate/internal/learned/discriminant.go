package learned

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"qreplay/calibrate/internal/hmm"
)

// Discriminant is Fisher's linear discriminant, regularised. Its kernels act on the features, and give scores whose
// spread within a state is 1.
type Discriminant struct {
	// Kernel tells the excited state from the ground state.
	Kernel []float64
	// Plane, with three states, holds the two kernels whose scores keep all that tells the three means apart.
	Plane [2][]float64
	// Separation is the distance of the ground and excited means over their spread, on shots that were held out.
	// It is 0 for a single bin.
	Separation float64
}

// penalties are the strengths of the prior that are tried, in units of one shot's evidence.
// The weakest leaves the plain discriminant, and the strongest a smoothed matched filter.
var penalties = []float64{1, 100, 3e3, 1e5}

// FitDiscriminant solves (Σ + penalty)·kernel = μₑ − μ_g, for the pooled covariance Σ. The penalty's strength is the one that
// separates the states best when each half of the shots judges the other's kernel. Each state needs two shots or more.
func FitDiscriminant(shots hmm.Shots, grid Grid) Discriminant {
	if grid.bins() == 1 { // An integrated shot has too few features to need a prior.
		var whole []moments
		for _, tiles := range shots {
			whole = append(whole, momentsOf(tiles, grid.Features()))
		}
		return newSolver(whole, grid).discriminant(whole, penalties[0])
	}
	odd, even := setAside(shots, 2)
	var halves [2][]moments
	var whole []moments
	for state := range shots {
		halves[0] = append(halves[0], momentsOf(even[state], grid.Features()))
		halves[1] = append(halves[1], momentsOf(odd[state], grid.Features()))
		whole = append(whole, joined(halves[0][state], halves[1][state]))
	}
	s := newSolver(whole, grid)
	best := math.Inf(-1)
	penalty := penalties[0]
	for _, trial := range penalties {
		first := separation(s.kernels(halves[0][:2], trial)[0], halves[1])
		second := separation(s.kernels(halves[1][:2], trial)[0], halves[0])
		if mean := (first + second) / 2; mean > best {
			best = mean
			penalty = trial
		}
	}
	d := s.discriminant(whole, penalty)
	d.Separation = best
	return d
}

func (s *solver) discriminant(states []moments, penalty float64) Discriminant {
	d := Discriminant{Kernel: s.kernels(states[:2], penalty)[0]}
	if len(states) > 2 {
		d.Plane = [2][]float64(s.kernels(states, penalty))
	}
	return d
}

// separation is the distance of the excited mean above the ground mean, over their pooled spread.
func separation(kernel []float64, states []moments) float64 {
	const leastVariance = 1e-12 // keeps the ratio finite for shots without noise
	gap := floats.Dot(kernel, states[1].mean) - floats.Dot(kernel, states[0].mean)
	return gap / math.Sqrt(max(leastVariance, pooledVariance(kernel, states[:2])))
}

func pooledVariance(kernel []float64, states []moments) float64 {
	var sum float64
	for _, m := range states {
		sum += m.variance(kernel)
	}
	return sum / float64(len(states))
}

// solver finds penalised kernels. It works on standardised features, and holds scratch space.
type solver struct {
	scales    []float64
	roughness roughness
	matrix    []float64
}

func newSolver(states []moments, grid Grid) *solver {
	n := grid.Features()
	variances := make([]float64, n)
	var means [][]float64
	for _, m := range states {
		means = append(means, m.mean)
		for j := range variances {
			variances[j] += m.covariance[j*n+j] / float64(len(states))
		}
	}
	return &solver{scales: unitScales(means, variances), roughness: grid.roughness(), matrix: make([]float64, n*n)}
}

// kernels returns for each excited state the kernel that tells it from the ground state.
func (s *solver) kernels(states []moments, penalty float64) [][]float64 {
	n := len(s.scales)
	factor, solvable := s.factorise(states, penalty)
	var kernels [][]float64
	for _, m := range states[1:] {
		kernel := floats.SubTo(make([]float64, n), m.mean, states[0].mean)
		floats.Mul(kernel, s.scales)
		if solvable { // Otherwise this stays the matched filter, which an infinite ridge would give.
			lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: kernel})
		}
		floats.Mul(kernel, s.scales)
		if variance := pooledVariance(kernel, states); variance > 0 {
			floats.Scale(1/math.Sqrt(variance), kernel)
		}
		kernels = append(kernels, kernel)
	}
	return kernels
}

// factorise gives the Cholesky factor of the pooled covariance plus the penalty, and whether that is positive definite.
func (s *solver) factorise(states []moments, penalty float64) (blas64.Triangular, bool) {
	const (
		ridgeShare = 0.02 // of the penalty that acts on the weights' size, not their roughness
		leastRidge = 1e-6 // above the rounding of sums in float32
	)
	n := len(s.scales)
	clear(s.matrix)
	var count float64
	for _, m := range states {
		floats.AddScaled(s.matrix, 1/float64(len(states)), m.covariance)
		count += m.count
	}
	for i, scale := range s.scales {
		row := s.matrix[i*n:][:n]
		floats.Mul(row, s.scales)
		floats.Scale(scale, row)
		row[i] += max(leastRidge, ridgeShare*penalty/count)
	}
	s.roughness.addCurvature(s.matrix, penalty/count)
	return lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: s.matrix})
}
