package replay

import (
	"slices"
	"time"

	"qreplay/internal/summary"
)

// Evidence is what a calibration's own shots showed. Populations take their uncertainty from it.
type Evidence struct {
	Acquired time.Time `json:"acquired,omitzero"`
	// Confusion holds each filter's held-out counts, and Heralded those of the shots whose herald read ground.
	Confusion map[summary.Filter][][]int `json:"confusion"`
	Heralded  map[summary.Filter][][]int `json:"heralded_confusion,omitempty"`
	Warnings  []summary.Code             `json:"warnings,omitempty"`
}

// EvidenceOf takes the evidence from the result of a calibration.
func EvidenceOf(r *summary.Result) *Evidence {
	e := &Evidence{Acquired: r.Acquired, Confusion: confusions(r.Filters)}
	if r.Herald != nil {
		e.Heralded = confusions(r.Herald.Filters)
	}
	for _, w := range r.Warnings {
		if !slices.Contains(e.Warnings, w.Code) {
			e.Warnings = append(e.Warnings, w.Code)
		}
	}
	// Whatever its cause is called, such a calibration cannot tell the states apart.
	if r.Findings != nil && r.Findings.FreePhase {
		e.Warnings = append(e.Warnings, summary.NoContrast)
	}
	return e
}

func confusions(filters map[summary.Filter]summary.FilterResult) map[summary.Filter][][]int {
	counts := make(map[summary.Filter][][]int, len(filters))
	for name, result := range filters {
		counts[name] = result.Confusion
	}
	return counts
}

// Raised reports whether the calibration had a warning. Format 1 kept none.
func (e *Entry) Raised(code summary.Code) bool {
	return e.Evidence != nil && slices.Contains(e.Evidence.Warnings, code)
}

// Confusion gives a filter's counts on the calibration's shots, or on those that passed their herald if it had any.
// It is nil where they are not known: format 1 has them only in its Reference, which lacks the outcome of a leaked shot.
func (e *Entry) Confusion(filter summary.Filter, heralded bool) [][]int {
	counts := e.referenceCounts(filter)
	if e.Evidence != nil {
		counts = e.Evidence.Confusion[filter]
		if heralded && e.Evidence.Heralded != nil {
			counts = e.Evidence.Heralded[filter]
		}
	}
	states := e.Detector.Info().States
	if len(counts) != states || slices.ContainsFunc(counts, func(row []int) bool { return len(row) != states || slices.Min(row) < 0 }) {
		return nil
	}
	return counts
}

// referenceCounts has a row for each preparation. A row ends with its leaked shots if it has any.
func (e *Entry) referenceCounts(filter summary.Filter) [][]int {
	reference := e.Reference[filter]
	if reference == nil {
		return nil
	}
	counts := make([][]int, len(reference.Classes)-1)
	for prepared := range counts {
		for outcome, class := range reference.Classes[prepared] {
			if outcome < len(counts) || class.Shots > 0 {
				counts[prepared] = append(counts[prepared], int(class.Shots))
			}
		}
	}
	return counts
}

// PreparedShots counts the calibration's shots of each preparation. It is nil where they are not known.
func (e *Entry) PreparedShots(filter summary.Filter) []int {
	counts := e.Confusion(filter, false)
	if counts == nil {
		counts = e.referenceCounts(filter)
	}
	var shots []int
	for _, row := range counts {
		total := 0
		for _, count := range row {
			total += count
		}
		shots = append(shots, total)
	}
	return shots
}
