package page

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const (
	populationHelp = "The maximum-likelihood population when the record starts. It allows for noise, for jumps during the readout, " +
		"and for the calibration's failed preparations."
	correctedHelp = "The counts, with the calibration's confusion matrix inverted. This takes the calibration's preparations as perfect: " +
		"they come out as 0% and 100%, and noise can put a point outside that range."
	intervalHelp = "Intervals are 95%, and include the calibration's uncertainty, which is common to all points."
)

// experiment reports whether the result is the populations of unlabelled shots.
func (r result) experiment() bool { return r.Population != nil && !r.labelled() }

func allExperiments(all []readout) bool {
	return len(all) > 0 && !slices.ContainsFunc(all, func(r readout) bool { return !r.experiment() })
}

// partExperiments separates the experiments from the readouts that were calibrated or scored.
func partExperiments(all []readout) (experiments, others []readout) {
	for _, r := range all {
		if r.experiment() {
			experiments = append(experiments, r)
		} else {
			others = append(others, r)
		}
	}
	return experiments, others
}

func population(state int) quantity {
	return quantity{name: format.State(state).Name + " population", unit: format.Percent, of: func(r result) *summary.Estimate { return r.Population.Of(state) }}
}

func corrected(state int) quantity {
	name := "Corrected " + inSentence(format.State(state).Name)
	return quantity{name: name, unit: format.Percent, of: func(r result) *summary.Estimate { return r.Corrected.Of(state) }}
}

func rawShare(state int) quantity {
	return quantity{name: "Read as " + inSentence(format.State(state).Name), counted: true, unit: format.Percent, of: func(r result) *summary.Estimate {
		if state >= len(r.Selected) {
			return nil
		}
		return share(r.Selected[state], sum(r.Selected))
	}}
}

// shownStates leaves out the ground state of a qubit with two, whose population is the rest.
func (r result) shownStates() []int {
	if r.Population.Of(2) != nil {
		return []int{0, 1, 2}
	}
	return []int{1}
}

// measured is the readout without its calibration points, unless it has no others.
func (r readout) measured() readout {
	if points := slices.DeleteFunc(slices.Clone(r.points), func(p result) bool { return p.CalibrationPoint != "" }); len(points) > 0 {
		r.points = points
		r.result = points[0]
	}
	return r
}

// experimentPage is the report on one file of unlabelled shots: the curves first, then their numbers.
func experimentPage(s *summary.Summary, qubits []readout) *document.Document {
	first := qubits[0]
	page := &document.Document{Title: "Populations in " + filepath.Base(first.File)}
	page.Subtitle = joined(" · ", someOf(distinct(shownPoints(qubits), result.qubit), mostUnfolded), first.experimentSize(), first.recordShape())
	page.Add(document.Cards{populationCard(qubits), first.calibrationCard(len(qubits) == 1), experimentWarningCard(qubits)}, append(failures(s), experimentAlerts(qubits)...))
	if len(qubits) == 1 {
		page.Add(first.curveFigures(""), document.Contents{})
		page.AddUnder(document.Heading("Populations"), first.populationBlocks()...)
	} else {
		page.Add(curveOverview(qubits, readout.qubit), experimentTable(qubits, false), document.Contents{})
		page.AddUnder(document.Heading("Joint states"), jointBlocks(qubits)...)
		for _, q := range qubits {
			page.Add(document.Section{Title: "Qubit " + q.Qubit, Anchor: q.anchor(), Folded: len(qubits) > mostUnfolded, Gist: q.populationRange()})
			page.Add(q.curveFigures(q.Qubit + " "))
			page.Add(q.populationBlocks()...)
		}
	}
	page.AddUnder(document.Heading("Conventions"), document.Facts{
		{Name: "Population", Text: populationHelp}, {Name: "Corrected", Text: correctedHelp},
		{Name: "Read as", Text: "The share of the shots with that outcome, not corrected."}, {Name: "Intervals", Text: intervalHelp},
	})
	page.AddUnder(document.Heading("Provenance"), append(first.provenance(qubits), versionFact(s)...), repeatNote(s), repeatCommand(s))
	return page
}

func (r readout) experimentSize() string {
	if !r.swept() {
		return r.shotCounts()
	}
	points, first := text.Counted(len(r.points), "sweep point"), r.points[0]
	if slices.ContainsFunc(r.points, func(p result) bool { return p.Shots != first.Shots }) {
		return points + ", the first with " + first.shotCounts()
	}
	return points + " of " + first.shotCounts()
}

