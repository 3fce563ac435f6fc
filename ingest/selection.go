package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"qreplay/ingest/internal/catalog"
)

// Selection says where the shots are. Whatever is left at its zero value is detected.
//
// A selector is DATASET, I_DATASET,Q_DATASET, FILE or FILE:DATASET. A dataset may carry an index, as in data[:,2], and
// a table's column is DATASET/COLUMN. FILE may be a folder, and a star in a name matches any text: the parts that result
// are joined in natural order. [Join] makes one selector of several.
type Selection struct {
	Ground, Excited, Second string // selectors of one prepared state's shots
	Traces                  string // the selector of all shots
	Labels                  string // the dataset of each shot's prepared state
	// Selectors of heralds that lie apart from their shots, one for each shot: of all shots, or of one state's.
	Herald, HeraldGround, HeraldExcited string
	// Reference says where the tone lies that gives each shot its phase.
	Reference Reference

	Sequence     Sequence
	Axes         Axes
	RecordLength int     // samples in a shot, where shots are joined end to end
	Dt           float64 // seconds

	// FollowExternal lets links and storage lead out of the file's folder.
	FollowExternal bool
	// Unlabelled accepts shots whose prepared state is unknown.
	Unlabelled bool
}

// partSeparator is in no name of a file or a dataset.
const partSeparator = "\x00"

// Join is a selector of the shots of several others, in the given order.
func Join(selectors ...string) string { return strings.Join(selectors, partSeparator) }

// partsOf undoes Join. An empty selector has no parts.
func partsOf(selector string) []string {
	if selector == "" {
		return nil
	}
	return strings.Split(selector, partSeparator)
}

// Validate refuses a selection that contradicts itself, whatever the file.
func (s Selection) Validate() error {
	heraldsByState := s.HeraldGround != "" || s.HeraldExcited != ""
	switch byState := s.byState(); {
	case byState && s.Traces != "":
		return errors.New("Selection.Traces names all shots, so it cannot go with Selection.Ground, Selection.Excited or Selection.Second: drop one or the other")
	case byState && s.Labels != "":
		return errors.New("Selection.Labels has no use with Selection.Ground, Selection.Excited or Selection.Second, which give the state already: use it with Selection.Traces")
	case s.Labels != "" && s.Sequence.states() > 1:
		return errors.New("Selection.Labels and Selection.Sequence both give the prepared states: drop one")
	case byState && !s.Unlabelled && (s.Ground == "" || s.Excited == ""):
		return errors.New("a calibration needs the shots of two states: pass both Selection.Ground and Selection.Excited")
	case s.Herald != "" && (byState || heraldsByState):
		return errors.New("Selection.Herald names the heralds of all shots: for one state's, use Selection.HeraldGround and Selection.HeraldExcited alone")
	case heraldsByState && !s.Unlabelled && (s.HeraldGround == "" || s.HeraldExcited == ""):
		return errors.New("heralding needs the heralds of both states: pass both Selection.HeraldGround and Selection.HeraldExcited")
	case (s.Herald != "" || heraldsByState) && s.Sequence.hasHeralds():
		return errors.New("the heralds cannot lie both apart and among the shots: drop the h from Selection.Sequence")
	case s.RecordLength < 0 || s.RecordLength > catalog.MaxSamples:
		return fmt.Errorf("Selection.RecordLength must be from 1 to the limit of %d samples", catalog.MaxSamples)
	case s.Dt < 0 || math.IsNaN(s.Dt) || math.IsInf(s.Dt, 0):
		return errors.New("Selection.Dt must be a positive time, such as 8ns")
	}
	return cmp.Or(s.Axes.check(), s.Sequence.check(), s.Reference.check())
}

func (s Selection) byState() bool { return s.Ground != "" || s.Excited != "" || s.Second != "" }

// ofState is the field that selects one state's shots.
func (s *Selection) ofState(state Label) *string {
	return []*string{&s.Ground, &s.Excited, &s.Second}[state]
}

// stateField is the name of that field, for messages.
func stateField(state Label) string {
	return []string{"Selection.Ground", "Selection.Excited", "Selection.Second"}[state]
}
