package reference

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

const (
	// A glance tells whether there is a tone at all. A survey takes more shots, but no more values than surveyValues.
	glanceShots, surveyShots = 16, 768
	surveyValues             = 1 << 20
	// A tone on a real channel makes at least this many turns in a record, and parts from its image by as many.
	leastTurns = 3
)

// survey holds shots from all over a readout.
type survey struct {
	*layout
	shots []surveyed
	// These describe the reference tone, once it has been measured.
	frequency, amplitude float64
}

// surveyed is one shot in the file's unit. A real channel has no imaginary part.
type surveyed struct {
	signal, reference []complex128
	labels            []shots.Label // one for each qubit
	tone              complex128
}

func (l *layout) samples() int { return l.readout.Format.Samples }

// newSurvey takes short runs of shots that are finite and not blank.
func newSurvey(l *layout, wanted int) (*survey, error) {
	s := &survey{layout: l}
	wanted = min(wanted, max(glanceShots, surveyValues/l.samples()))
	streams := l.readout.Streams
	places := 4
	if wanted <= glanceShots {
		places = 1
	}
	run := max(2, wanted/places/len(streams))
	// Of very many streams only some are read. An odd stride meets both states where they take turns.
	stride := len(streams)*run/wanted | 1
	for i := 0; i < len(streams); i += stride {
		r := l.newReader(i)
		for first := 0; first < streams[i].Shots; first += max(run, streams[i].Shots/places+1) {
			count := min(run, streams[i].Shots-first)
			if err := r.load(first, count); err != nil {
				return nil, err
			}
			s.add(r, streams[i], first, count)
		}
	}
	return s, nil
}

func (s *survey) add(r *reader, stream shots.Stream, first, count int) {
	values := make([]float32, s.samples())
	record := func(shot int, channels []channel) []complex128 {
		z := make([]complex128, s.samples())
		for k, c := range channels {
			r.take(values, shot, c, 0, 1)
			for n, v := range values {
				z[n] += complex(float64(v), 0) * [2]complex128{1, 1i}[k]
			}
		}
		return z
	}
	for shot := range count {
		own := surveyed{signal: record(shot, s.signal), reference: record(shot, s.reference), labels: make([]shots.Label, len(s.readout.Qubits))}
		for q := range own.labels {
			stream.Labels(own.labels[q:q+1], first+shot, q)
		}
		written := slices.ContainsFunc(r.block.Shot(shot), func(b byte) bool { return b != 0 })
		if written && own.labels[0] != shots.Skip && iq.Finite(power(mean(own.signal)+mean(own.reference))) {
			s.shots = append(s.shots, own)
		}
	}
}

func mean(values []complex128) (sum complex128) {
	for _, z := range values {
		sum += z
	}
	return sum / complex(float64(len(values)), 0)
}

func (s *survey) meanSignal() (sum complex128) {
	for _, shot := range s.shots {
		sum += mean(shot.signal)
	}
	return sum / complex(float64(len(s.shots)), 0)
}

// spectra transforms records, which it pads so that a line lies near one of its frequencies.
type spectra struct {
	*fourier.CmplxFFT
	padded []complex128
	isReal bool
}

func newSpectra(samples, channels int) *spectra {
	size := 2 << bits.Len(uint(samples-1))
	if samples == 1 {
		size = 1
	}
	return &spectra{CmplxFFT: fourier.NewCmplxFFT(size), padded: make([]complex128, size), isReal: channels == 1}
}

// of is valid until the next call. A real record loses its offset and its negative frequencies.
func (s *spectra) of(record []complex128, offset complex128) []complex128 {
	clear(s.padded)
	if s.isReal {
		offset = mean(record)
	}
	for n, z := range record {
		s.padded[n] = z - offset
	}
	if len(s.padded) > 1 {
		s.padded = fourier.CoefficientsRadix2(s.padded)
	}
	return s.padded[:s.count()]
}

