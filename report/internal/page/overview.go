package page

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// overviewPage is the report on many files: which were good, what changed and when.
func overviewPage(s *summary.Summary) *document.Document {
	all := readouts(s)
	experiments, scored := partExperiments(all)
	night := followNight(all)
	files := len(fileNames(all))
	page := &document.Document{
		Title:    "Readout overview of " + text.Counted(files+len(s.Failed)+len(s.Experiments), "file"),
		Subtitle: joined(" · ", shardNote(s), night.period(), someOf(night.qubits, 8)),
	}
	page.Add(slices.Concat(experimentCard(s, experiments), rangeCard(all, readoutNamer(all)), leakageCard(all, readoutNamer(all)), night.changeCard(), document.Cards{failureCard(s, files)}, flaggedCard(all)))
	// A long list of failures would push the trends off the first screen.
	early, late := failures(s), document.Alerts(nil)
	if len(early) > 6 {
		early, late = early[:5], early[5:]
	}
	page.Add(early, document.Contents{})
	page.AddUnder(document.Heading("Experiments"), experimentTable(experiments, true), curveOverview(experiments, readoutNamer(all)), awaitingNote(s), awaitingTable(s))
	page.AddUnder(document.Heading("Trends"), night.orderNote(), night.figures())
	page.AddUnder(document.Heading("Changes"), night.changeTable())
	page.AddUnder(document.Heading("More failures"), late)
	page.AddUnder(document.Heading("Warnings"), warningTable(all))
	page.AddUnder(document.Heading("Files"), readoutTable(scored, true))
	page.AddUnder(document.Heading("Conventions"), conventions())
	page.AddUnder(document.Heading("Provenance"), versionFact(s), repeatNote(s), repeatCommand(s))
	return page
}

// experimentCard counts the experiments that were classified, or that analyze left for classify.
func experimentCard(s *summary.Summary, classified []readout) document.Cards {
	const question = "Are there experiments?"
	if len(s.Experiments) > 0 {
		return document.Cards{{Question: question, Answer: text.Counted(len(s.Experiments), "experiment"), Details: []string{"Run classify to get their populations."}}}
	}
	if len(classified) == 0 {
		return nil
	}
	card := document.Card{Question: question, Answer: text.Counted(len(fileNames(classified)), "experiment")}
	age := func(r readout) float64 { return math.Abs(*cmp.Or(r.CalibrationAge, new(0.0))) }
	if farthest := slices.MaxFunc(classified, func(a, b readout) int { return cmp.Compare(age(a), age(b)) }); age(farthest) > 0 {
		card.Details = []string{"The calibration farthest from its experiment was taken " + farthest.calibrationAge() + "."}
	}
	return document.Cards{card}
}

func awaitingNote(s *summary.Summary) document.Paragraph {
	if len(s.Experiments) == 0 {
		return ""
	}
	return document.Paragraph("No ground and excited preparations were found in " + text.Counted(len(s.Experiments), "file") +
		". To get their populations, run classify on the same files, and give this output folder as the calibration.")
}

func awaitingTable(s *summary.Summary) *document.Table {
	table := &document.Table{Columns: columns("Experiment")}
	for _, file := range s.Experiments {
		table.AddRow(document.Cell{Text: file})
	}
	return table
}

func shardNote(s *summary.Summary) string {
	if s.Shard == nil {
		return ""
	}
	return fmt.Sprintf("shard %d of %d", s.Shard.Index, s.Shard.Count)
}

func fileNames(all []readout) map[string]bool {
	files := map[string]bool{}
	for _, r := range all {
		files[r.File] = true
	}
	return files
}

// fileNamer names a readout's file without the folders that all the files share.
func fileNamer(all []readout) func(readout) string {
	shared := ""
	for i, r := range all {
		if i == 0 {
			shared, _ = path.Split(r.File)
		}
		for !strings.HasPrefix(r.File, shared) {
			shared, _ = path.Split(strings.TrimSuffix(shared, "/"))
		}
	}
	return func(r readout) string { return strings.TrimPrefix(r.File, shared) }
}

// readoutNamer adds the qubit to the file's name, where there are several.
func readoutNamer(all []readout) func(readout) string {
	file := fileNamer(all)
	if !slices.ContainsFunc(all, func(r readout) bool { return r.Qubit != all[0].Qubit }) {
		return file
	}
	if len(fileNames(all)) == 1 {
		return readout.qubit
	}
	return func(r readout) string { return file(r) + ", " + r.Qubit }
}

func (r result) link() string {
	if r.Report == "" {
		return ""
	}
	return path.Join(r.Report, document.HTMLFile)
}

func failureCard(s *summary.Summary, analysed int) document.Card {
	card := document.Card{Question: "Did every file give a result?", Answer: "Yes, all " + text.Count(analysed), Tone: document.Good}
	if len(s.Experiments) > 0 {
		card.Question = "Did every calibration give a result?"
	}
	var problems []string
	if len(s.Failed) > 0 {
		problems = append(problems, text.Count(len(s.Failed))+" failed")
	}
	if len(s.MissingShards) > 0 {
		problems = append(problems, text.Counted(len(s.MissingShards), "shard")+" missing")
	}
	switch {
	case problems != nil:
		card.Answer = strings.Join(problems, ", ")
		card.Tone = document.Bad
		card.Details = []string{text.Counted(analysed, "file") + " gave results."}
	case analysed == 0:
		card.Answer = "There were none"
		card.Tone = ""
	}
	return card
}

