package page

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// cause is one part of an error budget.
type cause struct {
	name, meaning string
	part          float64
}

func (r result) causes() []cause {
	b := r.Budget
	causes := []cause{
		{"Overlap", "noise, with no jump", b.Overlap},
		{"Decay", "during the measurement", b.Decay},
		{"Excitation", "during the measurement", b.Excitation},
		{"Preparation", "wrong state at the start", b.Preparation},
	}
	if b.Leakage != 0 {
		causes = append(causes, cause{"Leakage", "out of the prepared states", b.Leakage})
	}
	return append(causes, cause{"Unexplained", "measured minus predicted", b.Unexplained})
}

// rankedCauses has the largest first.
func (r result) rankedCauses() []cause {
	return slices.SortedStableFunc(slices.Values(r.causes()), func(a, b cause) int { return cmp.Compare(b.part, a.part) })
}

func (r result) chiefCause() cause { return r.rankedCauses()[0] }

// budgetResolved reports whether the model holds and there are enough shots to name the chief cause.
func (r result) budgetResolved() bool {
	if r.Budget == nil || !r.modelHolds() {
		return false
	}
	f := r.Filters[r.Budget.Filter].Fidelity
	return known(f) && r.chiefCause().part > (f.High-f.Low)/2
}

// budgetRounding shows a part of the budget to the last digit of the fidelity that it explains.
func (r result) budgetRounding() func(float64) string {
	show := format.Percent.Rounding(r.Filters[r.Budget.Filter].Fidelity)
	return func(part float64) string { return format.Percent.Attach(show(part)) }
}

func (r result) budgetTable() *document.Table {
	if r.Budget == nil || !r.modelHolds() {
		return nil
	}
	table := &document.Table{
		Title:   "Error budget, " + filterName(r.Budget.Filter) + " filter",
		Help:    "The parts add up to the measured error 1 − F. A failed preparation and a very early decay look nearly alike.",
		Columns: columns("Cause", "Part of the error 1 − F"),
		Fixed:   true,
	}
	if slices.ContainsFunc(r.findings(), func(f finding) bool { return f.inEachShot }) {
		table.Help += " The cost of jitter or bursts is spread over these parts, most of it in the overlap."
	}
	if !r.budgetResolved() {
		table.Help += " With so few shots, no part stands out from the uncertainty of F."
	}
	show := r.budgetRounding()
	full := max(r.Budget.Total, r.Budget.Total-r.Budget.Unexplained)
	for _, c := range r.causes() {
		table.AddRow(document.Cell{Text: c.name, Detail: "(" + c.meaning + ")"}, document.Cell{Text: show(c.part), Bar: c.part / full})
	}
	table.Rows = append(table.Rows, document.Row{Strong: true, Cells: document.Texts("Total", show(r.Budget.Total))})
	return table
}

// outcome is the look of the state that a shot was read as. A third outcome in a two-state run is leakage.
func (r result) outcome(state int) format.Look {
	if state == 2 && !r.threeOutcomes() && r.Shots.Second == 0 && len(r.Levels) < 3 {
		return format.State(-1)
	}
	return format.State(state)
}

func (r result) confusionTables() []*document.Table {
	best := r.best()
	all := r.matrixTable("Confusion matrix, "+filterName(r.Best)+" filter", "Prepared", "Read", best.Confusion)
	all.Help = "Each row is split by outcome, with the number of shots."
	if r.labelled() {
		all.Help += " The assignment fidelity is the mean of the diagonal."
	}
	two := r.matrixTable("Ground and excited alone", "Prepared", "Read", best.TwoStateConfusion)
	two.Help = "The same filter when it must choose between ground and excited. F comes from this matrix."
	return []*document.Table{all, two}
}

// matrixTable shows counts of states against states, as shares of each row.
func (r result) matrixTable(title, rowTitle, columnVerb string, counts [][]int) *document.Table {
	table := &document.Table{Title: title, Columns: columns(rowTitle), Fixed: true}
	show := matrixRounding(counts)
	for state, row := range counts {
		if sum(row) == 0 || len(row) != len(counts[0]) {
			continue
		}
		cells := []document.Cell{lookCell(r.outcome(state))}
		for read, n := range row {
			if len(table.Rows) == 0 {
				table.Columns = append(table.Columns, document.Numeric(columnVerb+" "+strings.ToLower(r.outcome(read).Name))...)
			}
			part := float64(n) / float64(sum(row))
			cells = append(cells, document.Cell{Text: show(part), Detail: "(" + text.Count(n) + ")", Shade: math.Sqrt(part)})
		}
		table.AddRow(cells...)
	}
	return table
}

// matrixRounding gives every share the digits of the diagonal's best known entry.
func matrixRounding(counts [][]int) func(float64) string {
	var finest *summary.Estimate
	for state, row := range counts {
		if state >= len(row) {
			break
		}
		if e := share(row[state], sum(row)); e != nil && (finest == nil || e.High-e.Low < finest.High-finest.Low) {
			finest = e
		}
	}
	show := format.Percent.Rounding(finest)
	return func(part float64) string { return format.Percent.Attach(show(part)) }
}

func (r result) assignedTable() *document.Table {
	table := &document.Table{Title: "Assigned states", Columns: columns("Read as", "Shots", "Share"), Help: "These shares are not corrected for readout errors."}
	for state, n := range r.Assigned {
		table.AddRow(lookCell(r.outcome(state)), document.Cell{Text: text.Count(n)}, percentCell(share(n, sum(r.Assigned))))
	}
	return table
}
