// Package reference turns each shot back by the phase of a reference tone that was recorded with it.
// It acts on the source of shots, so that every later stage sees a record with a steady phase.
package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"qreplay/internal/shots"
)

// Apart is the Channel of a reference that lies in a dataset of its own.
const Apart = -1

// Correction says where the reference is and how to apply it. Signals are in the file's unit, and frequencies in cycles per sample.
type Correction struct {
	// Channel is the one of a shot's two that holds the reference, or Apart.
	Channel   int     `json:"channel"`
	Frequency float64 `json:"frequency_cycles_per_sample"`
	Amplitude float64 `json:"amplitude"`
	// A shot is turned back by Multiple·(its reference's phase − Origin). Multiple is 1 where signal and reference share
	// an oscillator, −1 where they are opposite sidebands, and the ratio of their frequencies where they share a delay.
	Origin   float64 `json:"origin_rad"`
	Multiple float64 `json:"multiple"`
	// Centre is the signal's offset, about which it is turned.
	Centre [2]float64 `json:"centre"`
	// Units are those of the calibration's shots as they were recorded.
	Units shots.Units `json:"recorded_units"`
	// Quadrature is set for a real signal.
	Quadrature *Hilbert `json:"quadrature,omitempty"`
	// Uncorrected is the F of the linear weights on the calibration's shots as they were recorded.
	Uncorrected *float64 `json:"uncorrected_fidelity,omitempty"`
}

// Validate checks a correction that was read from a file, for a signal of the given shape.
func (c *Correction) Validate(samples, channels int) error {
	switch {
	case c.Channel < Apart || c.Channel > 1 || c.Channel != Apart && channels != 1 || !(c.Amplitude > 0) || c.Units.Gain[0] == 0:
		return errors.New("its phase reference is impossible")
	case (channels == 1) != (c.Quadrature != nil), channels == 1 && !c.Quadrature.fits(samples):
		return errors.New("its phase reference does not fit its record")
	}
	return nil
}

// Place names where the reference lies.
func (c *Correction) Place() string { return placeOf(c.Channel) }

func placeOf(channel int) string {
	if channel == Apart {
		return "a dataset beside the shots"
	}
	return fmt.Sprint("channel ", channel)
}

// Idle is the correction that takes the reference away and turns nothing.
func (c *Correction) Idle() *Correction {
	idle := *c
	idle.Multiple = 0
	return &idle
}

// Apply returns the readout of the signal alone, with each shot turned back. Its shots are float32 about the signal's
// offset, on the scale of the stored numbers. A shot without the tone has no phase, and comes out blank.
// A nil correction changes nothing.
func (c *Correction) Apply(readout *shots.Readout) *shots.Readout {
	if c == nil {
		return readout
	}
	l := layoutOf(readout, c.Channel)
	turned := *readout
	turned.Reference = shots.Reference{}
	turned.Format = shots.Format{Type: shots.Float32, Samples: readout.Format.Samples, Channels: len(l.signal)}
	turned.Units = shots.Units{Name: readout.Units.Name, Gain: [2]float64{1, 1}}
	for k := range l.signal {
		turned.Units.Gain[k] = l.scale
		turned.Units.Offset[k] = c.Centre[k]
	}
	tone := newTone(c.Frequency, readout.Format.Samples, len(l.reference))
	turned.Streams = slices.Clone(readout.Streams)
	for i := range turned.Streams {
		turned.Streams[i].NewReader = func() shots.Reader {
			r := &turner{Correction: c, reader: l.newReader(i), tone: tone, format: turned.Format}
			return r.read
		}
	}
	return &turned
}

// Turn is Apply for shots in memory that hold their reference as a channel, in the calibration's stored numbers.
func (c *Correction) Turn(block shots.Block) shots.Block {
	readout := &shots.Readout{Format: block.Format, Units: c.Units, Streams: shots.InMemory([]shots.Block{block}).Streams}
	turned, _ := c.Apply(readout).Streams[0].NewReader()(0, block.Len()) // Reading from memory cannot fail.
	return turned
}

