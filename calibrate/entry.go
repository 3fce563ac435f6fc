package calibrate

import (
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Entry is the calibration of one qubit at one sweep point. Get one from a Calibration.
type Entry replay.Sealed[replay.Entry]

// Sweep gives the value of each swept setting, by the name that the file uses.
type Sweep = summary.Sweep

func (e *Entry) open() (*replay.Entry, error) { return replay.Open((*replay.Sealed[replay.Entry])(e)) }

// stored is open for the methods that cannot fail. It is blank for the zero value.
func (e *Entry) stored() *replay.Entry {
	if stored, err := e.open(); err == nil {
		return stored
	}
	return &replay.Entry{}
}

// Qubit is the qubit's name.
func (e *Entry) Qubit() string { return e.stored().Qubit }

// Point is the entry's place along its sweep, counted from 0, with the value of each swept setting.
func (e *Entry) Point() (int, Sweep) { return e.stored().Point, e.stored().Sweep }

// Filters lists the fitted filters, simplest first.
func (e *Entry) Filters() []Filter {
	stored, err := e.open()
	if err != nil {
		return nil
	}
	return stored.Detector.Filters()
}

// T1 is the lifetime under the readout drive, in seconds. It is nil for integrated shots and without a time base.
func (e *Entry) T1() *Estimate { return e.stored().T1 }

// SNR is the paper's: (half the steady separation)² over the noise density, gathered in one T1. It is nil for integrated shots.
func (e *Entry) SNR() *Estimate { return e.stored().SNR }
