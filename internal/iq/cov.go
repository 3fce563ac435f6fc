// Package iq describes clouds of points in the I/Q plane: 2×2 covariances, and centres that ignore outliers.
package iq

import "math"

// Point is I and Q. Q is 0 for one channel.
type Point = [2]float64

// Sub is a − b.
func Sub(a, b Point) Point { return Point{a[0] - b[0], a[1] - b[1]} }

// Dot is a·b.
func Dot(a, b Point) float64 { return a[0]*b[0] + a[1]*b[1] }

// Along is a + t·d.
func Along(a Point, t float64, d Point) Point { return Point{a[0] + t*d[0], a[1] + t*d[1]} }

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v - v) {
			return false
		}
	}
	return true
}

// Cov is a symmetric 2×2 matrix.
type Cov struct {
	II float64 `json:"ii"`
	IQ float64 `json:"iq"`
	QQ float64 `json:"qq"`
}

// Outer is d·dᵀ.
func Outer(d Point) Cov { return Cov{d[0] * d[0], d[0] * d[1], d[1] * d[1]} }

// Plus is c + w·o.
func (c Cov) Plus(w float64, o Cov) Cov { return Cov{c.II + w*o.II, c.IQ + w*o.IQ, c.QQ + w*o.QQ} }

// Scaled is w·c.
func (c Cov) Scaled(w float64) Cov { return Cov{w * c.II, w * c.IQ, w * c.QQ} }

// Det is the determinant.
func (c Cov) Det() float64 { return c.II*c.QQ - c.IQ*c.IQ }

// Positive reports whether c is finite and positive definite.
func (c Cov) Positive() bool {
	return Finite(c.II, c.IQ, c.QQ) && c.II > 0 && c.QQ > 0 && (c.IQ/c.II)*(c.IQ/c.QQ) < 1
}

// Inverse is c⁻¹, for a positive definite c.
func (c Cov) Inverse() Cov { return Cov{c.QQ, -c.IQ, c.II}.Scaled(1 / c.Det()) }

// Times is c·d.
func (c Cov) Times(d Point) Point { return Point{c.II*d[0] + c.IQ*d[1], c.IQ*d[0] + c.QQ*d[1]} }

// Form is dᵀ·c·d.
func (c Cov) Form(d Point) float64 { return c.II*d[0]*d[0] + 2*c.IQ*d[0]*d[1] + c.QQ*d[1]*d[1] }

// Root is the lower Cholesky factor L of a covariance, L·Lᵀ = C.
type Root struct {
	II float64 `json:"ii"`
	QI float64 `json:"qi"`
	QQ float64 `json:"qq"`
}

// Root factors a positive definite c.
func (c Cov) Root() Root {
	ii := math.Sqrt(c.II)
	qi := c.IQ / ii
	return Root{ii, qi, math.Sqrt(c.QQ - qi*qi)}
}

// Inverse is L⁻¹, which maps points of covariance C to points of unit covariance.
func (l Root) Inverse() Root { return Root{1 / l.II, -l.QI / l.II / l.QQ, 1 / l.QQ} }

// Times is L·d.
func (l Root) Times(d Point) Point { return Point{l.II * d[0], l.QI*d[0] + l.QQ*d[1]} }

// Transposed is Lᵀ·d.
func (l Root) Transposed(d Point) Point { return Point{l.II*d[0] + l.QI*d[1], l.QQ * d[1]} }

// Map is L·c·Lᵀ: the covariance of L·x where x has covariance c.
func (l Root) Map(c Cov) Cov {
	second := Point{l.QI, l.QQ}
	return Cov{l.II * l.II * c.II, l.II * c.Times(second)[0], c.Form(second)}
}

// Eigenvalues are the variances along the principal axes.
func (c Cov) Eigenvalues() (small, large float64) {
	mean, half := (c.II+c.QQ)/2, math.Hypot((c.II-c.QQ)/2, c.IQ)
	return mean - half, mean + half
}

// Clamped has the same principal axes, with their variances kept between low and high.
func (c Cov) Clamped(low, high float64) Cov {
	small, large := c.Eigenvalues()
	if small >= low && large <= high {
		return c
	}
	newSmall, newLarge := max(low, min(high, small)), max(low, min(high, large))
	circle := Cov{II: newSmall, QQ: newSmall}
	if newSmall == newLarge {
		return circle
	}
	return circle.Plus((newLarge-newSmall)/(large-small), c.Plus(-small, Cov{II: 1, QQ: 1}))
}
