package replay

import (
	"qreplay/internal/shots"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// heralds scores the shots whose herald read ground, and compares heralds with the ground shots that follow them.
type heralds struct {
	kept          *Counts
	heralded      int
	excited       int // heralds that did not read ground
	repeatability [][]int
	passedRows    [][]int // of the block in hand, for each preparation

	// The latest herald: the shot that it is for, its outcome, and whether it passed.
	next    position
	outcome uint8
	passed  bool
}

func newHeralds(states, filters int) *heralds {
	return &heralds{
		kept: newCounts(states, filters), repeatability: [][]int{{0, 0}, {0, 0}},
		passedRows: make([][]int, states), next: position{stream: -1},
	}
}

// Passes reports whether shot i, as a herald, found the ground state at its start and, where that is known, at its end.
func (v *Verdicts) Passes(i, filter int) bool {
	return v.Calls[filter].Outcome[i] == 0 && v.Final[i] == 0 && !v.Leaked[i]
}

// position is where a shot lies in the source.
type position struct{ stream, row int }

// add takes the next block.
func (h *heralds) add(r shots.Range, j *Judged, filter int) {
	if h.next != (position{r.Stream, r.First}) && !j.Holds(shots.Herald) {
		return
	}
	outcomes := j.Calls[filter].Outcome
	for i, label := range j.Labels {
		switch {
		case j.Status[i] != Good:
		case label == shots.Herald:
			h.next = position{r.Stream, r.First + i + 1}
			h.outcome = outcomes[i]
			h.passed = j.Passes(i, filter)
		case int(label) < len(h.passedRows) && h.next == position{r.Stream, r.First + i}:
			h.addShot(int(label), i, outcomes[i])
		}
	}
	for prepared, rows := range h.passedRows {
		h.kept.add(prepared, &j.Verdicts, rows)
		h.passedRows[prepared] = rows[:0]
	}
}

// addShot counts the prepared shot that follows the latest herald.
func (h *heralds) addShot(prepared, row int, outcome uint8) {
	h.heralded++
	h.excited += int(min(1, h.outcome))
	if h.passed {
		h.passedRows[prepared] = append(h.passedRows[prepared], row)
	}
	if prepared == 0 {
		h.repeatability[min(1, h.outcome)][min(1, outcome)]++
	}
}

// result is nil where no shot had a herald.
func (h *heralds) result(names []summary.Filter, prior float64) *summary.Herald {
	if h.heralded == 0 {
		return nil
	}
	kept := 0
	for prepared := range h.kept.all.agreed {
		kept += h.kept.all.shots(prepared)
	}
	filters, _ := h.kept.results(names, prior)
	return &summary.Herald{Kept: summary.Share(kept, h.heralded), Filters: filters, Repeatability: h.repeatability, QND: Assignment(h.repeatability)}
}

// checkHeralds warns where the qubit at rest reads as excited.
func checkHeralds(c counted) {
	// Even with no reset after each excited preparation, only half of the heralds would read excited.
	const mostExcited = 0.6
	h := c.account.heralds
	if h.heralded == 0 || c.account.Misread || !c.account.Counts.Complete() || c.account.LacksContrast() {
		return
	}
	if share := summary.Share(h.excited, h.heralded); share.Low > mostExcited {
		c.account.Misread = true
		c.Herald = nil
		c.Warn(summary.LabelsSwapped, "%s of the heralds, which read the qubit at rest, look like the excited shots, so the labels look swapped. "+
			"F holds either way, but heralding and the device's figures are left out: exchange the labels and run again.", text.Percent(share.Value))
	}
}
