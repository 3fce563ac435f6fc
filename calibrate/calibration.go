// Package calibrate turns ground and excited preparation shots into a model of the readout and fitted filters,
// and keeps them in a calibration file.
//
// The filters are those of Gambetta, Braff, Wallraff, Girvin and Schoelkopf, Phys. Rev. A 76, 012325 (2007),
// extended to a real cavity, correlated noise and imperfect preparation.
package calibrate

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/internal/atomicfile"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Filter names a filter, such as "boxcar" or "bayes". Filters lists them.
type Filter = summary.Filter

// Filters lists the kinds of filter, simplest first.
func Filters() []Filter { return detector.Names() }

// Estimate is a Value with the Low and High ends of its 95% interval. What the data cannot determine is NaN.
type Estimate = summary.Estimate

// Calibration holds an Entry for each qubit and sweep point of one run. Get one from Run or Load.
type Calibration replay.Sealed[replay.Calibration]

func (c *Calibration) open() (*replay.Calibration, error) {
	return replay.Open((*replay.Sealed[replay.Calibration])(c))
}

// Load reads a calibration.json of this or any earlier release.
func Load(path string) (*Calibration, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the calibration %s: %w", path, errors.Unwrap(err))
	}
	stored, err := detector.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return new(Calibration(replay.Seal(stored))), nil
}

// Save writes the calibration, whole or not at all.
func (c *Calibration) Save(path string) error {
	stored, err := c.open()
	if err != nil {
		return err
	}
	return atomicfile.Stream(path, stored.Encode)
}

// Entries lists the entries, by qubit and then by sweep point.
func (c *Calibration) Entries() []*Entry {
	stored, err := c.open()
	if err != nil {
		return nil
	}
	entries := make([]*Entry, len(stored.Entries))
	for i, entry := range stored.Entries {
		entries[i] = new(Entry(replay.Seal(entry)))
	}
	return entries
}

// Recommended returns the entry of a qubit's recommended sweep point, or its only one.
// The name may be empty where there is one qubit.
func (c *Calibration) Recommended(qubit string) (*Entry, error) { return c.Select(qubit, -1) }

// Select returns the entry of one qubit at one sweep point, counted from 0. The name may be empty where there is one qubit.
// A negative point is the recommended one.
func (c *Calibration) Select(qubit string, point int) (*Entry, error) {
	stored, err := c.open()
	if err != nil {
		return nil, err
	}
	switch names := stored.Qubits(); {
	case qubit == "" && len(names) > 1:
		return nil, fmt.Errorf("the calibration holds several qubits: choose one of %q", names)
	case qubit == "":
		qubit = names[0]
	case !slices.Contains(names, qubit):
		return nil, fmt.Errorf("the calibration has no qubit %q: choose one of %q", qubit, names)
	}
	points := 0
	for _, entry := range stored.Entries {
		if entry.Qubit != qubit {
			continue
		}
		if entry.Point == point || point < 0 && entry.Recommended {
			return new(Entry(replay.Seal(entry))), nil
		}
		points++
	}
	return nil, fmt.Errorf("the calibration has no sweep point %d of qubit %q: choose one from 0 to %d", point, qubit, points-1)
}
