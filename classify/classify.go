// Package classify applies a calibration's filter to shots. Run streams a whole input and reports on it;
// a Classifier labels shots in memory, as they come.
package classify

import (
	"errors"
	"fmt"

	"qreplay/calibrate"
	"qreplay/internal/reference"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Dropped is the state of a shot that is blank, not finite, or far outside the calibration's range.
const Dropped = 255

// Call is what a filter makes of one shot. Batch also has the filter's own outcome for a leaked shot.
type Call struct {
	// State is 0 for ground, 1 for excited, 2 for the second excited state or leakage, or Dropped.
	State uint8
	// LogOdds is the log-likelihood ratio of excited over ground, for the state at the record's start.
	// It is NaN for a dropped shot.
	LogOdds float32
}

// Classifier applies one filter. It holds scratch space, so each goroutine needs its own.
type Classifier struct {
	format shots.Format
	worker replay.Worker
	judged *replay.Judged
	batch  *Batch
	// reference is nil unless one of the channels is a phase reference.
	reference *reference.Correction
}

// New prepares a filter of the entry. An empty name stands for its best.
func New(entry *calibrate.Entry, filter calibrate.Filter) (*Classifier, error) {
	stored, err := replay.Open((*replay.Sealed[replay.Entry])(entry))
	if err != nil {
		return nil, err
	}
	if filter, err = stored.Filter(filter); err != nil {
		return nil, err
	}
	if err := stored.StandsAlone(); err != nil {
		return nil, err
	}
	info := stored.Detector.Info()
	engine := stored.Detector.Prepare(replay.Task{Filters: []summary.Filter{filter}, LogOdds: true})
	format := shots.Format{Type: shots.Float64, Samples: info.Samples, Channels: info.Channels}
	judgedAs := shots.Float64
	if correction := stored.PhaseReference; correction != nil {
		if correction.Channel == reference.Apart {
			return nil, errors.New("classify: the calibration needs a phase reference beside the shots: use Run, with Selection.Reference")
		}
		format.Channels = 2
		judgedAs = shots.Float32
	}
	return &Classifier{
		format: format, reference: stored.PhaseReference,
		worker: engine.NewWorker(judgedAs),
		judged: &replay.Judged{},
		batch:  &Batch{Series: &Series{states: info.States}},
	}, nil
}

// Classify takes whole shots one after another, in time order with I before Q, in the stored numbers of the calibration.
func (c *Classifier) Classify(values []float64) ([]Call, error) {
	if c == nil || c.worker == nil {
		return nil, errors.New("classify: the classifier is empty: get one from New")
	}
	if len(values)%c.format.Values() != 0 {
		return nil, fmt.Errorf("classify: %d values are no whole number of shots of %d samples on %d channels", len(values), c.format.Samples, c.format.Channels)
	}
	block := shots.Block{Format: c.format, Data: shots.Raw(values)}
	if c.reference != nil {
		block = c.reference.Turn(block)
	}
	c.worker.Judge(c.judged, block, shots.Stream{Shots: block.Len()})
	c.batch.fill(c.judged)
	calls := make([]Call, block.Len())
	for i := range calls {
		calls[i] = Call{State: c.batch.State[i], LogOdds: c.batch.LogOdds[i]}
	}
	return calls, nil
}
