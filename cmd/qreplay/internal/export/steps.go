package export

import (
	"math"
	"math/cmplx"
	"slices"

	"qreplay/internal/numeric"
)

// steps is a piecewise constant signal: values[n] holds from first + n to first + n + 1, in units of width.
type steps struct {
	width  float64 // s
	first  int
	values []complex128
}

// slack absorbs rounding in the ratio of two periods, in cells.
const slack = 1e-6

func (s steps) start() float64 { return float64(s.first) * s.width }

func (s steps) duration() float64 { return float64(len(s.values)) * s.width }

// resampled averages the signal over count cells of another width, from time 0.
func (s steps) resampled(width float64, count int) steps {
	return steps{width: width, values: numeric.Resample(s.values, float64(s.first), width/s.width, count)}
}

// shifted multiplies by exp(2πi·frequency·t), where t is the start of each cell.
func (s steps) shifted(frequency float64) steps {
	s.values = slices.Clone(s.values)
	for n := range s.values {
		s.values[n] *= cmplx.Rect(1, 2*math.Pi*frequency*s.width*float64(s.first+n))
	}
	return s
}

// scaled multiplies by a real factor.
func (s steps) scaled(factor float64) steps {
	s.values = slices.Clone(s.values)
	for n := range s.values {
		s.values[n] *= complex(factor, 0)
	}
	return s
}

// balanced makes weights on a carrier sum to zero, so that a digitizer's offset does not reach the threshold.
// It leaves a window of too few cycles alone, where that would change the filter.
func (s steps) balanced() steps {
	var sum complex128
	used := 0.0
	for _, v := range s.values {
		if v != 0 {
			sum += v
			used++
		}
	}
	if power(sum)/used > negligibleEnergy*s.energies()[len(s.values)] {
		return s
	}
	s.values = slices.Clone(s.values)
	for n, v := range s.values {
		if v != 0 {
			s.values[n] -= sum / complex(used, 0)
		}
	}
	return s
}

// rounded scales to a largest magnitude just under peak and rounds both parts to multiples of unit.
// The margin keeps the rounded magnitude within peak too.
func (s steps) rounded(peak, unit float64) steps {
	scale := (peak/unit - 1) / s.peak()
	round := func(x float64) float64 { return math.Round(x*scale)*unit + 0 } // Adding 0 turns −0 into 0.
	s.values = slices.Clone(s.values)
	for n, v := range s.values {
		s.values[n] = complex(round(real(v)), round(imag(v)))
	}
	return s
}

func (s steps) peak() float64 {
	peak := 0.0
	for _, v := range s.values {
		peak = max(peak, cmplx.Abs(v))
	}
	return peak
}

// trimmed drops the zeros at the end.
func (s steps) trimmed() steps {
	for len(s.values) > 0 && s.values[len(s.values)-1] == 0 {
		s.values = s.values[:len(s.values)-1]
	}
	return s
}

// padded adds zeros up to a multiple of granule cells.
func (s steps) padded(granule int) steps {
	s.values = slices.Concat(s.values, make([]complex128, roundUp(len(s.values), granule)-len(s.values)))
	return s
}

// parts gives the real parts, and the imaginary parts times sign.
func (s steps) parts(sign float64) (re, im []float64) {
	re = make([]float64, len(s.values))
	im = make([]float64, len(s.values))
	for n, v := range s.values {
		re[n] = real(v)
		im[n] = sign*imag(v) + 0 // Adding 0 turns −0 into 0.
	}
	return re, im
}

// energies gives Σ|value|² before each edge of a cell.
func (s steps) energies() []float64 {
	sums := make([]float64, len(s.values)+1)
	for n, v := range s.values {
		sums[n+1] = sums[n] + power(v)
	}
	return sums
}

func power(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

func roundUp(n, granule int) int { return (n + granule - 1) / granule * granule }
