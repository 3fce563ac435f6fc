package reference

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Hilbert is a filter that delays the tones of a real signal by a quarter turn:
// H[n] = Σ Taps[k]·(x[n − lag] − x[n + lag]), with lag = (2k + 1)·Step.
// Then x·cos φ + H·sin φ is the signal turned back by φ. Step is about a quarter of the carrier's period,
// so a few taps serve any carrier. The gain is near 1 at most frequencies, so white noise stays white.
type Hilbert struct {
	Carrier float64   `json:"carrier_cycles_per_sample"`
	Step    int       `json:"step"`
	Taps    []float64 `json:"taps"`
}

const (
	fewestTaps, mostTaps = 6, 32
	// The filter is exact over the tones, and this share of the way from them to the edges of its band.
	bandMargin = 0.4
	// An error there counts this many times as much as one elsewhere.
	bandWeight = 100
)

// newHilbert designs the filter for tones from low to high, of which the carrier is the strongest.
func newHilbert(carrier, low, high float64) *Hilbert {
	const points = 256
	h := &Hilbert{Carrier: carrier, Step: max(1, int(math.Round(0.5/(low+high))))}
	// The band runs from u = 0 to 1 in u = 2·Step·f, and the response is symmetric about its middle.
	edge := min(2*float64(h.Step)*low, 1-2*float64(h.Step)*high) * (1 - bandMargin)
	taps := min(mostTaps, max(fewestTaps, int(1/max(edge, 1e-3))))
	terms := mat.NewDense(points, taps, nil)
	wanted := mat.NewVecDense(points, nil)
	for i := range points {
		u := (float64(i) + 0.5) / points / 2
		weight := 1.0
		if u >= edge {
			weight = bandWeight
		}
		wanted.SetVec(i, weight)
		for k := range taps {
			terms.Set(i, k, weight*2*math.Sin(math.Pi*u*float64(2*k+1)))
		}
	}
	var solved mat.VecDense
	_ = solved.SolveVec(terms, wanted) // The sines are orthogonal but for the weights, so this is well conditioned.
	h.Taps = solved.RawVector().Data
	return h
}

// reach is how far the filter looks to either side.
func (h *Hilbert) reach() int { return (2*len(h.Taps) - 1) * h.Step }

func (h *Hilbert) fits(samples int) bool {
	return len(h.Taps) > 0 && len(h.Taps) <= mostTaps && h.Step > 0 && h.Step < samples && h.Carrier > 0 && h.Carrier < 0.5
}

// shifter turns real records, on one goroutine.
type shifter struct {
	*Hilbert
	// record lies in the middle of padded.
	padded, record []float32
	// The filter's reach past each end is filled with the carrier, as it is fitted to the samples at that end.
	end  tone
	wave []complex128 // the carrier, from the start of the reach before a fitted stretch to the end of that after it
}

func (h *Hilbert) newShifter(samples int) *shifter {
	// The carrier must part from the offset and from its image by two turns.
	fitted := min(samples, int(math.Ceil(2/min(h.Carrier, 1-2*h.Carrier))))
	reach := h.reach()
	s := &shifter{Hilbert: h, padded: make([]float32, samples+2*reach), end: newTone(h.Carrier, fitted, 1)}
	s.record = s.padded[reach : reach+samples]
	for n := -reach; n < fitted+reach; n++ {
		s.wave = append(s.wave, cmplx.Rect(1, 2*math.Pi*h.Carrier*float64(n)))
	}
	return s
}

// turn sets dst to the record turned back by an angle.
func (s *shifter) turn(dst []float32, angle float64) {
	reach, fitted := s.reach(), len(s.end.re)
	before := s.end.of(s.record[:fitted])
	after := s.end.of(s.record[len(dst)-fitted:])
	for n := range reach {
		s.padded[n] = float32(real(before * s.wave[n]))
		s.padded[reach+len(dst)+n] = float32(real(after * s.wave[reach+fitted+n]))
	}
	sin, cos := math.Sincos(angle)
	clear(dst)
	addScaled(dst, cos, s.record)
	for k, tap := range s.Taps {
		lag := (2*k + 1) * s.Step
		addScaled(dst, sin*tap, s.padded[reach-lag:])
		addScaled(dst, -sin*tap, s.padded[reach+lag:])
	}
}
