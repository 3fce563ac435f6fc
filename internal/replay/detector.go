package replay

import (
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Detector turns one qubit's stored shots into states, whether they are traces or integrated shots.
type Detector interface {
	Info() Info
	// Filters lists the fitted filters, simplest first.
	Filters() []summary.Filter
	// Describe tells of one of Filters, for a signal in the given units.
	Describe(filter summary.Filter, units shots.Units) FilterInfo
	// Rescaled is the detector for a file that stores the same signal with another gain and offset.
	Rescaled(from, to shots.Units) (Detector, error)
	// Prepare makes the detector ready for a task.
	Prepare(Task) Engine
}

// Info describes a detector and the shots that it is for.
type Info struct {
	Samples, Channels int
	Live              []int   // the channels that are not constant
	Outputs           int     // 2 where a shot has a place in the I/Q plane, otherwise 1
	Bins              int     // into which the samples are summed
	Carrier           float64 // in cycles per sample
	States            int     // prepared
	// Prior is the probability of the excited state that the thresholds assume. Unbiased ones equalise the two errors.
	Prior    float64
	Unbiased bool
	// Leaks says that the calibration's shots showed a level that nobody prepared.
	Leaks bool
	// Analogue says that values take many levels, and Span is the range of the stored values that pass the screen.
	Analogue bool
	Span     float64
	// DropsRepeats says that more copies of a shot than ChanceRepeats cannot be chance.
	DropsRepeats  bool
	ChanceRepeats uint8
}

// Integrated reports whether shots have no time axis.
func (i Info) Integrated() bool { return i.Samples == 1 }

// FilterInfo describes a fitted filter.
type FilterInfo struct {
	// Start and End bound the samples that it uses.
	Start, End int
	// Threshold and Boundary are those of summary.FilterResult, where the filter has them.
	Threshold *float64
	Boundary  *summary.Boundary
	// Low and High bound the scores that it is expected to give.
	Low, High float64
	// Likelihood marks the model's own filter, whose score plus Shift is the log-likelihood ratio of the preparations.
	Likelihood bool
	Shift      float64
}

// Task says what is wanted of each shot.
type Task struct {
	// Filters are some of the detector's, in its order.
	Filters []summary.Filter
	// Final asks for Verdicts.Final, Initial for Verdicts.Initial, and LogOdds for Calls.LogOdds.
	Final, Initial, LogOdds bool
	// Sums asks for Judged.Sums.
	Sums bool
	// Correction, unless nil, takes the drift out of each shot first.
	Correction Correction
}

// Correction gives the map a·x + b that takes the drift out of a shot at a position from 0 to 1 along its stream.
type Correction func(position float64) (a, b complex128)

// Engine is a detector that is ready for a task. It is safe for concurrent use.
type Engine interface {
	// NewWorker makes the scratch space of one goroutine, for shots that are stored as the given type.
	NewWorker(stored shots.Type) Worker
}

// Worker judges blocks of shots on one goroutine.
type Worker interface {
	// Judge fills in out for a block of a stream. Where the task asks for sums, the caller sets out.Labels first.
	Judge(out *Judged, block shots.Block, stream shots.Stream)
}

// Sums is what a model gathers from labelled shots to sharpen its fit.
type Sums interface {
	// Plus adds a later block's sums, and may change the receiver.
	Plus(Sums) Sums
}
