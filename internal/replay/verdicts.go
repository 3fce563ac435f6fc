package replay

import (
	"cmp"
	"slices"

	"qreplay/internal/shots"
)

// Calls is what one filter makes of consecutive shots.
type Calls struct {
	// Score is positive for excited rather than ground: in σ for a linear filter, and in log-odds otherwise.
	Score []float32
	// Outcome is the choice among the prepared states.
	Outcome []uint8
	// LogOdds is the log-likelihood ratio of excited over ground, for the state at the record's start.
	// It is set only where the task asks for it.
	LogOdds []float32
}

// Verdicts is what a detector makes of consecutive shots.
type Verdicts struct {
	Calls []Calls // for each filter of the task
	// Final is the likeliest state at the record's end. It is 0 where it is not known.
	Final []uint8
	// Leaked says that the model finds the shot in a level that nobody prepared.
	Leaked []bool
	// Initial[k−1] is the model's log(Lₖ/L₀), where Lₖ is the likelihood that the record starts in prepared state k.
	// It is empty unless the task asks for it and the detector has a model.
	Initial [][]float32
}

// Len is the number of shots.
func (v *Verdicts) Len() int { return len(v.Leaked) }

// Reset makes room for count shots, and clears what a detector may leave unset.
func (v *Verdicts) Reset(task Task, count int) {
	v.Calls = shots.Resize(v.Calls, len(task.Filters))
	for k := range v.Calls {
		calls := &v.Calls[k]
		calls.Score = shots.Resize(calls.Score, count)
		calls.Outcome = shots.Resize(calls.Outcome, count)
		if task.LogOdds {
			calls.LogOdds = shots.Resize(calls.LogOdds, count)
		}
	}
	v.Final = shots.Resize(v.Final, count)
	v.Leaked = shots.Resize(v.Leaked, count)
	clear(v.Final)
	clear(v.Leaked)
}

// Judged is one qubit's outcome for a block of shots. It is valid during the call that receives it.
type Judged struct {
	Verdicts
	Labels []shots.Label
	Status []Status
	// Points holds each shot's mean I and Q over the boxcar's window, or the integrated shot itself.
	Points [][2]float32
	// Low and High are each shot's extreme stored values.
	Low, High []float32
	// Fingerprints is empty unless the detector drops repeated shots.
	Fingerprints []uint64
	Sums         Sums
	// Groups has an entry for each label that occurs. Run sets it.
	Groups []Group

	rows    []int // the store of the groups' rows
	dropped []int // the rows that failed the screen
	// uniform is the first filter's outcome before the held-out verdicts replace it. Those come from folds
	// that take turns, and so would make the errors seem periodic.
	uniform []uint8
}

// Reset makes room for count shots.
func (j *Judged) Reset(task Task, count int) {
	j.Verdicts.Reset(task, count)
	j.Status = shots.Resize(j.Status, count)
	j.Points = shots.Resize(j.Points, count)
	j.Low = shots.Resize(j.Low, count)
	j.High = shots.Resize(j.High, count)
	j.Fingerprints = j.Fingerprints[:0]
}

// HeldOut points to the verdict on a shot that comes from a detector that never saw it.
type HeldOut struct {
	Row      int
	Verdicts *Verdicts
	Index    int
}

// replace puts the held-out verdicts, which are in order of their rows, into those of the block that starts at row first.
// It leaves the mark of leakage as it is: a fold may hold too few leaked shots to find their level.
func (v *Verdicts) replace(first int, heldOut []HeldOut) {
	start, _ := slices.BinarySearchFunc(heldOut, first, func(h HeldOut, row int) int { return cmp.Compare(h.Row, row) })
	for _, held := range heldOut[start:] {
		i := held.Row - first
		if i >= v.Len() {
			return
		}
		for k, calls := range held.Verdicts.Calls {
			v.Calls[k].Score[i] = calls.Score[held.Index]
			v.Calls[k].Outcome[i] = calls.Outcome[held.Index]
		}
		v.Final[i] = held.Verdicts.Final[held.Index]
	}
}