// populationRange gives the excited population, or its lowest and highest along a sweep.
func (r readout) populationRange() string {
	values := slices.DeleteFunc(population(1).values(r.measured().points), func(e *summary.Estimate) bool { return !known(e) })
	switch len(values) {
	case 0:
		return ""
	case 1:
		return format.Percent.Text(values[0])
	}
	byValue := func(a, b *summary.Estimate) int { return cmp.Compare(a.Value, b.Value) }
	return valueOf(format.Percent, slices.MinFunc(values, byValue)) + " to " + valueOf(format.Percent, slices.MaxFunc(values, byValue))
}

func populationCard(qubits []readout) document.Card {
	r := qubits[0]
	card := document.Card{Question: "What is the excited population?", Answer: r.populationRange()}
	if len(qubits) > 1 {
		card.Answer = text.Counted(len(qubits), "qubit")
		for _, q := range qubits[:min(len(qubits), mostUnfolded)] {
			card.Details = append(card.Details, around(q.Qubit+": ", q.populationRange(), "."))
		}
		return card
	}
	if r.swept() {
		card.Details = []string{around("Over ", settingRanges(r.measured().points), ".")}
	} else {
		card.Details = []string{
			around("Second excited state: ", population(2).text(r.result), "."),
			around("By the inverted confusion matrix: ", corrected(1).text(r.result), "."),
			around("Read as excited: ", valueOf(format.Percent, rawShare(1).of(r.result)), "."),
		}
	}
	if r.Kept != nil {
		card.Details = append(card.Details, "Only shots whose herald read ground are counted.")
	}
	return card
}

// calibrationName is the name of the file of shots that was calibrated on, or else that of the calibration.
func (r result) calibrationName() string {
	if r.Fit == nil {
		return ""
	}
	if name := cmp.Or(r.Fit.CalibratedOn, r.Fit.Calibration); name != "" {
		return filepath.Base(name)
	}
	return ""
}

// calibrationAge says when the calibration was taken, relative to the shots.
func (r result) calibrationAge() string {
	if r.CalibrationAge == nil || !finite(*r.CalibrationAge) {
		return ""
	}
	const minute, hour, day = 60, 3600, 86400
	age := math.Abs(*r.CalibrationAge)
	unit := format.Unit{Symbol: "days", Factor: 1.0 / day}
	switch {
	case age < 1:
		return "at the same time"
	case age < 1.5*minute:
		unit = format.Unit{Symbol: "s", Factor: 1}
	case age < 1.5*hour:
		unit = format.Unit{Symbol: "min", Factor: 1.0 / minute}
	case age < 2*day:
		unit = format.Unit{Symbol: "h", Factor: 1.0 / hour}
	}
	if *r.CalibrationAge < 0 {
		return unit.Format(age, 2) + " later"
	}
	return unit.Format(age, 2) + " earlier"
}

func (r readout) calibrationPoints() int {
	return len(r.points) - len(slices.DeleteFunc(slices.Clone(r.points), func(p result) bool { return p.CalibrationPoint != "" }))
}

// calibrationCard names the qubit's filter only where the card is for that qubit alone.
func (r readout) calibrationCard(alone bool) document.Card {
	card := document.Card{Question: "Which calibration?", Answer: cmp.Or(r.calibrationName(), "Not named")}
	if own := r.calibrationPoints(); own > 0 {
		card.Answer = text.Count(own) + " of its own points"
	} else {
		card.Details = []string{around("Taken ", r.calibrationAge(), ".")}
	}
	if alone && r.Best != "" {
		card.Details = append(card.Details, "Shots are read by the "+filterName(r.Best)+" filter"+
			around(", which had F = ", format.Percent.Text(r.calibrationFidelity()), " in the calibration")+".")
	}
	for _, lack := range []string{summary.NoCalibrationShots, summary.NoConfusion, summary.NoPreparationError} {
		if slices.Contains(r.Input.Assumed, lack) {
			card.Details = append(card.Details, lack)
			card.Tone = document.Doubt
		}
	}
	return card
}

func (r result) calibrationFidelity() *summary.Estimate {
	if r.Fit == nil {
		return nil
	}
	return r.Fit.CalibratedFidelity
}

func experimentWarningCard(qubits []readout) document.Card {
	codes := codesOf(allPoints(qubits))
	if codes == nil {
		return document.Card{Question: whatIsWrong, Answer: "No warnings", Tone: document.Good}
	}
	return document.Card{Question: whatIsWrong, Answer: text.Counted(len(codes), "warning"), Tone: document.Bad, Details: []string{inWords(codes) + ": see below."}}
}

// experimentAlerts groups the warnings of all points alike, since none is shown in full.
func experimentAlerts(qubits []readout) document.Alerts {
	var list document.Alerts
	p := placesOf(qubits)
	for _, g := range groupWarnings(allPoints(qubits)) {
		list = append(list, p.alert(g, ""))
	}
	return list
}

func (r readout) populationBlocks() []document.Block {
	listed := evenlySpaced(len(r.points), mostListed)
	table := r.populationTable(listed)
	table.Help = "populations.csv has every point, with all states."
	if !r.swept() {
		return []document.Block{table}
	}
	return []document.Block{r.pointRecords(result.populationFacts), table}
}

