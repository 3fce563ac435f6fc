package classify

import (
	"math"

	"qreplay/calibrate"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// Series is one qubit's shots in one dataset of the input, at one sweep point.
type Series struct {
	File, Dataset, Qubit string
	Sweep                calibrate.Sweep
	Point                int // along the sweep, from 0
	Shots                int
	Qubits, Points       int // how many the input has

	states int  // that the calibration prepared
	final  bool // whether the filter knows the final state
}

// Batch is consecutive shots of a series. Its slices are valid during the call that receives it.
type Batch struct {
	Series *Series
	// First is the place of the first shot in the series.
	First int
	// Outcome is the prepared state that the filter chose, or Dropped. Confusion matrices count it.
	Outcome []uint8
	// State and LogOdds are those of Call. State is Outcome, but 2 for a shot of a two-state run that has leaked.
	State   []uint8
	LogOdds []float32
	// FinalState is the likeliest state at the record's end. It is nil unless the filter is bayes.
	FinalState []uint8
}

// fill takes the calls of the first filter of a judged block.
func (b *Batch) fill(judged *replay.Judged) {
	calls := judged.Calls[0]
	b.Outcome = append(b.Outcome[:0], calls.Outcome...)
	b.State = append(b.State[:0], calls.Outcome...)
	b.LogOdds = append(b.LogOdds[:0], calls.LogOdds...)
	if b.Series.final {
		b.FinalState = append(b.FinalState[:0], judged.Final...)
	}
	for i, status := range judged.Status {
		switch {
		case status != replay.Good || judged.Labels != nil && judged.Labels[i] == shots.Skip:
			b.drop(i)
		case judged.Leaked[i] && b.Series.states == 2:
			b.State[i] = uint8(shots.Second)
		}
	}
}

func (b *Batch) drop(i int) {
	b.Outcome[i] = Dropped
	b.State[i] = Dropped
	b.LogOdds[i] = float32(math.NaN())
	if b.FinalState != nil {
		b.FinalState[i] = Dropped
	}
}
