package reference

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
)

// band holds the frequencies at which the states differ. The carrier is the strongest, and belongs to the qubit.
type band struct {
	carrier, low, high float64
	qubit              int
}

// multiples lists the ways in which a signal's phase may follow the reference's, the usual one first.
func (s *survey) multiples(carrier float64) []float64 {
	multiples := []float64{1, -1, 0, 0}
	if s.frequency != 0 {
		multiples[2] = carrier / s.frequency
	}
	return multiples
}

// findBand takes at each frequency the greatest contrast that any multiple gives. Without a clear contrast,
// as at a sweep's weakest point, it takes the signal's strongest line, or else the reference's.
func (s *survey) findBand(origin float64) band {
	const weakestLine = 0.1 // of the strongest one's power
	transform := newSpectra(s.samples(), len(s.signal))
	qubits, multiples := len(s.readout.Qubits), len(s.multiples(0))
	contrasts := make([]contrast, transform.count()*qubits*multiples)
	offset := s.meanSignal()
	for _, shot := range s.shots {
		phase := math.Remainder(cmplx.Phase(shot.tone)-origin, 2*math.Pi)
		back := cmplx.Rect(1, -phase)
		for k, z := range transform.of(shot.signal, offset) {
			delayed := z * cmplx.Rect(1, -phase*s.multiples(transform.Freq(k))[2])
			for m, turned := range [...]complex128{z * back, z * cmplx.Conj(back), delayed, z} {
				for q, label := range shot.labels {
					contrasts[(k*qubits+q)*multiples+m].add(label, turned)
				}
			}
		}
	}
	powers := make([]float64, len(contrasts))
	for i := range contrasts {
		if contrasts[i].significance() > clearContrast/2 {
			powers[i] = power(contrasts[i].difference())
		}
	}
	frequencyOf := func(i int) float64 { return transform.Freq(i / qubits / multiples) }
	peak := floats.MaxIdx(powers)
	b := band{carrier: frequencyOf(peak), qubit: peak / multiples % qubits}
	if powers[peak] == 0 {
		b.carrier = strongestLine(s.someRecords(glanceShots, signalOf), len(s.signal), 0)
		if len(s.signal) == 1 && !s.carries(b.carrier) {
			b.carrier = s.frequency
		}
	}
	if math.Abs(b.carrier-s.frequency)*float64(s.samples()) < 1 {
		b.carrier = s.frequency
	}
	b.low, b.high = b.carrier, b.carrier
	for i, p := range powers {
		if f := frequencyOf(i); p > weakestLine*powers[peak] && s.carries(f) {
			b.low = min(b.low, f)
			b.high = max(b.high, f)
		}
	}
	return b
}
