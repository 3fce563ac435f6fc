package ingest

import (
	"errors"
	"fmt"
	"math"

	"qreplay/ingest/internal/catalog"
)

// Selection says where the shots are. Whatever is left at its zero value is detected.
//
// A selector is DATASET, I_DATASET,Q_DATASET, FILE or FILE:DATASET. A dataset may carry an index, as in data[:,2].
type Selection struct {
	Ground, Excited, Second string // selectors of one prepared state's shots
	Traces                  string // the selector of all shots
	Labels                  string // the dataset of each shot's prepared state

	Sequence     Sequence
	Axes         Axes
	RecordLength int     // samples in a shot, where shots are joined end to end
	Dt           float64 // seconds

	// FollowExternal lets links and storage lead out of the file's folder.
	FollowExternal bool
	// Unlabelled accepts shots whose prepared state is unknown.
	Unlabelled bool
}

// Validate refuses a selection that contradicts itself, whatever the file.
func (s Selection) Validate() error {
	switch byState := s.byState(); {
	case byState && s.Traces != "":
		return errors.New("--traces names all shots, so it cannot go with --ground, --excited or --second: drop one or the other")
	case byState && s.Labels != "":
		return errors.New("--labels has no use with --ground, --excited or --second, which give the state already: use it with --traces")
	case s.Labels != "" && s.Sequence.states() > 1:
		return errors.New("--labels and --sequence both give the prepared states: drop one")
	case byState && !s.Unlabelled && (s.Ground == "" || s.Excited == ""):
		return errors.New("a calibration needs the shots of two states: pass both --ground and --excited")
	case s.RecordLength < 0 || s.RecordLength > catalog.MaxSamples:
		return fmt.Errorf("--record-length must be from 1 to the limit of %d samples", catalog.MaxSamples)
	case s.Dt < 0 || math.IsNaN(s.Dt) || math.IsInf(s.Dt, 0):
		return errors.New("--dt must be a positive time, such as 8ns")
	}
	return nil
}

func (s Selection) byState() bool { return s.Ground != "" || s.Excited != "" || s.Second != "" }
