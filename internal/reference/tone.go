package reference

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/blas/blas32"
)

// tone measures the complex amplitude a of a record a·exp(2πi·f·n), or of its real part, by least squares.
// Unless f is 0, an offset is fitted with it.
type tone struct {
	// a = Σ (re[n] + i·im[n])·(I[n] + iQ[n])
	re, im []float32
}

func newTone(frequency float64, samples, channels int) tone {
	wave := make([]complex128, samples)
	var mean complex128
	for n := range wave {
		wave[n] = cmplx.Rect(1, 2*math.Pi*frequency*float64(n))
		mean += wave[n] / complex(float64(samples), 0)
	}
	var energy, image complex128
	for n := range wave {
		if frequency != 0 {
			wave[n] -= mean
		}
		energy += wave[n] * cmplx.Conj(wave[n])
		image += cmplx.Conj(wave[n] * wave[n])
	}
	t := tone{make([]float32, samples), make([]float32, samples)}
	for n, w := range wave {
		weight := cmplx.Conj(w) / energy
		if channels == 1 {
			// A real tone also holds its image at −f, which overlaps it in a record of finite length.
			weight = 2 * (energy*cmplx.Conj(w) - image*w) / (energy*energy - image*cmplx.Conj(image))
		}
		t.re[n] = float32(real(weight))
		t.im[n] = float32(imag(weight))
	}
	return t
}

// of takes one channel, or I and Q.
func (t tone) of(channels ...[]float32) complex128 {
	amplitude := complex(dot(t.re, channels[0]), dot(t.im, channels[0]))
	if len(channels) == 2 {
		amplitude += complex(-dot(t.im, channels[1]), dot(t.re, channels[1]))
	}
	return amplitude
}

func vector(values []float32) blas32.Vector {
	return blas32.Vector{N: len(values), Inc: 1, Data: values}
}

func dot(a, b []float32) float64 { return float64(blas32.Dot(vector(a), vector(b))) }

// addScaled adds factor·src to dst.
func addScaled(dst []float32, factor float64, src []float32) {
	blas32.Axpy(float32(factor), vector(src[:len(dst)]), vector(dst))
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
