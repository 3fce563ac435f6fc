package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const (
	// Beyond mostInFull qubits, each gets one row. Beyond mostRows rows, only the worst are printed.
	mostInFull = 3
	mostRows   = 40
)

// Text is the summary for the terminal.
func Text(s *summary.Summary) string {
	all := readouts(s)
	if len(fileNames(all)) != 1 || len(all) > mostInFull || len(s.Experiments) > 0 {
		return document.Terminal(briefText(s, all))
	}
	parts := make([]string, len(all))
	for i, r := range all {
		if r.experiment() {
			parts[i] = document.Terminal(r.experimentText())
		} else {
			parts[i] = document.Terminal(r.fullText())
		}
	}
	for _, r := range jointLeaders(all) {
		if r.experiment() && !r.swept() {
			parts = append(parts, document.Terminal(&document.Document{Blocks: []document.Block{r.jointTable()}}))
		}
	}
	return strings.Join(parts, "\n")
}

// fullText names filters as --filter takes them.
func (r readout) fullText() *document.Document {
	text := &document.Document{
		Title:    r.File + ", " + r.Qubit + ": " + joined(", ", r.shotCounts(), r.recordShape()),
		Subtitle: r.pointNote(),
	}
	if !r.labelled() {
		text.Add(r.assignedTable(), document.Paragraph(around("Filter: ", string(r.Best), ". "+noFidelity)))
		return text
	}
	f, assigned := r.fidelityTitles()
	table := &document.Table{Columns: columns("Filter", f+" (95% interval)", assigned, "Window", "")}
	for _, name := range inOrder(r.Filters) {
		scored := r.Filters[name]
		standing := ""
		switch {
		case len(r.Filters) == 1:
		case name == r.Best:
			standing = "best"
		case scored.Tied:
			standing = "tie"
		}
		table.AddRow(document.Cell{Text: string(name)}, percentCell(scored.Fidelity), percentCell(scored.Assignment),
			document.Cell{Text: r.window(name)}, document.Cell{Text: standing})
	}
	text.Add(table.DropEmptyColumns())
	text.Add(r.changeText()...)
	text.Add(r.keyFacts(), document.Paragraph(r.advice()), document.Paragraph(r.chanceSentence()))
	return text
}

func briefText(s *summary.Summary, all []readout) *document.Document {
	table := &document.Table{Columns: columns("File", "Qubit", "Sweep point", "Filter", "F (95% interval)", mostLeaked.name, "Assignment", readExcited.name, "SNR", "T1", "Warnings")}
	name := fileNamer(all)
	experiments, shown := partExperiments(all)
	if scored := shown; len(scored) > mostRows {
		shown = slices.SortedStableFunc(slices.Values(scored), func(a, b readout) int { return cmp.Compare(a.merit(), b.merit()) })[:mostRows/2]
		table.Title = fmt.Sprintf("The %d lowest fidelities of %s; the report has all of them:", len(shown), text.Count(len(scored)))
	}
	for _, r := range shown {
		table.AddRow(document.Texts(name(r), r.Qubit, r.setting(), string(r.Best), fidelity.text(r.result), valueOf(format.Percent, mostLeaked.of(r.result)), valueOf(format.Percent, r.best().Assignment),
			readExcited.text(r.result), valueOf(snr.unit, r.SNR), valueOf(t1.unitFor(r.T1), r.T1), r.warningCodes())...)
	}
	listed := experimentTable(experiments[:min(len(experiments), mostRows)], true)
	if len(experiments) > mostRows {
		listed.Title = fmt.Sprintf("The first %d of %s; the report has all of them:", mostRows, text.Counted(len(experiments), "experiment"))
	}
	total := text.Counted(len(fileNames(all)), "file") + " with results"
	if len(s.Experiments) > 0 {
		total += ", " + text.Counted(len(s.Experiments), "experiment") + " to classify (" + someOf(s.Experiments, mostInFull) + ")"
	}
	if len(s.Failed) > 0 {
		total += ", " + text.Count(len(s.Failed)) + " failed"
	}
	night := followNight(all)
	if len(night.changes) > 0 {
		total += ", " + text.Counted(len(night.changes), "significant change") + " between files"
	}
	text := &document.Document{}
	text.Add(table.DropEmptyColumns(), document.Paragraph(chanceNote(all, readoutNamer(all))), listed, document.Paragraph(total+"."))
	var clearest []string
	for _, c := range night.changes[:min(len(night.changes), mostInFull)] {
		clearest = append(clearest, night.describe(c))
	}
	text.Add(document.Paragraph(strings.Join(clearest, " ")))
	return text
}
