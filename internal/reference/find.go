package reference

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

// Found is a reference with what was seen of it.
type Found struct {
	*Correction
	// Phases are the angles by which a sample of the shots is turned back.
	Phases []float64

	unsteadiness float64
}

const (
	// A tone that nobody named as the reference holds this share of its channel's power. A spur on an idle input does not.
	leastToneShare = 0.3
	// Noise gives the contrast at any one frequency a power of about 1 on this scale, which clearContrast far exceeds.
	clearContrast = 40
)

// Find looks for a readout's reference, or checks the one that was named. It returns nil where there is none.
func Find(readout *shots.Readout) (*Found, error) {
	choice := readout.Reference.Choice
	channel, stated := statedChannel(choice)
	twoTraces := readout.Format.Channels == 2 && readout.Format.Samples > 1
	var places []int
	switch {
	case choice == shots.NoReference:
	case stated && channel != Apart && !twoTraces:
		return nil, fmt.Errorf("Selection.Reference names channel %d, which needs traces on two channels: leave it out, or name the reference's own dataset", channel)
	case stated:
		places = []int{channel}
	case readout.Reference.Name != "":
		places = []int{Apart}
	case twoTraces:
		places = []int{1, 0}
	}
	var best *Found
	for _, place := range places {
		found, err := findAt(layoutOf(readout, place), place, stated)
		switch reason, refused := errors.AsType[refusal](err); {
		case refused && stated:
			return nil, fmt.Errorf("%s cannot be the phase reference, since %w: check Selection.Reference", placeOf(place), reason)
		case refused:
		case err != nil:
			return nil, err
		// Where the states differ in phase alone, either channel could serve the other. The signal is the one that rings up.
		case best == nil || found.unsteadiness < best.unsteadiness:
			best = found
		}
	}
	return best, nil
}

// refusal says why a channel is no reference.
type refusal string

func (r refusal) Error() string { return string(r) }

func findAt(l *layout, place int, stated bool) (*Found, error) {
	share := leastToneShare
	if stated || place == Apart {
		share = 0
	}
	var s *survey
	for _, wanted := range []int{glanceShots, surveyShots} {
		var err error
		if s, err = newSurvey(l, wanted); err != nil {
			return nil, err
		}
		if len(s.shots) == 0 && wanted == glanceShots {
			continue
		}
		if !s.findTone(share) {
			return nil, refusal("it holds no steady tone of a few turns or more")
		}
		if !stated && place != Apart && s.inQuadrature() {
			return nil, refusal("the two channels are I and Q")
		}
	}
	s.shots = slices.DeleteFunc(s.shots, func(shot surveyed) bool { return cmplx.Abs(shot.tone) < weakestTone*s.amplitude })
	c := &Correction{Channel: place, Frequency: s.frequency, Amplitude: s.amplitude, Origin: s.meanPhase(), Multiple: 1, Units: l.readout.Units}
	band := s.findBand(c.Origin)
	if len(s.signal) == 1 {
		if !s.carries(band.carrier) {
			return nil, refusal("the signal is one channel without a carrier, which has no phase to turn")
		}
		c.Quadrature = newHilbert(band.carrier, band.low, band.high)
	}
	remaining := s.chooseMultiple(c, band.carrier)
	if !stated {
		if err := s.confirm(c, band, remaining); err != nil {
			return nil, err
		}
	}
	found := &Found{Correction: c, Phases: s.angles(c), unsteadiness: s.unsteadiness()}
	c.Centre = s.centre(found.Phases)
	return found, nil
}

// inQuadrature reports whether in nearly every shot the other channel has the same tone a quarter turn away, as I and Q do.
// It spares most records of I and Q the full survey.
func (s *survey) inQuadrature() bool {
	const tolerance = 0.1
	matching := 0
	for _, shot := range s.shots {
		ratio := 2 * amplitudeAt(shot.signal, s.frequency, mean(shot.signal)) / shot.tone
		if min(cmplx.Abs(ratio-1i), cmplx.Abs(ratio+1i)) < tolerance {
			matching++
		}
	}
	return 10*matching >= 9*len(s.shots)
}

// unsteadiness is the mean squared change of the tone along the record, relative to its amplitude.
// The parts are short, so that a cavity's ring-up shows, but each holds enough turns to give an amplitude.
func (s *survey) unsteadiness() (sum float64) {
	const fewestParts, mostParts = 3, 16
	turns := min(s.frequency, 1-2*s.frequency) * float64(s.samples())
	parts := max(fewestParts, min(mostParts, int(turns/leastTurns)))
	length := s.samples() / parts
	for start := 0; length > 0 && start+length <= s.samples(); start += length {
		var part complex128
		for _, shot := range s.shots {
			part += 2 * amplitudeAt(shot.reference[start:start+length], s.frequency, mean(shot.reference)) / shot.tone
		}
		sum += power(part*cmplx.Rect(1/float64(len(s.shots)), -2*math.Pi*s.frequency*float64(start))-1) / float64(parts)
	}
	return sum
}

func (s *survey) meanPhase() float64 {
	var sum complex128
	for _, shot := range s.shots {
		sum += shot.tone
	}
	return cmplx.Phase(sum)
}

