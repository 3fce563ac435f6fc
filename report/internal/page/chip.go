package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
	"qreplay/report/internal/significance"
)

const (
	// mostUnfolded is the number of qubits whose sections are all laid open. More get the first screen of a chip.
	mostUnfolded = 4
	// A qubit is poor if its whole interval of F is below poorFidelity,
	// or its whole interval of the error 1 − F is above poorRatio times the chip's median.
	poorFidelity = 0.8
	poorRatio    = 2.0
	// qubitList starts the anchor of each qubit's section.
	qubitList = "qubit"
)

// routine lists the warnings that are about the file or the length of the run, and say nothing against the qubit.
var routine = []summary.Code{summary.FewShots, summary.T1Unresolved, summary.NoTimeBase, summary.DroppedShots}

// health is the verdict on one qubit of a chip.
type health struct {
	readout
	tone    document.Tone
	label   string   // two or three words
	reasons []string // sentences
}

func (r readout) anchor() string { return fmt.Sprintf("%s-%d", qubitList, r.place) }

func judgeChip(qubits []readout) []health {
	var errors []float64
	for _, q := range qubits {
		if f := fidelity.of(q.result); known(f) {
			errors = append(errors, 1-f.Value)
		}
	}
	usual := 0.0
	if errors != nil {
		usual = iq.Median(errors)
	}
	chip := make([]health, len(qubits))
	for i, q := range qubits {
		chip[i] = q.judge(usual)
	}
	return chip
}

func (r readout) judge(usualError float64) health {
	h := health{readout: r, tone: document.Good}
	faults := slices.DeleteFunc(r.codes(), func(code summary.Code) bool { return slices.Contains(routine, code) })
	if len(faults) > 0 {
		h.tone = document.Doubt
		// A mismatch is the symptom of any other fault, so it names the qubit's state only when it stands alone.
		named := max(0, slices.IndexFunc(faults, func(code summary.Code) bool { return code != summary.ModelMismatch }))
		h.label = strings.ReplaceAll(string(faults[named]), "_", " ")
		h.reasons = []string{r.message(faults[named])}
	}
	f := fidelity.of(r.result)
	if !known(f) {
		return h
	}
	outlying := usualError > 0 && 1-f.High > poorRatio*usualError
	if !outlying && f.High >= poorFidelity {
		return h
	}
	h.tone = document.Bad
	if r.warns(summary.NoContrast) {
		return h
	}
	if outlying {
		h.reasons = append(h.reasons, "Its error is "+format.Significant((1-f.Value)/usualError, 2)+" times the median.")
	}
	if r.budgetResolved() {
		if cause := inSentence(r.limitName()); cause != h.label {
			h.label = joined(", ", cause, h.label)
		}
		h.reasons = append(h.reasons, r.limitName()+" makes up "+r.chiefShare()+".", r.advice())
	} else {
		h.label = cmp.Or(h.label, "low F")
		h.reasons = append(h.reasons, r.countedErrors())
	}
	return h
}

func withTone(chip []health, tone document.Tone) []health {
	return slices.DeleteFunc(slices.Clone(chip), func(h health) bool { return h.tone != tone })
}

func chipCard(chip []health) document.Card {
	const mostNames = 8
	names := func(some []health) string {
		list := make([]string, len(some))
		for i, h := range some {
			list[i] = h.Qubit
		}
		return someOf(list, mostNames)
	}
	poor := withTone(chip, document.Bad)
	warned := withTone(chip, document.Doubt)
	card := document.Card{Question: "Which qubits need attention?", Answer: "None of " + text.Count(len(chip)), Tone: document.Good}
	if len(poor)+len(warned) > 0 {
		card.Answer = text.Count(len(poor)+len(warned)) + " of " + text.Count(len(chip))
		card.Tone = document.Bad
		card.Details = []string{around("Poor: ", names(poor), "."), around("With a warning: ", names(warned), ".")}
	}
	return card
}

func chipTiles(chip []health) document.Tiles {
	tiles := make(document.Tiles, len(chip))
	for i, h := range chip {
		tiles[i] = document.Tile{Name: h.Qubit, Value: valueOf(format.Percent, fidelity.of(h.result)), Note: cmp.Or(h.label, "good"), Tone: h.tone, Anchor: h.anchor()}
	}
	return tiles
}

// attentionTable says why each qubit is not good, the poorest first.
func attentionTable(chip []health) *document.Table {
	table := &document.Table{
		Columns: []document.Column{{Title: "Qubit"}, {Title: "F", Numeric: true}, {Title: "Why it needs attention", Prose: true}},
		Help: fmt.Sprintf("A qubit is poor (red) if its F is significantly below %g%%, or its error significantly above %g times the median. "+
			"The others listed here (yellow) have a warning.", 100*poorFidelity, poorRatio),
	}
	for _, tone := range []document.Tone{document.Bad, document.Doubt} {
		some := withTone(chip, tone)
		slices.SortStableFunc(some, func(a, b health) int { return cmp.Compare(a.merit(), b.merit()) })
		for _, h := range some {
			table.AddRow(document.Cell{Text: h.Qubit, Anchor: h.anchor(), Tone: tone},
				document.Cell{Text: valueOf(format.Percent, fidelity.of(h.result))}, document.Cell{Text: joined(" ", h.reasons...)})
		}
	}
	return table
}

