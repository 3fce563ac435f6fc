package detector

import (
	"encoding/json"
	"errors"
	"fmt"

	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Format is the version of calibration.json that this release writes. Format 1 has no general model of traces,
// and none of the filters that are kept apart from the linear ones.
const Format = 2

// Of is the detector of an entry that was fitted or parsed here.
func Of(entry *replay.Entry) *Detector { return entry.Detector.(*Detector) }

// storedEntry tells the JSON decoder which type stands behind the entry's interface.
type storedEntry struct {
	replay.Entry
	Detector *Detector `json:"detector"`
}

// Parse reads and checks a calibration.json.
func Parse(data []byte) (*replay.Calibration, error) {
	var header struct{ Format int }
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, fmt.Errorf("it is not a calibration (%w): make one with `qreplay calibrate`", err)
	}
	if header.Format > Format {
		return nil, fmt.Errorf("it has format %d, and this qreplay reads up to %d: upgrade qreplay", header.Format, Format)
	}
	var stored struct {
		Entries []*storedEntry `json:"calibrations"`
	}
	if err := json.Unmarshal(data, &stored); err != nil {
		return nil, fmt.Errorf("it is damaged (%w): calibrate again", err)
	}
	if header.Format < 1 || len(stored.Entries) == 0 {
		return nil, errors.New("it holds no calibration: pass the calibration.json that analyze or calibrate wrote")
	}
	calibration := &replay.Calibration{Format: header.Format}
	for i, entry := range stored.Entries {
		if err := entry.complete(); err != nil {
			return nil, fmt.Errorf("its calibration %d is damaged (%w): calibrate again", i+1, err)
		}
		calibration.Entries = append(calibration.Entries, &entry.Entry)
	}
	return calibration, nil
}

// complete checks the entry, and gives it its detector.
func (e *storedEntry) complete() error {
	if e == nil {
		return errors.New("it is empty")
	}
	if err := e.Detector.Validate(); err != nil {
		return err
	}
	e.Entry.Detector = e.Detector
	front := e.Detector.Front
	switch {
	case e.Dt < 0 || e.SampleVariance < 0 || e.Units.Gain[0] == 0 || front.Channels == 2 && e.Units.Gain[1] == 0:
		return errors.New("its time base, noise or units are impossible")
	case e.Crosstalk != nil && front.Samples > 1:
		return errors.New("it takes crosstalk out of traces")
	case len(e.Mean) != front.Samples*front.Channels:
		return errors.New("its mean record has the wrong length")
	}
	if e.PhaseReference != nil {
		if err := e.PhaseReference.Validate(front.Samples, front.Channels); err != nil {
			return err
		}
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

// Stored holds filters that are kept in calibration.json as their own JSON.
type Stored map[summary.Filter]Filter

// UnmarshalJSON reads each filter into the type that its method gives.
func (s *Stored) UnmarshalJSON(data []byte) error {
	var raw map[summary.Filter]json.RawMessage
	if err := json.Unmarshal(data, &raw); err != nil {
		return err
	}
	*s = Stored{}
	for name, parameters := range raw {
		method, _ := methodOf(name)
		if method < 0 || methods[method].Blank == nil {
			return fmt.Errorf("its filter %q is of no known kind", name)
		}
		filter := methods[method].Blank()
		if err := json.Unmarshal(parameters, filter); err != nil {
			return fmt.Errorf("filter %s: %w", name, err)
		}
		(*s)[name] = filter
	}
	return nil
}
