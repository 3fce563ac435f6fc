package hmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestCovarianceSolvesAsGonumDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, band := range []int{0, 1, 3, 12} {
		const n = 12
		matrix, x := mat.NewDense(n, n, nil), make([]float64, n)
		for i := range n {
			x[i] = rng.NormFloat64()
			matrix.Set(i, i, 15)
			for j := max(0, i-band); j < i; j++ {
				matrix.Set(i, j, rng.Float64())
				matrix.Set(j, i, matrix.At(i, j))
			}
		}
		var want mat.VecDense
		if err := want.SolveVec(matrix, mat.NewVecDense(n, x)); err != nil {
			t.Fatal(err)
		}
		c := NewCovariance(n, matrix.RawMatrix().Data)
		if got := c.Solve(slices.Clone(x)); !floats.EqualApprox(got, want.RawVector().Data, 1e-12) {
			t.Errorf("band %d: C⁻¹x = %v, want %v", band, got, want.RawVector().Data)
		}
		if got, want := c.Variance(x), mat.Inner(mat.NewVecDense(n, x), matrix, mat.NewVecDense(n, x)); math.Abs(got-want) > 1e-10 {
			t.Errorf("band %d: xᵀCx = %v, want %v", band, got, want)
		}
	}
}

func TestBinnedCovarianceEqualsTheSumOverSamples(t *testing.T) {
	m := &Model{Edges: []int{0, 1, 4, 6, 15}}
	for _, time := range []float64{0.7, 5, 100} {
		got := binnedCovariance(m, time)
		for i := range 4 {
			for j := range 4 {
				var want float64
				for s := m.Edges[i]; s < m.Edges[i+1]; s++ {
					for u := m.Edges[j]; u < m.Edges[j+1]; u++ {
						want += math.Exp(-math.Abs(float64(s-u))/time) / (m.Width(i) * m.Width(j))
					}
				}
				if math.Abs(got[4*i+j]-want) > 1e-8 {
					t.Errorf("time %v, bins %d and %d: %v, want %v", time, i, j, got[4*i+j], want)
				}
			}
		}
	}
}

// With fewer shots than features the sample covariance is singular, and the fit must not be.
func TestNoiseFromFewShotsIsNearTheTruth(t *testing.T) {
	const bins, shots = 30, 20
	m := &Model{Outputs: 1}
	for edge := range bins + 1 {
		m.Edges = append(m.Edges, 2*edge)
	}
	matrix := floats.AddScaledTo(make([]float64, bins*bins), binnedCovariance(m, 1e-3), 0.5, binnedCovariance(m, 12))
	truth, rng, sample := NewCovariance(bins, matrix), rand.New(rand.NewPCG(2, 2)), make([]float64, bins*bins)
	for range shots {
		white := make([]float64, bins)
		for i := range white {
			white[i] = rng.NormFloat64()
		}
		addOuter(sample, 1.0/shots, truth.colour(white))
	}
	fitted, white := newNoiseFitter(m).fit(sample, shots)
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(bins, fitted.whitenMatrix(matrix)), false)
	if ratios := eigen.Values(nil); white || ratios[0] < 0.4 || ratios[bins-1] > 2.5 {
		t.Errorf("true over fitted variance runs from %.2f to %.2f; white: %v", ratios[0], ratios[bins-1], white)
	}
}