func (s *spectra) count() int {
	if s.isReal {
		return max(1, len(s.padded)/2)
	}
	return len(s.padded)
}

// amplitudeAt is the mean of a record once it has been demodulated at a frequency.
func amplitudeAt(record []complex128, frequency float64, offset complex128) (sum complex128) {
	phasor, turn := complex(1, 0), cmplx.Rect(1, -2*math.Pi*frequency)
	for _, z := range record {
		sum += (z - offset) * phasor
		phasor *= turn
	}
	return sum / complex(float64(len(record)), 0)
}

// strongestLine finds the frequency with the most power in some records, whatever their phases.
func strongestLine(records [][]complex128, channels int, offset complex128) float64 {
	samples := len(records[0])
	if samples == 1 {
		return 0
	}
	transform := newSpectra(samples, channels)
	powers := make([]float64, transform.count())
	for _, record := range records {
		for k, z := range transform.of(record, offset) {
			powers[k] += power(z)
		}
	}
	frequency := transform.Freq(floats.MaxIdx(powers))
	if math.Abs(frequency)*float64(samples) < 1 {
		return 0
	}
	strength := func(f float64) (sum float64) {
		for _, record := range records {
			sum += power(amplitudeAt(record, f, mean(record)))
		}
		return sum
	}
	// Parabolas through ever closer points climb to the peak.
	for step := 1 / float64(transform.Len()); step*float64(samples) > 0.01; step /= 4 {
		below, here, above := strength(frequency-step), strength(frequency), strength(frequency+step)
		if curvature := 2*here - below - above; curvature > 0 {
			frequency += step * max(-1, min(1, (above-below)/(2*curvature)))
		}
	}
	return frequency
}

// someRecords picks a few records from all over the survey.
func (s *survey) someRecords(most int, of func(surveyed) []complex128) (records [][]complex128) {
	for i := 0; i < len(s.shots); i += 1 + len(s.shots)/most {
		records = append(records, of(s.shots[i]))
	}
	return records
}

// carries reports whether a real channel has room for both quadratures at a frequency.
func (l *layout) carries(frequency float64) bool {
	return min(frequency, 1-2*frequency)*float64(l.samples()) >= leastTurns
}

// measure gives each shot the amplitude of its reference at a frequency.
func (s *survey) measure(frequency float64) {
	s.frequency = frequency
	t := newTone(frequency, s.samples(), len(s.reference))
	sizes := []float64{0}
	for i := range s.shots {
		shot := &s.shots[i]
		shot.tone = 0
		for n, z := range shot.reference {
			shot.tone += z * complex(float64(t.re[n]), float64(t.im[n]))
		}
		sizes = append(sizes, cmplx.Abs(shot.tone))
	}
	s.amplitude = iq.Rank(sizes, len(sizes)/2)
}

// findTone measures the reference's strongest line. It reports whether that holds at least a share of the channel's
// power, and has the same amplitude in most shots.
func (s *survey) findTone(leastShare float64) bool {
	const (
		lineRecords = 6
		mostChange  = 0.15 // of the amplitude, in three shots of four
	)
	if len(s.shots) == 0 {
		return false
	}
	isReal := len(s.reference) == 1
	frequency := strongestLine(s.someRecords(lineRecords, referenceOf), len(s.reference), 0)
	if isReal && !s.carries(frequency) {
		return false
	}
	s.measure(frequency)
	steady := 0
	for _, shot := range s.shots {
		var offset complex128
		if frequency != 0 {
			offset = mean(shot.reference)
		}
		var total float64
		for _, z := range shot.reference {
			total += power(z-offset) / float64(s.samples())
		}
		if isReal {
			total *= 2 // A cosine's mean square is half its squared amplitude.
		}
		if power(shot.tone) > leastShare*total && math.Abs(cmplx.Abs(shot.tone)/s.amplitude-1) < mostChange {
			steady++
		}
	}
	return 4*steady >= 3*len(s.shots)
}
