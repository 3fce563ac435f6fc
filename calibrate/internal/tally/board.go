package tally

import (
	"qreplay/calibrate/internal/detector"
	"qreplay/internal/summary"
)

// Board keeps the score of a set of filters. With three states it also keeps the two-state score.
type Board struct {
	All, TwoState *Tally
}

// NewBoard makes a board for the given number of prepared states.
func NewBoard(states int) *Board {
	b := &Board{All: New(states)}
	if states > 2 {
		b.TwoState = New(2)
	}
	return b
}

// Add counts one prepared shot. In a two-state run a leaked shot is an error for every filter:
// it is not the state that was prepared, whichever side of a threshold it falls on.
func (b *Board) Add(prepared int, v *detector.Verdict) {
	if b.TwoState == nil && v.Leaked {
		wrong := uint8(1 - prepared)
		b.All.Add(prepared, &Calls{wrong, wrong, wrong, wrong, wrong})
		return
	}
	b.All.Add(prepared, &v.State)
	if b.TwoState != nil && prepared < 2 {
		var calls Calls
		for k, score := range v.Score {
			if score > 0 {
				calls[k] = 1
			}
		}
		b.TwoState.Add(prepared, &calls)
	}
}

// Results is Tally.Results, with the two-state figures beside those of three states.
func (b *Board) Results(names []summary.Filter, prior float64) (map[summary.Filter]summary.FilterResult, summary.Filter) {
	results, best := b.All.Results(names, prior)
	for k := 0; k < len(names) && b.TwoState != nil; k++ {
		r := results[names[k]]
		r.TwoStateConfusion = b.TwoState.Confusion(k)
		r.Fidelity = Fidelity(r.TwoStateConfusion)
		results[names[k]] = r
	}
	return results, best
}
