package report

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// overviewPage is the report on many files: which were good, what changed and when.
func overviewPage(s *Summary) *document.Document {
	all := readouts(s)
	night := followNight(all)
	files := len(fileNames(all))
	page := &document.Document{
		Title:    "Readout overview of " + text.Counted(files+len(s.Failed), "file"),
		Subtitle: joined(" · ", shardNote(s), night.period(), someOf(night.qubits, 8)),
	}
	page.Add(slices.Concat(rangeCard(all, readoutNamer(all)), night.changeCard(), document.Cards{failureCard(s, files)}, flaggedCard(all)))
	// A long list of failures would push the trends off the first screen.
	early, late := failures(s), document.Alerts(nil)
	if len(early) > 6 {
		early, late = early[:5], early[5:]
	}
	page.Add(early, document.Contents{})
	page.AddUnder(document.Heading("Trends"), night.orderNote(), night.figures())
	page.AddUnder(document.Heading("Changes"), night.changeTable())
	page.AddUnder(document.Heading("More failures"), late)
	page.AddUnder(document.Heading("Warnings"), warningTable(all))
	page.AddUnder(document.Heading("Files"), readoutTable(all, true))
	page.AddUnder(document.Heading("Conventions"), conventions())
	page.AddUnder(document.Heading("Provenance"), versionFact(s), repeatNote(s), repeatCommand(s))
	return page
}

func shardNote(s *Summary) string {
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
	return func(r readout) string { return file(r) + ", " + r.Qubit }
}

func (r result) link() string {
	if r.Report == "" {
		return ""
	}
	return path.Join(r.Report, document.HTMLFile)
}

func failureCard(s *Summary, analysed int) document.Card {
	card := document.Card{Question: "Did every file give a result?", Answer: "Yes, all " + text.Count(analysed), Tone: document.Good}
	var problems []string
	if len(s.Failed) > 0 {
		problems = append(problems, text.Count(len(s.Failed))+" failed")
	}
	if len(s.MissingShards) > 0 {
		problems = append(problems, text.Counted(len(s.MissingShards), "shard")+" missing")
	}
	switch {
	case problems != nil:
		card.Answer, card.Tone = strings.Join(problems, ", "), document.Bad
		card.Details = []string{text.Counted(analysed, "file") + " gave results."}
	case analysed == 0:
		card.Answer, card.Tone = "There were no files", ""
	}
	return card
}

// byWarning lists the readouts that have each warning, commonest first.
func byWarning(all []readout) (codes []summary.Code, having map[summary.Code][]readout) {
	having = map[summary.Code][]readout{}
	for _, r := range all {
		for i, w := range r.Warnings {
			if !slices.ContainsFunc(r.Warnings[:i], func(earlier summary.Warning) bool { return earlier.Code == w.Code }) {
				having[w.Code] = append(having[w.Code], r)
			}
		}
	}
	return slices.SortedFunc(maps.Keys(having), func(a, b summary.Code) int { return cmp.Or(len(having[b])-len(having[a]), cmp.Compare(a, b)) }), having
}

func flaggedCard(all []readout) document.Cards {
	if len(all) == 0 {
		return nil
	}
	flagged := slices.DeleteFunc(slices.Clone(all), func(r readout) bool { return len(r.Warnings) == 0 })
	if len(flagged) == 0 {
		return document.Cards{{Question: whatIsWrong, Answer: "No warnings", Tone: document.Good}}
	}
	codes, having := byWarning(all)
	counts := make([]string, len(codes))
	for i, code := range codes {
		counts[i] = fmt.Sprintf("%s in %s", code, text.Counted(len(fileNames(having[code])), "file"))
	}
	return document.Cards{{
		Question: whatIsWrong, Answer: "Warnings in " + text.Counted(len(fileNames(flagged)), "file"), Tone: document.Bad,
		Details: []string{someOf(counts, 5) + "."},
	}}
}

// warningTable gives the first few instances of each warning in full.
func warningTable(all []readout) *document.Table {
	const most = 5
	table := &document.Table{Columns: []document.Column{{Title: "Warning"}, {Title: "File"}, {Title: "Message", Prose: true}}}
	name := readoutNamer(all)
	codes, having := byWarning(all)
	for _, code := range codes {
		kind := document.Cell{Text: string(code), Tone: document.Bad}
		for _, r := range having[code][:min(most, len(having[code]))] {
			table.AddRow(kind, document.Cell{Text: name(r), Link: r.link()}, document.Cell{Text: r.message(code)})
		}
		if more := len(having[code]) - most; more > 0 {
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
	quantities := []quantity{fidelity, assignment, snr, t1, t1Samples, thermal}
	results := shownPoints(all)
	if slices.ContainsFunc(results, func(r result) bool { return r.SNR == nil }) {
		quantities = slices.Insert(quantities, 2, separation)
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
	for _, r := range all {
		cells := document.Texts("", "", r.Qubit, r.carrier(), r.setting())
		if withFiles {
			cells[0], cells[1], cells[3] = document.Cell{Text: name(r), Link: r.link()}, r.acquiredCell(), document.Cell{}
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
	return document.Cell{Text: clock, Detail: day}
}
