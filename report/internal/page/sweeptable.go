package page

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// A sweep of more than mostListed points lists only its fewBest best, and leaves the rest to its records.
const (
	mostListed = 50
	fewBest    = 12
)

func (r readout) sweepTable() *document.Table {
	f, assigned := r.fidelityTitles()
	table := &document.Table{
		Columns: slices.Concat(r.pointColumns(), document.Numeric(f, mostLeaked.name, assigned, separation.name, t1.name),
			[]document.Column{{Title: "Filter"}, {Title: "Warnings"}}),
		Help: "Each point's best filter. Leakage is that of the preparation that leaks most. " +
			"The row in bold is shown in full below. It was picked as the best of several, so its fidelity may be slightly too high.",
	}
	listed := make([]int, len(r.points))
	for i := range listed {
		listed[i] = i
	}
	if len(listed) > mostListed {
		table.Title = fmt.Sprintf("The %d best of %s", fewBest, text.Counted(len(listed), "point"))
		table.Help += " Points are ranked as for the recommendation: by the assignment fidelity less the leaked share. summary.json has every point."
		merits := make([]float64, len(listed))
		for i, point := range r.points {
			merits[i] = summary.Merit(point.Result)
		}
		slices.SortFunc(listed, func(a, b int) int { return cmp.Or(cmp.Compare(merits[b], merits[a]), a-b) })
		listed = listed[:fewBest]
		if shown := slices.Index(r.points, r.result); !slices.Contains(listed, shown) {
			table.Title += ", and the recommended one"
			listed = append(listed, shown)
		}
	}
	lifetime := t1.unitFor(t1.values(r.points)...)
	for _, i := range listed {
		point := r.points[i]
		cells := append(r.pointCells(i), percentCell(fidelity.of(point)), percentCell(mostLeaked.of(point)), percentCell(assignment.of(point)),
			estimateCell(separation.unit, point.Separation), estimateCell(lifetime, point.T1), point.filterCell(), point.warningCell())
		table.Rows = append(table.Rows, document.Row{Cells: cells, Strong: point == r.result})
	}
	return table.DropEmptyColumns()
}

func (r readout) pointColumns() []document.Column {
	return document.Numeric(append([]string{"Point"}, slices.Sorted(maps.Keys(r.Sweep))...)...)
}

// pointCells gives the number of a point, which opens its record, and its settings.
func (r readout) pointCells(i int) []document.Cell {
	cells := []document.Cell{{Text: strconv.Itoa(i), Opens: &document.Item{List: r.pointList(), Index: i}}}
	for _, name := range slices.Sorted(maps.Keys(r.Sweep)) {
		cells = append(cells, document.Cell{Text: r.points[i].settingValue(name), Order: new(r.points[i].Sweep[name])})
	}
	return cells
}

// pointRecords lets the reader open any point of the sweep, with the given facts and its I/Q plane if the summary has it.
func (r readout) pointRecords(facts func(result) document.Facts) document.Records {
	records := document.Records{ID: r.pointList(), Prompt: "Open a sweep point…", Items: make([]document.Record, len(r.points))}
	for i, point := range r.points {
		records.Items[i] = document.Record{
			Title: joined(": ", "Point "+strconv.Itoa(i), point.setting()),
			Facts: append(facts(point), point.ownAlerts()...),
		}
		if point.Figures != nil {
			records.Items[i].Chart = new(point.cloudFigure().Chart)
		}
	}
	return records
}

// pointFacts describes one calibrated point of a sweep.
func (r result) pointFacts() document.Facts {
	var facts document.Facts
	for _, name := range inOrder(r.Filters) {
		standing := ""
		if name == r.Best {
			standing = "best"
		}
		if f := format.Percent.Text(r.Filters[name].Fidelity); f != "" {
			facts = append(facts, document.Fact{Name: "F, " + filterName(name), Text: joined(", ", f, r.window(name), standing)})
		}
	}
	if r.threeStates() {
		facts = append(facts, document.Fact{Name: assignment.name, Text: assignment.text(r)})
	}
	if errors := bothErrors(r.best()).Text; errors != "" {
		facts = append(facts, document.Fact{Name: "P(e|g), P(g|e)", Text: errors})
	}
	return append(facts, r.keyFacts()...)
}

func (r result) filterCell() document.Cell {
	return document.Cell{Text: format.Filter(r.Best).Name, Detail: cmp.Or(around("≥ ", r.enough(), ""), r.window(r.Best))}
}

func (r result) warningCell() document.Cell {
	if len(r.Warnings) == 0 {
		return document.Cell{}
	}
	return document.Cell{Text: r.warningCodes(), Tone: document.Bad}
}

// passedOver says why the recommended point is not the one with the highest fidelity.
func (r readout) passedOver() string {
	higher := slices.DeleteFunc(slices.Clone(r.points), func(p result) bool { return p.merit() <= r.merit() })
	switch {
	case len(higher) == 0:
		return ""
	case slices.ContainsFunc(higher, func(p result) bool { return !p.leaks() }):
		return "It is not the point with the highest fidelity."
	}
	return "Every point with a higher fidelity has leakage."
}
