package reference

import (
	"math/cmplx"

	"qreplay/internal/shots"
)

// FreePhase reports whether the signal's strongest line has another phase in every shot, all round the circle.
// Its amplitudes then lie on a ring, which is neither the blob of noise nor the few clouds of a qubit's states.
func FreePhase(readout *shots.Readout) (bool, error) {
	const (
		fewestShots = 100
		lineRecords = 64
		// The mean of |z|⁴ over the squared mean of |z|² is 1 on a thin ring, and 2 in Gaussian noise.
		ringKurtosis = 1.5
		// Up to this many clouds show in a harmonic of the phase, whose mean then exceeds mostCoherence.
		harmonics     = 4
		mostCoherence = 0.3
	)
	l := layoutOf(readout, withoutReference)
	total := 0
	for _, stream := range readout.Streams {
		total += stream.Shots
	}
	if total < fewestShots || len(l.signal) == 1 && l.samples() == 1 {
		return false, nil
	}
	s, err := newSurvey(l, surveyShots)
	if err != nil || len(s.shots) < fewestShots {
		return false, err
	}
	offset := s.meanSignal()
	count := complex(float64(len(s.shots)), 0)
	frequency := strongestLine(s.someRecords(lineRecords, signalOf), len(l.signal), offset)
	var squares, fourths float64
	var turns [harmonics]complex128
	for _, shot := range s.shots {
		z := amplitudeAt(shot.signal, frequency, offset)
		squares += power(z)
		fourths += power(z) * power(z)
		for k := range turns {
			turns[k] += cmplx.Rect(1, float64(k+1)*cmplx.Phase(z)) / count
		}
	}
	for _, turn := range turns {
		if cmplx.Abs(turn) > mostCoherence {
			return false, nil
		}
	}
	return fourths*real(count) < ringKurtosis*squares*squares, nil
}
