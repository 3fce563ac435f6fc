// Package calfile is the format of calibration.json.
package calfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"qreplay/calibrate/internal/detector"
	"qreplay/internal/atomicfile"
	"qreplay/internal/crosstalk"
	"qreplay/internal/drift"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Format is the version of calibration.json that this release writes.
const Format = 1

// File is a stored calibration.
type File struct {
	Format  int      `json:"format"`
	Entries []*Entry `json:"calibrations"`
}

// Entry is the calibration of one qubit at one sweep point.
type Entry struct {
	File        string        `json:"file"`
	Qubit       string        `json:"qubit"`
	Sweep       summary.Sweep `json:"sweep"`
	Point       int           `json:"point"`
	Recommended bool          `json:"recommended"`
	// Line is shared by the qubits that were read at once, in the same shots.
	Line  int            `json:"line"`
	Dt    float64        `json:"dt_s"` // 0 without a time base
	Units shots.Units    `json:"units"`
	Best  summary.Filter `json:"best"`
	summary.Device

	// Crosstalk is taken out of the shots before the detector sees them.
	Crosstalk []crosstalk.Term   `json:"crosstalk,omitempty"`
	Detector  *detector.Detector `json:"detector"`
	// Mean is the average of the stored values less the centre, midway between ground and excited,
	// and SampleVariance the noise on one of them. They serve weights that vary within the detector's bins.
	Mean           []float32 `json:"mean_record"`
	SampleVariance float64   `json:"sample_variance"`
	// Reference describes the shots as each filter sorted them, to tell when the calibration has gone stale.
	Reference map[summary.Filter]*drift.Moments `json:"reference,omitempty"`
}

// Parse reads and checks a calibration.
func Parse(data []byte) (*File, error) {
	var header struct{ Format int }
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, fmt.Errorf("it is not a calibration (%w): make one with `qreplay calibrate`", err)
	}
	if header.Format > Format {
		return nil, fmt.Errorf("it has format %d, and this qreplay reads up to %d: upgrade qreplay", header.Format, Format)
	}
	var file File
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, fmt.Errorf("it is damaged (%w): calibrate again", err)
	}
	if header.Format < 1 || len(file.Entries) == 0 {
		return nil, errors.New("it holds no calibration: pass the calibration.json that analyze or calibrate wrote")
	}
	for i, entry := range file.Entries {
		if err := entry.validate(); err != nil {
			return nil, fmt.Errorf("its calibration %d is damaged (%w): calibrate again", i+1, err)
		}
	}
	return &file, nil
}

func (e *Entry) validate() error {
	if e == nil {
		return errors.New("it is empty")
	}
	if err := e.Detector.Validate(); err != nil {
		return err
	}
	front := e.Detector.Front
	switch {
	case e.Dt < 0 || e.SampleVariance < 0 || e.Units.Gain[0] == 0 || front.Channels == 2 && e.Units.Gain[1] == 0:
		return errors.New("its time base, noise or units are impossible")
	case e.Crosstalk != nil && front.Samples > 1:
		return errors.New("it takes crosstalk out of traces")
	case len(e.Mean) != front.Samples*front.Channels:
		return errors.New("its mean record has the wrong length")
	}
	for _, moments := range e.Reference {
		if moments == nil {
			return errors.New("its reference is empty")
		}
		if err := moments.Validate(); err != nil {
			return err
		}
	}
	_, err := e.Filter("")
	return err
}

// Filter checks that the entry has a filter. An empty name stands for its best.
func (e *Entry) Filter(name summary.Filter) (summary.Filter, error) {
	if name == "" {
		name = e.Best
	}
	for _, have := range e.Detector.Filters() {
		if have == name {
			return name, nil
		}
	}
	return "", fmt.Errorf("the calibration has no filter %q: choose one of %s", name, e.Detector.Filters())
}

// StandsAlone is an error if the entry's filters need the shots of other qubits.
func (e *Entry) StandsAlone() error {
	if len(e.Crosstalk) > 0 {
		return fmt.Errorf("the filters of qubit %q need the shots of %q too, to take out its crosstalk: calibrate with --keep-crosstalk", e.Qubit, e.Crosstalk[0].Qubit)
	}
	return nil
}

// Load reads a calibration file. Its errors name the file.
func Load(path string) (*File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the calibration %s: %w", path, errors.Unwrap(err))
	}
	file, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// Save writes the file atomically.
func (f *File) Save(path string) error {
	data, err := json.Marshal(f)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.Write(path, append(data, '\n'))
}

// Sealed holds a value for a public type, which thereby exports none of this format.
// Only packages that can name Sealed can convert to it and look inside.
type Sealed[T any] struct{ inside *T }

// Seal wraps a value.
func Seal[T any](inside *T) Sealed[T] { return Sealed[T]{inside} }

// Open unwraps it.
func (s Sealed[T]) Open() *T { return s.inside }
