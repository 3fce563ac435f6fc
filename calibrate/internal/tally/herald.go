package tally

import (
	"qreplay/calibrate/internal/detector"
	"qreplay/internal/summary"
)

// Heralds scores the shots whose herald read ground, and compares heralds with the ground shots that follow them.
type Heralds struct {
	kept          *Board
	heralded      int
	repeatability [][]int
}

// NewHeralds makes the counts for the given number of prepared states.
func NewHeralds(states int) *Heralds {
	return &Heralds{kept: NewBoard(states), repeatability: [][]int{{0, 0}, {0, 0}}}
}

// Add counts a prepared shot with its herald, as the given filter called them. A herald passes if the qubit
// was in the ground state at both its start and, where that is known, its end.
func (h *Heralds) Add(herald *detector.Verdict, prepared int, shot *detector.Verdict, filter int) {
	h.heralded++
	if herald.State[filter] == 0 && herald.Final == 0 && !herald.Leaked {
		h.kept.Add(prepared, shot)
	}
	if prepared == 0 {
		h.repeatability[min(1, herald.State[filter])][min(1, shot.State[filter])]++
	}
}

// Result is nil where no shot had a herald.
func (h *Heralds) Result(names []summary.Filter, prior float64) *summary.Herald {
	if h.heralded == 0 {
		return nil
	}
	kept := 0
	for prepared := range h.kept.All.counts {
		kept += h.kept.All.Shots(prepared)
	}
	filters, _ := h.kept.Results(names, prior)
	return &summary.Herald{Kept: summary.Share(kept, h.heralded), Filters: filters, Repeatability: h.repeatability, QND: Assignment(h.repeatability)}
}
