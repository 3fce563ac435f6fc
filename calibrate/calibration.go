// Package calibrate turns ground and excited preparation shots into a model of the readout and fitted filters,
// and keeps them in a calibration file.
//
// The filters are those of Gambetta, Braff, Wallraff, Girvin and Schoelkopf, Phys. Rev. A 76, 012325 (2007),
// extended to a real cavity, correlated noise and imperfect preparation.
package calibrate

import (
	"fmt"
	"slices"

	"qreplay/calibrate/internal/calfile"
	"qreplay/internal/summary"
)

// Filter names a filter: "boxcar", "exponential", "matched", "optimal_linear" or "bayes" for traces,
// and "threshold" or "mixture" for integrated shots.
type Filter = summary.Filter

// Estimate is a Value with the Low and High ends of its 95% interval. What the data cannot determine is NaN.
type Estimate = summary.Estimate

// Calibration holds an Entry for each qubit and sweep point of one run. Get one from Fit or Load.
type Calibration calfile.Sealed[calfile.File]

// Entry is the calibration of one qubit at one sweep point.
type Entry calfile.Sealed[calfile.Entry]

func (c *Calibration) file() *calfile.File { return calfile.Sealed[calfile.File](*c).Open() }
func (e *Entry) stored() *calfile.Entry    { return calfile.Sealed[calfile.Entry](*e).Open() }

// Load reads a calibration.json of this or any earlier release.
func Load(path string) (*Calibration, error) {
	file, err := calfile.Load(path)
	if err != nil {
		return nil, err
	}
	return new(Calibration(calfile.Seal(file))), nil
}

// Save writes the calibration, whole or not at all.
func (c *Calibration) Save(path string) error { return c.file().Save(path) }

// Select returns one qubit's entry. The name may be empty where there is one qubit.
// point counts along the sweep from 0; −1 takes the recommended point, or the only one.
func (c *Calibration) Select(qubit string, point int) (*Entry, error) {
	var names []string
	for _, entry := range c.file().Entries {
		if !slices.Contains(names, entry.Qubit) {
			names = append(names, entry.Qubit)
		}
	}
	switch {
	case qubit == "" && len(names) > 1:
		return nil, fmt.Errorf("the calibration holds several qubits: choose one of %q with --qubit", names)
	case qubit == "":
		qubit = names[0]
	case !slices.Contains(names, qubit):
		return nil, fmt.Errorf("the calibration has no qubit %q: choose one of %q with --qubit", qubit, names)
	}
	points := 0
	for _, entry := range c.file().Entries {
		if entry.Qubit != qubit {
			continue
		}
		if entry.Point == point || point < 0 && entry.Recommended {
			return new(Entry(calfile.Seal(entry))), nil
		}
		points++
	}
	return nil, fmt.Errorf("the calibration has no sweep point %d of qubit %q: choose one from 0 to %d with --point", point, qubit, points-1)
}

// Qubit is the qubit's name.
func (e *Entry) Qubit() string { return e.stored().Qubit }

// Filters lists the fitted filters, simplest first.
func (e *Entry) Filters() []Filter { return e.stored().Detector.Filters() }

// T1 is the lifetime under the readout drive, in seconds. It is nil for integrated shots and without a time base.
func (e *Entry) T1() *Estimate { return e.stored().T1 }

// SNR is the paper's: (half the steady separation)² over the noise density, gathered in one T1. It is nil for integrated shots.
func (e *Entry) SNR() *Estimate { return e.stored().SNR }

// Point is the entry's place along its sweep, counted from 0, with the value of each swept setting.
func (e *Entry) Point() (int, Sweep) { return e.stored().Point, e.stored().Sweep }

// Sweep gives the value of each swept setting, by the name that the file uses.
type Sweep = summary.Sweep