func (s *survey) angles(c *Correction) []float64 {
	angles := make([]float64, len(s.shots))
	for i, shot := range s.shots {
		angles[i] = c.angle(cmplx.Phase(shot.tone))
	}
	return angles
}

// amplitudes demodulates a part of each shot, and turns it back. On a carrier each shot gives its own offset.
func (s *survey) amplitudes(c *Correction, frequency float64, of func(surveyed) []complex128, offset complex128) []complex128 {
	amplitudes := make([]complex128, len(s.shots))
	for i, angle := range s.angles(c) {
		record := of(s.shots[i])
		if frequency != 0 {
			offset = mean(record)
		}
		amplitudes[i] = amplitudeAt(record, frequency, offset) * cmplx.Rect(1, -angle)
	}
	return amplitudes
}

func (s *survey) signalAmplitudes(c *Correction, frequency float64) []complex128 {
	centre := s.centre(s.angles(c))
	return s.amplitudes(c, frequency, signalOf, complex(centre[0], centre[1]))
}

func signalOf(shot surveyed) []complex128    { return shot.signal }
func referenceOf(shot surveyed) []complex128 { return shot.reference }

// chooseMultiple takes the multiple that leaves each state's shots closest together, or 1 if none is clearly better.
// It returns that scatter over the one without a correction.
func (s *survey) chooseMultiple(c *Correction, carrier float64) (remaining float64) {
	const clearly, wholeWithin = 0.9, 0.1
	scatter := func(multiple float64) float64 {
		trial := *c
		trial.Multiple = multiple
		var states contrast
		for i, z := range s.signalAmplitudes(&trial, carrier) {
			states.add(s.shots[i].labels[0], z)
		}
		return states.scatter()
	}
	least := scatter(1)
	for _, multiple := range s.multiples(carrier) {
		if whole := math.Round(multiple); math.Abs(multiple-whole) < wholeWithin {
			multiple = whole
		}
		if own := scatter(multiple); multiple != 0 && own < clearly*least {
			c.Multiple = multiple
			least = own
		}
	}
	return least / scatter(0)
}

// confirm refuses a tone that nobody named, unless it behaves as a reference does.
// I and Q show the same contrast however they are turned, whereas a reference shows none.
func (s *survey) confirm(c *Correction, b band, remaining float64) error {
	const (
		helpful, harmful = 0.9, 1.1 // scatter, over that without the correction
		fainter          = 8        // in power
		negligible       = 0.03     // in amplitude
		ringsUp          = 0.01     // unsteadiness
	)
	// Where the correction changes little, only a continuous tone at the signal's frequency is taken for a reference.
	// A pulse that rings up is the readout of another qubit.
	looksLikeOne := c.Channel == Apart || b.carrier == s.frequency && s.unsteadiness() < ringsUp
	if remaining > harmful || remaining > helpful && !looksLikeOne {
		return refusal("the signal's phase does not follow it")
	}
	contrastOf := func(amplitudes []complex128) (states contrast) {
		for i, z := range amplitudes {
			states.add(s.shots[i].labels[b.qubit], z)
		}
		return states
	}
	signal := contrastOf(s.signalAmplitudes(c, b.carrier))
	own := contrastOf(s.amplitudes(c, b.carrier, referenceOf, 0))
	// A real tone's image leaks into its amplitude by up to about this much, which is no contrast.
	image := cmplx.Abs(signal.mean(shots.Ground)) / (math.Pi * float64(s.samples()) * min(b.carrier, 0.5-b.carrier))
	// A very clean reference resolves its own slow drift, and what it picks up of the signal.
	tiny := cmplx.Abs(own.difference()) < negligible*min(s.amplitude, 3*cmplx.Abs(signal.difference()))
	faint := own.significance() < max(signal.significance(), clearContrast)/fainter
	switch {
	case c.Channel != Apart && (signal.significance() < clearContrast || cmplx.Abs(signal.difference()) < image):
		return refusal("the other channel shows no contrast with it")
	case !faint && !tiny:
		return refusal("it differs between the states")
	}
	return nil
}

// centre finds the offset c in the shots' means, which are c + m·exp(i·angle) with one m for each preparation.
func (s *survey) centre(angles []float64) [2]float64 {
	if len(s.signal) == 1 {
		means := make([]float64, len(s.shots))
		for i, shot := range s.shots {
			means[i] = real(mean(shot.signal))
		}
		return [2]float64{iq.Rank(means, len(means)/2)}
	}
	type sums struct{ count, turn, turned complex128 }
	var byLabel [256]sums
	var total complex128
	for i, shot := range s.shots {
		z, back := mean(shot.signal), cmplx.Rect(1, -angles[i])
		own := &byLabel[shot.labels[0]]
		own.count++
		own.turn += back
		own.turned += z * back
		total += z
	}
	// Where the phase hardly moves, the centre hardly matters, and this draws it to 0.
	const ridge = 1e-4
	weight := complex((1+ridge)*float64(len(s.shots)), 0)
	for _, own := range byLabel {
		if own.count != 0 {
			total -= cmplx.Conj(own.turn) * own.turned / own.count
			weight -= cmplx.Conj(own.turn) * own.turn / own.count
		}
	}
	return [2]float64{real(total / weight), imag(total / weight)}
}
