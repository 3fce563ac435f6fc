package features

import (
	"math"
	"slices"
)

// Symmetric is a 2×2 symmetric matrix on the I/Q plane: II, IQ, QQ.
type Symmetric [3]float64

// Apply multiplies the point I + iQ by the matrix.
func (s Symmetric) Apply(z complex128) complex128 {
	return complex(s[0]*real(z)+s[1]*imag(z), s[1]*real(z)+s[2]*imag(z))
}

// Inverse requires a positive determinant.
func (s Symmetric) Inverse() Symmetric {
	det := s[0]*s[2] - s[1]*s[1]
	return Symmetric{s[2] / det, -s[1] / det, s[0] / det}
}

// sqrt is (S + √det·1)/√(trace + 2√det).
func (s Symmetric) sqrt() Symmetric {
	root := math.Sqrt(s[0]*s[2] - s[1]*s[1])
	scale := math.Sqrt(s[0] + s[2] + 2*root)
	return Symmetric{(s[0] + root) / scale, s[1] / scale, (s[2] + root) / scale}
}

// Complex reads bin b of a vector with one or two outputs in each bin.
func Complex(features []float64, b, outputs int) complex128 {
	if outputs == 1 {
		return complex(features[b], 0)
	}
	return complex(features[2*b], features[2*b+1])
}

// SetComplex writes bin b of such a vector. One output takes the real part.
func SetComplex(features []float64, b, outputs int, z complex128) {
	features[b*outputs] = real(z)
	if outputs == 2 {
		features[2*b+1] = imag(z)
	}
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Unmix undoes a front end's Mixing, damped where a bin holds too little of a period to show both quadratures.
func Unmix(mixing []Symmetric, features []float64) []float64 {
	const damping = 0.01
	baseband := slices.Clone(features)
	for b, m := range mixing {
		damped := Symmetric{m[0] + damping, m[1], m[2] + damping}
		SetComplex(baseband, b, 2, (1+damping)*damped.Inverse().Apply(Complex(features, b, 2)))
	}
	return baseband
}
