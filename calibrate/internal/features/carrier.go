package features

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

const (
	// A carrier's line stands this far above the noise floor, and above the contrast at zero frequency.
	lineOverFloor    = 30
	lineOverBaseband = 5
	// It also stands this far above the noise at its own frequency, which a filter or a spur may raise.
	lineOverNoise = 20
	// Fewer turns than this in a record are left to the free-form mean records.
	leastTurns = 1.5
	// A second line has this share of the first one's power, and this many more or fewer turns in the record.
	weakestLine, closestTurns = 0.1, 6
)

// FindTones returns the frequencies, in cycles per sample, at which a qubit's states differ, the strongest first.
// It looks at the difference of the mean records, where spurs cancel, and so do the tones of qubits that were
// prepared independently. Baseband is 0.
func (a *Averages) FindTones(qubit int) []float64 {
	samples := a.survey.Format.Samples
	if samples < 8 {
		return []float64{0}
	}
	size := 4 << bits.Len(uint(samples-1))
	transform := fourier.NewCmplxFFT(size)
	padded := make([]complex128, size)
	contrast := a.contrast(qubit, 1)
	copy(padded, contrast)
	spectrum := make([]float64, size)
	for k, z := range transform.Coefficients(nil, padded) {
		spectrum[k] = power(z)
	}
	searched := spectrum
	if len(a.survey.live) == 1 {
		searched = spectrum[:size/2]
	}
	baseband := max(floats.Max(spectrum[:size/samples/2+1]), floats.Max(spectrum[size-size/samples/2-1:]))
	floor := iq.Median(slices.Clone(spectrum))
	peaks := lines(searched, size, lineOverFloor*floor, closestTurns*size/samples)
	peaks = slices.DeleteFunc(peaks, func(peak int) bool { return spectrum[peak] < lineOverNoise*a.noiseAt(qubit, transform.Freq(peak)) })
	var tones []float64
	for _, peak := range peaks {
		frequency := transform.Freq(peak)
		if math.Abs(frequency)*float64(samples) < leastTurns || len(peaks) == 1 && spectrum[peak] < lineOverBaseband*baseband {
			tones = append(tones, 0)
		} else {
			tones = append(tones, refineLine(contrast, frequency, 1/float64(size)))
		}
	}
	if tones == nil {
		return []float64{0}
	}
	return tones
}

// Alternates reports whether the contrast on a single channel differs between even and odd samples, as it does
// when I and Q are interleaved. A digitizer's own interleaving leaves far less than this.
func (a *Averages) Alternates(qubit int) bool {
	const leastShare = 0.002
	format, contrast := a.survey.Format, a.contrast(qubit, 1)
	var energy float64
	for _, z := range contrast {
		energy += power(z)
	}
	return format.Channels == 1 && format.Samples >= 32 &&
		powerAt(contrast, 0.5) > max(lineOverFloor*a.noiseAt(qubit, 0.5), leastShare*energy*float64(format.Samples))
}

// lines finds the peaks of a spectrum of the given period that pass a floor and a share of the highest.
// Each lies at least some way from a higher one and from its image, and well above the skirt of that line.
func lines(spectrum []float64, period int, floor float64, closest int) (peaks []int) {
	apart := func(a, b int) int { return min(max(a-b, b-a), period-max(a-b, b-a)) }
	rest := slices.Clone(spectrum)
	for {
		peak := floats.MaxIdx(rest)
		if rest[peak] <= floor || len(peaks) > 0 && rest[peak] < weakestLine*spectrum[peaks[0]] {
			return peaks
		}
		peaks = append(peaks, peak)
		var width int // of the skirt, which a short pulse makes wide
		for width < period/2 && spectrum[(peak+width)%len(spectrum)] > spectrum[peak]/4 {
			width++
		}
		for k := range rest {
			if min(apart(k, peak), apart(k, (period-peak)%period)) < max(closest, closestTurns*width) {
				rest[k] = 0
			}
		}
	}
}

func powerAt(signal []complex128, frequency float64) float64 {
	var sum complex128
	turn, phasor := cmplx.Rect(1, -2*math.Pi*frequency), complex(1, 0)
	for _, z := range signal {
		sum, phasor = sum+z*phasor, phasor*turn
	}
	return power(sum)
}

// noiseAt is the power that noise adds to the contrast at a frequency. The median shot is one that did not jump.
func (a *Averages) noiseAt(qubit int, frequency float64) float64 {
	powers := []float64{0}
	for _, residual := range a.residuals(qubit) {
		powers = append(powers, powerAt(residual, frequency))
	}
	return iq.Median(powers) / math.Ln2 * (1/float64(max(1, a.Count(qubit, 0))) + 1/float64(max(1, a.Count(qubit, 1))))
}

// refineLine climbs to the periodogram's peak by parabolas through ever closer points.
func refineLine(signal []complex128, frequency, step float64) float64 {
	strength := func(f float64) float64 { return powerAt(signal, f) }
	for range 3 {
		below, here, above := strength(frequency-step), strength(frequency), strength(frequency+step)
		if curvature := 2*here - below - above; curvature > 0 {
			frequency += step * max(-1, min(1, (above-below)/(2*curvature)))
		}
		step /= 4
	}
	return frequency
}
