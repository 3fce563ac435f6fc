package page

import (
	"fmt"
	"path/filepath"
	"slices"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
)

// filePage is the full report on one file: the verdict, the evidence for each qubit, then the provenance.
func filePage(s *summary.Summary, qubits []readout) *document.Document {
	first := qubits[0]
	page := &document.Document{Title: "Readout of " + filepath.Base(first.File)}
	if len(qubits) == 1 {
		page.Subtitle = joined(" · ", first.Qubit, first.pointNote(), first.shotCounts(), first.recordShape())
		page.Add(first.verdict(), append(failures(s), alerts(qubits)...), document.Contents{})
		first.addEvidence(page, func(title string) document.Block { return document.Heading(title) }, "")
	} else {
		page.Subtitle = joined(" · ", text.Counted(len(qubits), "qubit"), first.recordShape())
		addQubits(page, s, qubits)
	}
	page.AddUnder(document.Heading("Conventions"), conventions())
	page.AddUnder(document.Heading("Provenance"), append(first.provenance(qubits), versionFact(s)...), repeatNote(s), repeatCommand(s))
	return page
}

func addQubits(page *document.Document, s *summary.Summary, qubits []readout) {
	warnings := append(failures(s), alerts(qubits)...)
	chip := judgeChip(qubits)
	folded := len(qubits) > mostUnfolded
	if folded && qubits[0].labelled() {
		cards := slices.Concat(rangeCard(qubits, readout.qubit), document.Cards{chipCard(chip)}, leakageCard(qubits, readout.qubit), limitCards(qubits))
		page.Add(cards, chipTiles(chip), attentionTable(chip), document.Contents{})
		page.AddUnder(document.Heading("Warnings"), warnings)
		page.AddUnder(document.Heading("All qubits"), chipFigures(qubits), readoutTable(qubits, false))
	} else {
		page.Add(jointVerdict(qubits), readoutTable(qubits, false), warnings, document.Contents{})
	}
	page.AddUnder(document.Heading("Crosstalk"), crosstalk(qubits)...)
	if folded {
		page.Add(document.Heading("Each qubit"))
	}
	for i, q := range qubits {
		gist := joined(", ", around("F = ", fidelity.text(q.result), ""), chip[i].label)
		page.Add(document.Section{Title: "Qubit " + q.Qubit, Anchor: q.anchor(), Folded: folded, Gist: gist})
		page.Add(document.Note(joined(" · ", q.pointNote(), q.shotCounts())), q.verdict(), q.ownAlerts())
		q.addEvidence(page, func(title string) document.Block { return document.Subheading(q.Qubit + ": " + inSentence(title)) }, q.Qubit+" ")
	}
}

// pointNote says which point of a sweep the readout stands for.
func (r readout) pointNote() string {
	if !r.swept() {
		return r.setting()
	}
	word := "recommended"
	if !r.Recommended {
		word = "shown"
	}
	return joined(": ", fmt.Sprintf("%s of %d sweep points", word, len(r.points)), r.setting())
}

// addEvidence adds the sections behind a verdict. The prefix keeps the files of several qubits' figures apart.
func (r readout) addEvidence(page *document.Document, heading func(string) document.Block, prefix string) {
	named := func(figures ...document.Figure) document.Figures {
		for i := range figures {
			figures[i].Name = prefix + figures[i].Name
		}
		return figures
	}
	if r.swept() {
		page.AddUnder(heading("Sweep"), named(r.sweepFigures()...), r.sweepTable(), r.pointRecords(result.pointFacts),
			document.Paragraph(around("The sections below are for ", r.setting(), ".")))
	}
	for _, f := range r.findings() {
		page.AddUnder(heading(f.name), r.findingFacts(f), named(f.figures...), f.table)
	}
	// Integrated shots have few figures, and the I/Q plane is the most useful.
	leading := []document.Figure{r.cloudFigure(), r.scoreFigure(summary.Threshold)}
	var checks []document.Figure
	for _, name := range inOrder(r.figures().Scores) {
		if name != summary.Threshold {
			checks = append(checks, r.scoreFigure(name))
		}
	}
	var signals, scores []document.Figure
	if !r.integrated() {
		leading = r.fidelityByTimeFigures()
		checks = []document.Figure{r.autocorrelationFigure(), r.decayFigure()}
		signals = append(slices.Concat(r.meanFigures(), r.kernelFigures()), r.cloudFigure())
		scores = r.scoreFigures()
	}
	page.AddUnder(heading("Filters"), r.filterTable(), document.Note(r.learnedSentence(filterName)),
		named(append(leading, r.errorFigure(), r.learningFigure(), r.limitFigure())...))
	outcomes := "Errors"
	if !r.labelled() {
		outcomes = "Outcomes"
	}
	page.AddUnder(heading(outcomes), append(document.Tables{r.budgetTable(), r.assignedTable()}, append(r.confusionTables(), r.leakageTable())...))
	page.AddUnder(heading("Heralding"), r.heraldNote(), r.heraldTable(), document.Tables{r.repeatabilityTable()})
	calibration := []document.Block{r.calibrationTable()}
	if len(r.found().Levels) == 0 { // Otherwise the rates stand with those levels.
		calibration = append(calibration, r.jumpTable())
	}
	page.AddUnder(heading("Calibration"), calibration...)
	page.AddUnder(heading("Signals and weights"), named(signals...))
	page.AddUnder(heading("Scores"), named(scores...))
	page.AddUnder(heading("Example shots"), named(r.exampleFigures()...))
	page.AddUnder(heading("Model checks"), named(append(checks, r.reliabilityFigure())...))
	page.AddUnder(heading("Drift"), r.driftNote(), named(r.driftFigures()...))
}