// Match checks that a readout holds the reference that a calibration needs, and was not said to hold another.
func (c *Correction) Match(readout *shots.Readout) error {
	choice := readout.Reference.Choice
	channel, stated := statedChannel(choice)
	switch {
	case c == nil && stated:
		return errors.New("the calibration was made without a phase reference: leave Selection.Reference out, or calibrate with it")
	case c == nil:
		return nil
	case choice == shots.NoReference || stated && channel != c.Channel:
		return fmt.Errorf("the calibration takes each shot's phase from %s: leave Selection.Reference out, or calibrate with the same one", c.Place())
	case c.Channel == Apart && readout.Reference.Name == "":
		return errors.New("the calibration takes each shot's phase from a reference beside the shots: name it with Selection.Reference")
	case c.Channel != Apart && readout.Format.Channels != 2 && readout.Reference.Name != "":
		return fmt.Errorf("its reference lies in %s, and the calibration's in %s: name both datasets as the two channels, joined by a comma", readout.Reference.Name, c.Place())
	case c.Channel != Apart && readout.Format.Channels != 2:
		return fmt.Errorf("it has one channel, and the calibration takes each shot's phase from %s: record the reference too", c.Place())
	case (len(layoutOf(readout, c.Channel).signal) == 1) != (c.Quadrature != nil):
		return errors.New("its signal has other channels than the calibration's: calibrate on shots recorded in the same way")
	case c.Quadrature != nil && !c.Quadrature.fits(readout.Format.Samples):
		return errors.New("its records are shorter than the calibration's: calibrate on shots recorded in the same way")
	}
	s, err := newSurvey(layoutOf(readout, c.Channel), glanceShots)
	if err != nil {
		return err
	}
	s.measure(c.Frequency)
	if len(s.shots) > 0 && s.amplitude < weakestTone*c.Amplitude {
		return fmt.Errorf("the calibration's reference tone is missing from %s: check that it was on, at the same frequency and on the same channel", c.Place())
	}
	return nil
}

// statedChannel is where the user says that the reference lies, if anywhere.
func statedChannel(choice shots.ReferenceChoice) (channel int, stated bool) {
	switch choice {
	case shots.ReferenceOnChannel0:
		return 0, true
	case shots.ReferenceOnChannel1:
		return 1, true
	}
	return Apart, choice == shots.ReferenceApart
}

// Sentence states the correction among a result's assumptions.
func (c *Correction) Sentence(readout *shots.Readout) string {
	dt := readout.Dt
	place := c.Place()
	if c.Channel == Apart {
		place = readout.Reference.Name
	}
	tone := "a steady tone"
	switch {
	case c.Frequency != 0 && dt > 0:
		tone += fmt.Sprintf(" at %.4g MHz", c.Frequency/dt/1e6)
	case c.Frequency != 0:
		tone += fmt.Sprintf(" of %.4g cycles a sample", c.Frequency)
	}
	by := "that tone's"
	if c.Multiple != 1 {
		by = fmt.Sprintf("%.3g times that tone's", c.Multiple)
	}
	return fmt.Sprintf("The phase reference is %s, which holds %s. Each shot's phase was corrected by %s before any filter; --reference none turns that off.", place, tone, by)
}

// angle is how far a shot is turned back, given the phase of its reference.
func (c *Correction) angle(phase float64) float64 {
	return c.Multiple * math.Remainder(phase-c.Origin, 2*math.Pi)
}

// Caveat says that weights from a calibration with this correction, which may be nil, do not carry it.
func (c *Correction) Caveat() string {
	if c == nil {
		return ""
	}
	caveat := fmt.Sprintf("the weights are for the signal alone, after each shot's phase was corrected by the reference (%s), which works offline only", c.Place())
	if c.Uncorrected != nil {
		caveat += fmt.Sprintf(". Without that correction, as on a controller, the optimal weights get F = %.1f%% on the calibration's shots", 100**c.Uncorrected)
	}
	return caveat
}
