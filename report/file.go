package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
)

// filePage is the full report on one file: the verdict, the evidence for each qubit, then the provenance.
func filePage(s *Summary) *document.Document {
	qubits := readouts(s)
	first := qubits[0]
	page := &document.Document{Title: "Readout of " + filepath.Base(first.File)}
	if len(qubits) == 1 {
		page.Subtitle = joined(" · ", first.Qubit, first.pointNote(), first.shotCounts(), first.recordShape())
		page.Add(first.verdict(), append(failures(s), first.alerts("")...), document.Contents{})
		first.addEvidence(page, func(title string) document.Block { return document.Heading(title) }, "")
	} else {
		page.Subtitle = joined(" · ", text.Counted(len(qubits), "qubit"), first.recordShape())
		addQubits(page, s, qubits)
	}
	page.AddUnder(document.Heading("Conventions"), conventions())
	page.AddUnder(document.Heading("Provenance"), append(first.provenance(qubits), versionFact(s)...), repeatNote(s), repeatCommand(s))
	return page
}

func addQubits(page *document.Document, s *Summary, qubits []readout) {
	alerts := failures(s)
	for _, q := range qubits {
		alerts = append(alerts, q.alerts(q.Qubit+": ")...)
	}
	page.Add(jointVerdict(qubits), readoutTable(qubits, false), alerts, document.Contents{})
	page.AddUnder(document.Heading("Crosstalk"), crossFidelityTable(qubits))
	for _, q := range qubits {
		page.Add(document.Heading("Qubit "+q.Qubit), document.Note(joined(" · ", q.pointNote(), q.shotCounts())), q.verdict())
		q.addEvidence(page, func(title string) document.Block { return document.Subheading(q.Qubit + ": " + strings.ToLower(title)) }, q.Qubit+" ")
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
		page.AddUnder(heading("Sweep"), named(r.sweepFigures()...), r.sweepTable(),
			document.Paragraph(around("The sections below are for ", r.setting(), ".")))
	}
	// Integrated shots have few figures, and the I/Q plane is the one that says most.
	leading := []document.Figure{r.cloudFigure(), r.scoreFigure(summary.Threshold)}
	checks := []document.Figure{r.scoreFigure(summary.Mixture)}
	var signals, scores []document.Figure
	if !r.integrated() {
		leading, checks = r.fidelityByTimeFigures(), []document.Figure{r.autocorrelationFigure(), r.decayFigure()}
		signals, scores = append(slices.Concat(r.meanFigures(), r.kernelFigures()), r.cloudFigure()), r.scoreFigures()
	}
	page.AddUnder(heading("Filters"), r.filterTable(), named(append(leading, r.limitFigure())...))
	outcomes := "Errors"
	if !r.labelled() {
		outcomes = "Outcomes"
	}
	page.AddUnder(heading(outcomes), append(document.Tables{r.budgetTable(), r.assignedTable()}, append(r.confusionTables(), r.leakageTable())...))
	page.AddUnder(heading("Heralding"), r.heraldNote(), r.heraldTable(), document.Tables{r.repeatabilityTable()})
	page.AddUnder(heading("Calibration"), r.calibrationTable())
	page.AddUnder(heading("Signals and weights"), named(signals...))
	page.AddUnder(heading("Scores"), named(scores...))
	page.AddUnder(heading("Example shots"), named(r.exampleFigures()...))
	page.AddUnder(heading("Model checks"), named(append(checks, r.reliabilityFigure())...))
	page.AddUnder(heading("Drift"), r.driftNote(), named(r.driftFigures()...))
}
