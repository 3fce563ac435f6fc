package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// whitenAbout maps features x to L⁻¹·(x − reference).
func (c *Covariance) whitenAbout(reference []float64) *simd.Matrix {
	whitener := make([]float64, c.n*c.n)
	for i, column := range c.whiteningColumns() {
		for k, weight := range column {
			whitener[(i+k)*c.n+i] = weight
		}
	}
	return simd.NewMatrix(c.n, c.n, flushed(whitener), c.Whiten(floats.ScaleTo(make([]float64, c.n), -1, reference)))
}

// whiteningColumns gives each column of L⁻¹, from the diagonal down to its last element that is not zero.
func (c *Covariance) whiteningColumns() [][]float64 {
	c.columnsOnce.Do(func() {
		unit := make([]float64, c.n)
		for i := range c.n {
			clear(unit)
			unit[i] = 1
			column := c.whitenFrom(unit, i)[i:]
			for math.Abs(column[len(column)-1]) < 1e-7*column[0] {
				column = column[:len(column)-1]
			}
			c.columns = append(c.columns, slices.Clone(column))
		}
	})
	return c.columns
}

// whitenFrom is Whiten for an x that is zero before the given feature.
func (c *Covariance) whitenFrom(x []float64, first int) []float64 {
	for i := first; i < len(x); i++ {
		row := c.row(i)
		if start := max(first, c.first[i]); start < i {
			x[i] -= floats.Dot(row[start:i], x[start:i])
		}
		x[i] /= row[i]
	}
	return x
}
