// Package features turns stored shots into a few dozen features: it screens out bad shots,
// finds and removes the carrier, and averages the samples in bins chosen from the data.
package features

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// FrontEnd is a linear map from a shot to its features: the baseband mean of each bin, I before Q.
type FrontEnd struct {
	Samples  int        `json:"samples"`
	Channels int        `json:"channels"`
	Live     []int      `json:"live_channels"` // those that vary
	Centre   [2]float64 `json:"centre"`
	Gain     float64    `json:"gain"`
	Carrier  float64    `json:"carrier_cycles_per_sample"`
	Edges    []int      `json:"bin_edges"`
	// Scatter asks for one more row for each bin, after the features: the variance of its samples about their mean.
	Scatter bool `json:"scatter,omitempty"`

	filterWidth int // the fewest samples in a bin that the digitizer's filter allows; only a fit needs it
}

// Validate checks a front end that was read from a file.
func (f *FrontEnd) Validate() error {
	switch {
	case f.Channels < 1 || f.Channels > 2 || f.Samples < 1 || f.Samples > 1<<26:
		return errors.New("the record's shape is impossible")
	case !slices.Equal(f.Live, []int{0}) && (f.Channels == 1 || !slices.Equal(f.Live, []int{1}) && !slices.Equal(f.Live, []int{0, 1})):
		return errors.New("the live channels are not among the record's")
	case f.Gain <= 0:
		return errors.New("the gain is not positive")
	case len(f.Edges) < 2 || f.Edges[0] != 0 || f.Edges[f.Bins()] != f.Samples:
		return errors.New("the bins do not span the record")
	}
	for b := range f.Bins() {
		if f.Edges[b] >= f.Edges[b+1] {
			return errors.New("the bin edges do not rise")
		}
	}
	return nil
}

// Bins is the number of bins.
func (f *FrontEnd) Bins() int { return len(f.Edges) - 1 }

// Outputs is the number of features in a bin.
func (f *FrontEnd) Outputs() int {
	if f.Carrier != 0 {
		return 2
	}
	return len(f.Live)
}

// Features is the number of features in a shot.
func (f *FrontEnd) Features() int { return f.Bins() * f.Outputs() }

// Rows is the number of rows that a shot takes: its features, and any variances within its bins.
func (f *FrontEnd) Rows() int {
	if f.Scatter {
		return f.Features() + f.Bins()
	}
	return f.Features()
}

// Narrowest is the fewest samples in which a bin shows both quadratures of the signal, and noise of its own.
func (f *FrontEnd) Narrowest() int {
	if !f.realCarrier() {
		return max(1, f.filterWidth)
	}
	// The carrier and its image must part by a whole turn.
	return max(2, f.filterWidth, int(math.Ceil(1/max(1e-6, math.Abs(math.Remainder(2*f.Carrier, 1))))))
}

func (f *FrontEnd) realCarrier() bool { return f.Carrier != 0 && len(f.Live) == 1 }

func (f *FrontEnd) phasor(sample int) complex128 {
	_, turn := math.Modf(f.Carrier * float64(sample))
	return cmplx.Rect(1, 2*math.Pi*turn)
}

// Mixing gives, for a carrier on one real channel, each bin's map from the baseband amplitude to the features.
// It is nil otherwise. Sine and cosine are not orthogonal over part of a period: with Γ their Gram matrix,
// the features are Γ^(−½) times the demodulated sums, so white noise stays white and the map is Γ^½.
func (f *FrontEnd) Mixing() []Symmetric {
	if !f.realCarrier() {
		return nil
	}
	mixing := make([]Symmetric, f.Bins())
	for b := range mixing {
		var double complex128
		for t := f.Edges[b]; t < f.Edges[b+1]; t++ {
			double += f.phasor(2 * t)
		}
		double *= complex((1-1e-6)/float64(f.Edges[b+1]-f.Edges[b]), 0)
		mixing[b] = Symmetric{1 + real(double), -imag(double), 1 - real(double)}.sqrt()
	}
	return mixing
}

// Baseband spreads a kernel on the features over the samples. The weight on the stored I + iQ
// of sample n is Baseband[n]·exp(2πi·Carrier·n), of which one channel takes the real part.
func (f *FrontEnd) Baseband(kernel []float64) []complex128 {
	weights, mixing, outputs := make([]complex128, f.Samples), f.Mixing(), f.Outputs()
	for b := range f.Bins() {
		w := Complex(kernel, b, outputs) * complex(f.Gain/float64(f.Edges[b+1]-f.Edges[b]), 0)
		if mixing != nil {
			w = 2 * mixing[b].Inverse().Apply(w)
		}
		for t := f.Edges[b]; t < f.Edges[b+1]; t++ {
			weights[t] = w
		}
	}
	return weights
}

// Expand gives the weight of each stored value such that Σ weight·(value − centre) equals kernel·features.
func (f *FrontEnd) Expand(kernel []float64) []float64 {
	weights := make([]float64, f.Samples*f.Channels)
	for t, w := range f.Baseband(kernel) {
		w *= f.phasor(t)
		for part, channel := range f.Live {
			weights[t*f.Channels+channel] = [2]float64{real(w), imag(w)}[part]
		}
	}
	return weights
}

// AtCentre is Σ weight·centre over a shot's stored values.
func (f *FrontEnd) AtCentre(weights []float64) float64 {
	var sum float64
	for i, w := range weights {
		sum += w * f.Centre[i%f.Channels]
	}
	return sum
}

// basis gives, for each output, its weight on every stored value.
func (f *FrontEnd) basis() [][]float64 {
	basis := make([][]float64, f.Outputs())
	for k := range basis {
		unit := make([]float64, f.Features())
		for b := range f.Bins() {
			unit[b*len(basis)+k] = 1
		}
		basis[k] = f.Expand(unit)
	}
	return basis
}

// Contract finds the kernel whose expansion is nearest to weights. The features' own weights are orthogonal.
func (f *FrontEnd) Contract(weights []float64) []float64 {
	kernel := make([]float64, f.Features())
	for k, basis := range f.basis() {
		for b := range f.Bins() {
			var dot, norm float64
			for i := f.Edges[b] * f.Channels; i < f.Edges[b+1]*f.Channels; i++ {
				dot, norm = dot+basis[i]*weights[i], norm+basis[i]*basis[i]
			}
			if norm > 0 {
				kernel[b*f.Outputs()+k] = dot / norm
			}
		}
	}
	return kernel
}

// Binning prepares the front end for shots stored as the given type.
func (f *FrontEnd) Binning(stored shots.Type) simd.Binning {
	binning := simd.Binning{
		Format: shots.Format{Type: stored, Samples: f.Samples, Channels: f.Channels},
		Centre: f.Centre, Gain: f.Gain, Edges: f.Edges,
	}
	if f.Scatter {
		binning.Scatter = 1
		if f.realCarrier() {
			binning.Scatter = 0.5 // the mean square of a cosine
		}
	}
	if f.Carrier == 0 && len(f.Live) == f.Channels {
		return binning
	}
	for _, basis := range f.basis() {
		weights := make([]float32, len(basis))
		for i, w := range basis {
			weights[i] = float32(w / f.Gain)
		}
		binning.Weights = append(binning.Weights, weights)
	}
	return binning
}
