package page

import (
	"fmt"
	"slices"

	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// Text is the comparison for the terminal.
func (c *Comparison) Text() string {
	tables := &document.Document{}
	for _, table := range c.tables() {
		tables.Add(table)
	}
	return document.Terminal(tables)
}

// Page is the comparison as a report.
func (c *Comparison) Page() *document.Document {
	page := &document.Document{Title: "Readout comparison", Subtitle: joined(" against ", inWords(c.names[1:]), c.names[0])}
	var alerts document.Alerts
	for i, run := range c.runs {
		for _, alert := range failures(run) {
			alert.Name = c.names[i] + ": " + alert.Name
			alerts = append(alerts, alert)
		}
		all := readouts(run)
		for _, g := range byWarning(all) {
			first := readout{result: g.results[0]}
			alerts = append(alerts, document.Fact{Name: c.names[i] + ": " + string(g.code), Text: readoutNamer(all)(first) + ": " + first.message(g.code)})
		}
	}
	page.Add(c.cards(), alerts, document.Contents{})
	page.Add(document.Heading("Differences"))
	for _, table := range c.tables() {
		page.Add(table)
	}
	page.Add(document.Note("Differences are from " + c.names[0] + ", with 95% intervals; those of percentages are in points. " +
		"The runs are taken as independent. Holm's method holds the chance of any false finding on this page to 5%. " +
		"A run of several files is their mean, with their scatter in its interval; a sweep is its recommended point."))
	page.AddUnder(document.Heading("Side by side"), c.figures())
	for i, run := range c.runs {
		experiments, scored := partExperiments(readouts(run))
		page.AddUnder(document.Heading(c.names[i]), readoutTable(scored, true), experimentTable(experiments, true), versionFact(run), repeatNote(run), repeatCommand(run))
	}
	page.AddUnder(document.Heading("Conventions"), conventions())
	return page
}

// cards says, for each later run, what differs from the first.
func (c *Comparison) cards() document.Cards {
	var cards document.Cards
	for run := 1; run < len(c.runs); run++ {
		card := document.Card{Question: fmt.Sprintf("Does %s differ from %s?", c.names[run], c.names[0]), Answer: "Nothing to compare"}
		found := 0
		for _, qubit := range c.qubits {
			var changes []string
			for _, row := range qubit.rows {
				contrast := row.contrasts[run]
				if contrast != nil {
					card.Answer = "No significant difference"
				}
				if contrast != nil && contrast.significant {
					unit := row.unitFor(row.values...)
					changes = append(changes, fmt.Sprintf("%s from %s to %s", inSentence(row.name), valueOf(unit, row.values[0]), valueOf(unit, row.values[run])))
				}
			}
			if found += len(changes); changes != nil && len(card.Details) < 8 {
				card.Details = append(card.Details, qubit.name+": "+inWords(changes)+".")
			}
		}
		if found > 0 {
			card.Answer = text.Counted(found, "significant difference")
		}
		cards = append(cards, card)
	}
	return cards
}

// tables has one table for each later run and qubit, so that its width does not grow with their number.
func (c *Comparison) tables() []*document.Table {
	var tables []*document.Table
	for run := 1; run < len(c.runs); run++ {
		for _, qubit := range c.qubits {
			table := &document.Table{
				Title:   fmt.Sprintf("%s: %s against %s", qubit.name, c.names[run], c.names[0]),
				Columns: append(columns("Quantity", c.names[0], c.names[run], "Difference"), document.Column{Title: "Finding"}),
			}
			for _, row := range qubit.rows {
				table.Rows = append(table.Rows, row.tableRow(run))
			}
			tables = append(tables, table)
		}
	}
	return tables
}

func (r comparedRow) tableRow(run int) document.Row {
	unit := r.unitFor(r.values...)
	cells := []document.Cell{{Text: r.name}, estimateCell(unit, r.values[0]), estimateCell(unit, r.values[run]), {}, {Text: "not comparable"}}
	contrast := r.contrasts[run]
	if contrast == nil {
		return document.Row{Cells: cells}
	}
	if unit == format.Percent {
		unit = points
	}
	cells[3] = estimateCell(unit, contrast.difference)
	cells[4] = document.Cell{Text: "not significant", Detail: "(" + format.PValue(contrast.p) + ")"}
	switch {
	case contrast.significant && contrast.sign > 0:
		cells[4].Text = "significantly higher"
	case contrast.significant:
		cells[4].Text = "significantly lower"
	}
	return document.Row{Cells: cells, Strong: contrast.significant}
}

// figures plots each quantity against the runs, with the qubits a little apart.
func (c *Comparison) figures() document.Figures {
	axis := chart.Axis{Label: "Run", Min: 0.5, Max: float64(len(c.runs)) + 0.5}
	for run, name := range c.names {
		axis.Ticks = append(axis.Ticks, chart.Tick{Value: float64(run + 1), Label: text.Short(name, max(3, 42/len(c.names)))})
	}
	var figures document.Figures
	var units []format.Unit
	for n, qubit := range c.qubits {
		x := make([]float64, len(c.runs))
		for run := range x {
			x[run] = float64(run+1) + 0.4*((float64(n)+0.5)/float64(len(c.qubits))-0.5)
		}
		for _, row := range qubit.rows {
			name := "compare " + row.name + " " + row.unit.Symbol
			i := slices.IndexFunc(figures, func(f document.Figure) bool { return f.Name == name })
			if i < 0 {
				i = len(figures)
				units = append(units, row.unitFor(row.values...))
				figures = append(figures, document.Figure{
					Name: name, Title: row.name, Help: "The value in each run, with its 95% interval.",
					Chart: chart.Chart{X: axis, Y: chart.Axis{Label: units[i].Label(row.name)}},
				})
			}
			series := estimateSeries(format.Nth(n, qubit.name), chart.Points, x, row.values, units[i])
			series.Unlisted = len(c.qubits) == 1
			figures[i].Chart.Series = append(figures[i].Chart.Series, series)
		}
	}
	return figures
}
