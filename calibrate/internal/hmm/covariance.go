package hmm

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Covariance is a positive-definite matrix C, held as its Cholesky factor L with C = L·Lᵀ. It never changes.
type Covariance struct {
	n      int
	factor []float64 // row-major, lower triangle
	// first is where each row's zeros end. White noise has nothing else, and then costs O(n).
	first []int
	// ignores says that some directions were made noisy on purpose, so that whitened shots are not white.
	ignores bool

	columnsOnce sync.Once
	columns     [][]float64 // see whiteningColumns
}

func firstNonZero(row []float64) int {
	j := 0
	for j < len(row)-1 && row[j] == 0 {
		j++
	}
	return j
}

// NewCovariance factors a symmetric row-major n×n matrix. It returns nil unless that is positive definite.
func NewCovariance(n int, matrix []float64) *Covariance {
	factor, first := make([]float64, n*n), make([]int, n)
	for i := range n {
		row, start := factor[i*n:i*n+i+1], firstNonZero(matrix[i*n:i*n+i+1])
		first[i] = start
		for j := start; j < i; j++ {
			row[j] = (matrix[i*n+j] - floats.Dot(row[start:j], factor[j*n+start:j*n+j])) / factor[j*n+j]
		}
		pivot := matrix[i*n+i] - floats.Dot(row[start:i], row[start:i])
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return nil
		}
		row[i] = math.Sqrt(pivot)
	}
	return &Covariance{n: n, factor: factor, first: first}
}

// leading is the covariance of the first n features.
func (c *Covariance) leading(n int) *Covariance {
	factor := make([]float64, n*n)
	for i := range n {
		copy(factor[i*n:], c.row(i))
	}
	return &Covariance{n: n, factor: factor, first: c.first[:n], ignores: c.ignores}
}

func (c *Covariance) row(i int) []float64 { return c.factor[i*c.n : i*c.n+i+1] }

func (c *Covariance) scaled(factor float64) *Covariance {
	return &Covariance{n: c.n, factor: floats.ScaleTo(make([]float64, len(c.factor)), math.Sqrt(factor), c.factor), first: c.first, ignores: c.ignores}
}

// At is one element of C.
func (c *Covariance) At(i, j int) float64 {
	k := min(i, j) + 1
	return floats.Dot(c.row(i)[:k], c.row(j)[:k])
}

// block is the part of C for features from up to to.
func (c *Covariance) block(from, to int) []float64 {
	n := to - from
	matrix := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			matrix[i*n+j] = c.At(from+i, from+j)
			matrix[j*n+i] = matrix[i*n+j]
		}
	}
	return matrix
}

// Whiten replaces x by L⁻¹x. A short x stands for the leading features.
func (c *Covariance) Whiten(x []float64) []float64 {
	for i := range x {
		row, start := c.row(i), c.first[i]
		if start+1 < i {
			x[i] -= floats.Dot(row[start:i], x[start:i])
		} else if start < i {
			x[i] -= row[start] * x[start]
		}
		x[i] /= row[i]
	}
	return x
}

// kernelOf replaces a whitened template w by L⁻ᵀw.
func (c *Covariance) kernelOf(w []float64) []float64 {
	for i := len(w) - 1; i >= 0; i-- {
		row, start := c.row(i), c.first[i]
		w[i] /= row[i]
		if start+1 < i {
			floats.AddScaled(w[start:i], -w[i], row[start:i])
		} else if start < i {
			w[start] -= w[i] * row[start]
		}
	}
	return w
}

// Solve replaces x by C⁻¹x. A short x stands for the leading features.
func (c *Covariance) Solve(x []float64) []float64 { return c.kernelOf(c.Whiten(x)) }

// Distance is the squared length xᵀC⁻¹x.
func (c *Covariance) Distance(x []float64) float64 {
	w := c.Whiten(slices.Clone(x))
	return floats.Dot(w, w)
}

// Variance is kᵀCk, the noise variance of a kernel's score.
func (c *Covariance) Variance(kernel []float64) float64 {
	rotated := make([]float64, len(kernel))
	for i, k := range kernel {
		if start := c.first[i]; k != 0 {
			floats.AddScaled(rotated[start:i+1], k, c.row(i)[start:])
		}
	}
	return floats.Dot(rotated, rotated)
}

func (c *Covariance) logDet() float64 {
	var sum float64
	for i := range c.n {
		sum += 2 * math.Log(c.factor[i*c.n+i])
	}
	return sum
}

// whitener is the row-major matrix L⁻¹.
func (c *Covariance) whitener() []float64 {
	inverse := slices.Clone(c.factor)
	lapack64.Trtri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: c.n, Stride: c.n, Data: inverse})
	return inverse
}

// whitenMatrix returns L⁻¹·S·L⁻ᵀ for a symmetric S.
func (c *Covariance) whitenMatrix(symmetric []float64) []float64 {
	n, out := c.n, slices.Clone(symmetric)
	// substitute takes row i of the forward substitution that multiplies by L⁻¹, from the given column on.
	substitute := func(i, from int) {
		factors, row := c.row(i), out[i*n+from:(i+1)*n]
		for j := c.first[i]; j < i; j++ {
			floats.AddScaled(row, -factors[j], out[j*n+from:(j+1)*n])
		}
		floats.Scale(1/factors[i], row)
	}
	// The result is symmetric, so its upper triangle will do. That needs only the lower triangle of L⁻¹·S.
	for i := range n {
		substitute(i, 0)
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			out[i*n+j] = out[j*n+i]
		}
		substitute(i, i)
	}
	for i := range n {
		for j := range i {
			out[i*n+j] = out[j*n+i]
		}
	}
	return out
}

// colour returns L·w.
func (c *Covariance) colour(w []float64) []float64 {
	x := make([]float64, len(w))
	for i := range x {
		x[i] = floats.Dot(c.row(i), w[:i+1])
	}
	return x
}

// inverse is the row-major matrix C⁻¹.
func (c *Covariance) inverse() []float64 {
	out := make([]float64, c.n*c.n)
	for i := range c.n {
		out[i*c.n+i] = 1
		c.Solve(out[i*c.n : (i+1)*c.n])
	}
	return out
}

type storedCovariance struct {
	Cholesky [][]float64 `json:"cholesky_rows"`
}

// MarshalJSON writes the rows of L.
func (c *Covariance) MarshalJSON() ([]byte, error) {
	var stored storedCovariance
	for i := range c.n {
		stored.Cholesky = append(stored.Cholesky, c.row(i))
	}
	return json.Marshal(stored)
}

// UnmarshalJSON reads the rows of L.
func (c *Covariance) UnmarshalJSON(data []byte) error {
	var stored storedCovariance
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	for i, row := range stored.Cholesky {
		if len(row) != i+1 || row[i] <= 0 {
			return errors.New("the noise covariance is not a Cholesky factor")
		}
	}
	c.n = len(stored.Cholesky)
	c.factor, c.first = make([]float64, c.n*c.n), make([]int, c.n)
	for i, row := range stored.Cholesky {
		c.first[i] = firstNonZero(row)
		copy(c.factor[i*c.n:], row)
	}
	return nil
}
