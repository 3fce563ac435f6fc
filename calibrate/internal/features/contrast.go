package features

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// profile is the contrast between states at baseband, with the noise on it at each time scale.
type profile struct {
	samples   int
	phasors   []complex128   // that demodulate each sample
	sums      [][]complex128 // running sums of each excited state's contrast
	residuals [][]complex128 // and of some shots less their mean
	// For a window of 2^k samples: the variance of the contrast's mean, and one quadrature's noise density.
	meanVariance, density []float64
	quadratures           float64
}

func (a *Averages) profile(qubit int, front *FrontEnd) *profile {
	p := &profile{samples: front.Samples, quadratures: float64(front.Outputs())}
	p.phasors = make([]complex128, front.Samples)
	for t := range p.phasors {
		p.phasors[t] = cmplx.Conj(front.phasor(t))
	}
	for state := 1; state < len(a.sums[qubit]); state++ {
		p.add(front, a.contrast(qubit, state))
	}
	for _, residual := range a.residuals(qubit) {
		p.residuals = append(p.residuals, p.runningSum(residual))
	}
	p.measureNoise(1/float64(max(1, a.Count(qubit, 0))) + 1/float64(max(1, slices.Min(a.counts[qubit][1:]))))
	return p
}

// add takes a mean record, or the difference of two.
func (p *profile) add(front *FrontEnd, record []complex128) {
	if front.realCarrier() {
		record = withoutImage(record, front.Carrier)
	}
	p.sums = append(p.sums, p.runningSum(record))
}

// runningSum sums a signal at baseband.
func (p *profile) runningSum(signal []complex128) []complex128 {
	sums := make([]complex128, len(signal)+1)
	for t, z := range signal {
		sums[t+1] = sums[t] + z*p.phasors[t]
	}
	return sums
}

// measureNoise takes the density from differences of adjacent windows (the Allan variance),
// which a qubit in the wrong state does not inflate.
func (p *profile) measureNoise(perShot float64) {
	for width := 1; width <= p.samples; width *= 2 {
		var plain, allan, windows, pairs float64
		for _, sums := range p.residuals {
			for t := 0; t+width <= p.samples; t += width {
				plain, windows = plain+power(sums[t+width]-sums[t]), windows+1
				if t+2*width <= p.samples {
					allan, pairs = allan+power(sums[t+2*width]-2*sums[t+width]+sums[t]), pairs+1
				}
			}
		}
		w := float64(width)
		p.meanVariance = append(p.meanVariance, perShot*plain/max(1, windows)/(w*w))
		if pairs > 0 {
			p.density = append(p.density, allan/pairs/(2*w*p.quadratures))
		}
	}
	// A neighbour's tone raises the Allan variance at one scale only, and the model removes it.
	for k := len(p.density) - 2; k >= 0; k-- {
		p.density[k] = min(p.density[k], p.density[k+1])
	}
}

func (p *profile) mean(state, start, end int) complex128 {
	return (p.sums[state][end] - p.sums[state][start]) / complex(float64(end-start), 0)
}

// strength is the squared contrast at each sample, from the narrowest window in which it stands clear of the noise.
func (p *profile) strength() []float64 {
	strength := make([]float64, p.samples)
	for t := range strength {
		for state := range p.sums {
			for k, variance := range p.meanVariance {
				width := 1 << k
				start := max(0, min(t-width/2, p.samples-width))
				if squared := power(p.mean(state, start, start+width)); squared > 16*variance {
					strength[t] = max(strength[t], squared-variance)
					break
				}
			}
		}
	}
	return strength
}

// information is the running squared separation D², in σ², of a qubit's states. Where noise is correlated,
// it takes the density at the time scale on which D² grows by 4.
func (p *profile) information() []float64 {
	strength := p.strength()
	peak := slices.Max(strength)
	density := p.density[len(p.density)-1]
	for k := len(p.density) - 1; k >= 0 && peak*float64(int(1)<<k) >= 4*p.density[k]; k-- {
		density = p.density[k]
	}
	density = max(density, 1e-9*peak, math.SmallestNonzeroFloat64)
	running := make([]float64, p.samples+1)
	for t, s := range strength {
		running[t+1] = running[t] + s/density
	}
	return running
}

// withoutImage keeps the half of a real signal's spectrum that holds the carrier. The other half would demodulate
// to a ripple at twice its frequency.
func withoutImage(signal []complex128, carrier float64) []complex128 {
	size := 2 << bits.Len(uint(len(signal)-1))
	transform, spectrum := fourier.NewCmplxFFT(size), make([]complex128, size)
	copy(spectrum, signal)
	transform.Coefficients(spectrum, spectrum)
	for k := range spectrum {
		spectrum[k] /= complex(float64(size), 0)
		if transform.Freq(k)*math.Remainder(carrier, 1) < 0 {
			spectrum[k] = 0
		}
	}
	return transform.Sequence(spectrum, spectrum)[:len(signal)]
}
