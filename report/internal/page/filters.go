package page

import (
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// fidelityTitles heads the columns of F and of the assignment fidelity.
func (r result) fidelityTitles() (f, assigned string) {
	if r.threeStates() {
		return "F, two states", "Assignment fidelity, three states"
	}
	return "F", "Assignment fidelity"
}

func (r result) filterTable() *document.Table {
	f, assigned := r.fidelityTitles()
	table := &document.Table{Columns: columns("Filter", f, "Predicted F", assigned, "Behind the leader", "Window", "P(e|g), P(g|e)")}
	for _, name := range inOrder(r.Filters) {
		scored := r.Filters[name]
		table.Rows = append(table.Rows, document.Row{Strong: name == r.Best, Cells: []document.Cell{
			lookCell(format.Filter(name)), percentCell(scored.Fidelity), {Text: r.predicted(name)}, percentCell(scored.Assignment),
			r.standing(name), {Text: r.window(name)},
			bothErrors(scored),
		}})
	}
	switch {
	case r.labelled() && r.savedCalibration() != "":
		table.Help = "These shots are held out unless the calibration was fitted to them. Brackets hold 95% intervals."
	case r.labelled():
		table.Help = "Every shot is scored by filters that never saw it in their fit. Brackets hold 95% intervals."
	}
	if slices.ContainsFunc(inOrder(r.Filters), func(f summary.Filter) bool { return r.predicted(f) != "" }) {
		table.Help += " Predicted F is the fitted model's own figure."
	}
	if r.labelled() && len(r.Filters) > 1 {
		table.Help += " The gap to the leader is in " + inSentence(r.headline().name) + ", from the same shots (McNemar's test)." +
			" The row in bold is recommended: it is the simplest filter that is about as good as the leader."
	}
	if r.turnedBack() {
		table.Help += " Every F is after the correction by the phase reference, which works offline only."
	}
	return table.DropEmptyColumns()
}

// predicted shows the model's F to the digits of the measured one.
func (r result) predicted(name summary.Filter) string {
	scored := r.Filters[name]
	if scored.Predicted == nil || !finite(*scored.Predicted) {
		return ""
	}
	return format.Percent.Attach(format.Percent.Rounding(scored.Fidelity)(*scored.Predicted))
}

// standing places a filter against the leader.
func (r result) standing(name summary.Filter) document.Cell {
	scored := r.Filters[name]
	test := ""
	if scored.PValue != nil && finite(*scored.PValue) {
		test = "(" + format.PValue(*scored.PValue) + ")"
	}
	switch {
	case len(r.Filters) < 2 || !known(scored.Assignment):
		return document.Cell{}
	case scored.Tied && scored.Behind == nil:
		return document.Cell{Text: "leader"}
	case scored.Tied:
		return document.Cell{Text: "tie", Detail: test}
	case scored.Behind == nil || r.threeStates():
		return percentCell(scored.Behind)
	}
	return percentCell(new(scored.Behind.Scaled(2))) // F = 2 × assignment fidelity − 1
}

func bothErrors(scored summary.FilterResult) document.Cell {
	up, down := misread(scored, 0), misread(scored, 1)
	if up == nil || down == nil {
		return document.Cell{}
	}
	return document.Cell{Text: valueOf(format.Percent, up) + ", " + valueOf(format.Percent, down)}
}

// misread is the share of one prepared state that the two-state filter read as the other.
func misread(scored summary.FilterResult, prepared int) *summary.Estimate {
	counts := scored.Confusion
	if len(counts) > 2 {
		counts = scored.TwoStateConfusion
	}
	if len(counts) != 2 || len(counts[prepared]) < 2 {
		return nil
	}
	return share(sum(counts[prepared])-counts[prepared][prepared], sum(counts[prepared]))
}