func qubitAxis(qubits []readout, label string) chart.Axis {
	axis := chart.Axis{Label: label, Min: -0.5, Max: float64(len(qubits)) - 0.5}
	for i, q := range qubits {
		axis.Ticks = append(axis.Ticks, chart.Tick{Value: float64(i), Label: q.Qubit})
	}
	return axis
}

// chipFigures plots the main figures of every qubit.
func chipFigures(qubits []readout) document.Figures {
	results := shownPoints(qubits)
	var x []float64
	var items []int
	for i, q := range qubits {
		x = append(x, float64(i))
		items = append(items, q.place)
	}
	var figures document.Figures
	for _, q := range []quantity{readoutError, separation, t1} {
		values := q.values(results)
		unit := q.unitFor(values...)
		series := estimateSeries(format.Nth(0, ""), chart.Points, x, values, unit)
		series.Items = items
		figures = append(figures, document.Figure{
			Name: "qubits " + q.name, Title: q.name + " of each qubit", Help: "Bars are 95% intervals.",
			Chart: chart.Chart{X: qubitAxis(qubits, "Qubit"), Y: chart.Axis{Label: unit.Label(q.name), FromZero: true, Log: q.name == readoutError.name}, Series: []chart.Series{series}, Opens: qubitList},
		})
	}
	return figures
}

const crossFidelityHelp = "The change in the chance that a qubit is read as excited, when another is prepared excited and not ground. Without crosstalk it is zero."

// crosstalk is the cross-fidelity matrix: as a table for a few qubits, and otherwise as a map with its significant entries.
func crosstalk(qubits []readout) []document.Block {
	const mostColumns = 6
	if !slices.ContainsFunc(qubits, func(q readout) bool { return len(q.CrossFidelity) > 0 }) {
		return nil
	}
	limit := significance.CriticalZ(0.05, len(qubits)*(len(qubits)-1))
	if len(qubits) <= mostColumns {
		return []document.Block{crossFidelityTable(qubits, limit)}
	}
	cells := chart.Series{Style: chart.Cells}
	pairs := &document.Table{
		Title:   "Pairs with crosstalk",
		Columns: append([]document.Column{{Title: "Read"}, {Title: "Prepared"}}, document.Numeric("Cross-fidelity")...),
		Help:    "These differ from zero at 5% significance over all pairs.",
	}
	for row, read := range qubits {
		for column, prepared := range qubits {
			if e := read.crossFidelity(prepared.Qubit); e != nil && row != column {
				addCell(&cells, float64(column), float64(row), e, format.Percent)
				if differsFromZero(e, limit) {
					pairs.AddRow(document.Cell{Text: read.Qubit, Anchor: read.anchor()}, document.Cell{Text: prepared.Qubit}, percentCell(e))
				}
			}
		}
	}
	figure := document.Figure{Name: "cross-fidelity", Title: "Cross-fidelity", Help: crossFidelityHelp, Chart: chart.Chart{
		X: qubitAxis(qubits, "Prepared"), Y: qubitAxis(qubits, "Read"), Z: &chart.Axis{Label: "Cross-fidelity (%)"}, Series: []chart.Series{cells},
	}}
	if len(pairs.Rows) == 0 {
		return []document.Block{document.Paragraph("No pair differs significantly from zero."), document.Figures{figure}}
	}
	return []document.Block{document.Figures{figure}, pairs}
}

func crossFidelityTable(qubits []readout, limit float64) *document.Table {
	table := &document.Table{
		Title: "Cross-fidelity matrix", Columns: columns("Read"), Fixed: true,
		Help: crossFidelityHelp + " The diagonal is F. Entries in bold differ from zero at 5% significance over the whole matrix. " +
			"A blank means that the two qubits were not prepared independently.",
	}
	for _, read := range qubits {
		table.Columns = append(table.Columns, document.Numeric(read.Qubit+" prepared")...)
		cells := document.Texts(read.Qubit)
		for _, prepared := range qubits {
			e := read.crossFidelity(prepared.Qubit)
			cell := percentCell(e)
			if prepared.Qubit == read.Qubit {
				cell = percentCell(read.best().Fidelity)
				cell.Shade = 1
			} else if e != nil && differsFromZero(e, limit) {
				cell.Tone = document.Bad
			}
			cells = append(cells, cell)
		}
		table.AddRow(cells...)
	}
	return table
}

// crossFidelity is nil where it is not known.
func (r result) crossFidelity(prepared string) *summary.Estimate {
	for _, entry := range r.CrossFidelity {
		if entry.Qubit == prepared && known(entry.Fidelity) {
			return entry.Fidelity
		}
	}
	return nil
}

func differsFromZero(e *summary.Estimate, sigmas float64) bool {
	return math.Abs(e.Value) > sigmas*e.StdErr()
}
