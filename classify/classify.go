// Package classify applies a calibration's filter to shots.
package classify

import (
	"qreplay/calibrate"
	"qreplay/calibrate/pipeline"
)

// Dropped is the state of a shot that is blank, not finite, or far outside the calibration's range.
const Dropped = pipeline.Dropped

type (
	// Call is what a filter makes of one shot.
	Call = pipeline.Call
	// Classifier applies one filter.
	Classifier = pipeline.Classifier
)

// New prepares a filter of the entry. An empty name stands for its best.
func New(entry *calibrate.Entry, filter calibrate.Filter) (*Classifier, error) {
	return pipeline.New(entry, filter)
}