// evenlySpaced lists up to most of the numbers below n, with the first and the last.
func evenlySpaced(n, most int) []int {
	listed := make([]int, min(n, most))
	for i := range listed {
		listed[i] = i * (n - 1) / max(1, len(listed)-1)
	}
	return listed
}

var heraldKept = quantity{name: "Kept by the herald", counted: true, unit: format.Percent, of: func(r result) *summary.Estimate { return r.Kept }}

func (r result) populationQuantities() []quantity {
	var all []quantity
	for _, kind := range []func(int) quantity{population, corrected, rawShare} {
		for _, state := range r.shownStates() {
			if state > 0 {
				all = append(all, kind(state))
			}
		}
	}
	return append(all, heraldKept)
}

func (r result) populationFacts() document.Facts {
	facts := document.Facts{{Name: "Shots", Text: text.Count(sum(r.Selected))}, {Name: "Calibration point", Text: r.CalibrationPoint}}
	for _, q := range r.populationQuantities() {
		facts = append(facts, document.Fact{Name: q.name, Text: q.text(r)})
	}
	return slices.DeleteFunc(facts, func(f document.Fact) bool { return f.Text == "" })
}

func (r readout) populationTable(listed []int) *document.Table {
	table := &document.Table{}
	if r.swept() {
		table.Columns = r.pointColumns()
	}
	if len(listed) < len(r.points) {
		table.Title = fmt.Sprintf("%d of %s, evenly spaced", len(listed), text.Counted(len(r.points), "point"))
	}
	quantities := r.populationQuantities()
	for _, q := range quantities {
		table.Columns = append(table.Columns, document.Numeric(q.name)...)
	}
	table.Columns = append(table.Columns, document.Column{Title: "Shots", Numeric: true}, document.Column{Title: "Calibration point"}, document.Column{Title: "Warnings"})
	for _, i := range listed {
		point := r.points[i]
		var cells []document.Cell
		if r.swept() {
			cells = r.pointCells(i)
		}
		for _, q := range quantities {
			cell := percentCell(q.of(point))
			if q.counted {
				cell.Detail = ""
			}
			cells = append(cells, cell)
		}
		table.AddRow(append(cells, document.Cell{Text: text.Count(sum(point.Selected))}, document.Cell{Text: point.CalibrationPoint}, point.warningCell())...)
	}
	return table.DropEmptyColumns()
}

// experimentTable has a row for each experiment: the files of a night, or the qubits of one file.
func experimentTable(all []readout, withFiles bool) *document.Table {
	table := &document.Table{Columns: []document.Column{
		{Title: "File"}, {Title: "Acquired"}, {Title: "Qubit"}, {Title: "Sweep"}, {Title: population(1).name, Numeric: true}, {Title: "Calibration"}, {Title: "Warnings"},
	}}
	name := fileNamer(all)
	for _, r := range all {
		cells := []document.Cell{{}, {}, {Text: r.Qubit, Anchor: r.anchor()}, {}, {Text: r.populationRange()}, {}, {}}
		if withFiles {
			cells[0] = document.Cell{Text: name(r), Link: r.link()}
			cells[1] = r.acquiredCell()
			cells[2].Anchor = ""
			cells[5] = document.Cell{Text: r.calibrationName(), Detail: around("(", r.calibrationAge(), ")")}
			if r.calibrationPoints() > 0 {
				cells[5] = document.Cell{Text: "its own points"}
			}
		}
		if r.swept() {
			settings, _ := r.variedSettings()
			cells[3] = document.Cell{Text: inWords(settings), Detail: "(" + text.Counted(len(r.points), "point") + ")"}
		}
		if codes := codesOf(r.points); codes != nil {
			cells[6] = document.Cell{Text: strings.Join(codes, ", "), Tone: document.Bad}
		}
		table.AddRow(cells...)
	}
	return table.DropEmptyColumns()
}

// experimentText gives every point for the terminal, or a digest of a long sweep.
func (r readout) experimentText() *document.Document {
	const digestRows = 21
	out := &document.Document{Title: r.File + ", " + r.Qubit + ": " + joined(", ", r.experimentSize(), r.recordShape())}
	card := r.calibrationCard(true)
	out.Subtitle = joined(" ", append([]string{"Calibration: " + card.Answer + "."}, card.Details...)...)
	listed := evenlySpaced(len(r.points), mostListed)
	if len(r.points) > mostListed {
		listed = evenlySpaced(len(r.points), digestRows)
	}
	table := r.populationTable(listed)
	table.Title = around("", table.Title, "; over all of them the excited population runs from "+r.populationRange()+":")
	out.Add(table)
	return out
}