// warnedPoints gives one result for each readout: the point shown in full, or for an experiment one with the first warning
// of each code at any point.
func warnedPoints(all []readout) []result {
	results := shownPoints(all)
	for i, r := range all {
		if !r.experiment() {
			continue
		}
		merged := *r.Result
		merged.Warnings = nil
		for _, g := range groupWarnings(r.points) {
			merged.Warnings = append(merged.Warnings, summary.Warning{Code: g.code, Message: g.results[0].message(g.code)})
		}
		results[i] = result{&merged}
	}
	return results
}

// byWarning groups the readouts, the commonest warning first.
func byWarning(all []readout) []warningGroup {
	groups := groupWarnings(warnedPoints(all))
	slices.SortFunc(groups, func(a, b warningGroup) int { return cmp.Or(len(b.results)-len(a.results), cmp.Compare(a.code, b.code)) })
	return groups
}

func flaggedCard(all []readout) document.Cards {
	if len(all) == 0 {
		return nil
	}
	flagged := slices.DeleteFunc(warnedPoints(all), func(r result) bool { return len(r.Warnings) == 0 })
	if len(flagged) == 0 {
		return document.Cards{{Question: whatIsWrong, Answer: "No warnings", Tone: document.Good}}
	}
	var counts []string
	for _, g := range byWarning(all) {
		counts = append(counts, fmt.Sprintf("%s in %s", g.code, text.Counted(len(distinct(g.results, result.file)), "file")))
	}
	return document.Cards{{
		Question: whatIsWrong, Answer: "Warnings in " + text.Counted(len(distinct(flagged, result.file)), "file"), Tone: document.Bad,
		Details: []string{someOf(counts, 5) + "."},
	}}
}

// warningTable gives the first few instances of each warning in full.
func warningTable(all []readout) *document.Table {
	const most = 5
	table := &document.Table{Columns: []document.Column{{Title: "Warning"}, {Title: "File"}, {Title: "Message", Prose: true}}}
	name := readoutNamer(all)
	for _, g := range byWarning(all) {
		kind := document.Cell{Text: string(g.code), Tone: document.Bad}
		for _, r := range g.results[:min(most, len(g.results))] {
			table.AddRow(kind, document.Cell{Text: name(readout{result: r}), Link: r.link()}, document.Cell{Text: r.message(g.code)})
		}
		if more := len(g.results) - most; more > 0 {
			table.AddRow(kind, document.Cell{Text: text.Count(more) + " more"}, document.Cell{Text: "See the table of files."})
		}
	}
	return table
}

// readoutTable has a row for each readout: the files of a night, or the qubits of one file.
func readoutTable(all []readout, withFiles bool) *document.Table {
	table := &document.Table{
		Columns: []document.Column{{Title: "File"}, {Title: "Acquired"}, {Title: "Qubit"}, {Title: "Carrier", Numeric: true}, {Title: "Sweep point"}},
		Help:    "Each row gives the best filter's figures, with 95% intervals.",
	}
	quantities := []quantity{fidelity, mostLeaked, assignment, snr, t1, t1Samples, thermal}
	results := shownPoints(all)
	if slices.ContainsFunc(results, func(r result) bool { return r.SNR == nil }) {
		quantities = slices.Insert(quantities, 3, separation)
	}
	if slices.ContainsFunc(results, func(r result) bool { return r.T1 != nil || r.T1Samples != nil }) {
		table.Help += " T1 is under the readout drive."
	}
	if slices.ContainsFunc(results, result.threeStates) {
		table.Help += " With three states, the assignment fidelity is for all three, and F for ground and excited alone."
	}
	units := make([]format.Unit, len(quantities))
	for i, q := range quantities {
		units[i] = q.unitFor(q.values(results)...)
		table.Columns = append(table.Columns, document.Numeric(q.name)...)
	}
	table.Columns = append(table.Columns, document.Column{Title: "Read as excited", Numeric: true}, document.Column{Title: "Filter"}, document.Column{Title: "Warnings"})
	name := fileNamer(all)
	severalQubits := slices.ContainsFunc(all, func(r readout) bool { return r.place > 0 })
	for _, r := range all {
		cells := document.Texts("", "", r.Qubit, r.carrier(), r.setting())
		cells[2].Anchor = r.anchor()
		if withFiles {
			cells[2].Link = r.link()
			if !severalQubits || r.link() == "" {
				cells[2] = document.Cell{Text: r.Qubit}
			}
			cells[0] = document.Cell{Text: name(r), Link: r.link()}
			cells[1] = r.acquiredCell()
			cells[3] = document.Cell{}
		}
		for i, q := range quantities {
			cells = append(cells, estimateCell(units[i], q.of(r.result)))
		}
		table.AddRow(append(cells, percentCell(readExcited.of(r.result)), r.filterCell(), r.warningCell())...)
	}
	return table.DropEmptyColumns()
}

func (r result) acquiredCell() document.Cell {
	if r.Acquired.IsZero() {
		return document.Cell{}
	}
	day, clock, _ := strings.Cut(r.Acquired.Format(timeLayout), " ")
	return document.Cell{Text: clock, Detail: day, Order: new(float64(r.Acquired.Unix()))}
}
