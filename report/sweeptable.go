package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r readout) sweepTable() *document.Table {
	settings := slices.Sorted(maps.Keys(r.Sweep))
	f, assigned := r.fidelityTitles()
	table := &document.Table{
		Columns: slices.Concat(document.Numeric("Point"), document.Numeric(settings...),
			document.Numeric(f, assigned, separation.name, mostLeaked.name, t1.name), []document.Column{{Title: "Filter"}, {Title: "Warnings"}}),
		Help: "Each point's best filter. Leakage is that of the preparation that leaks most. " +
			"The row in bold is shown in full below; as the best of several, its fidelity may be slightly flattered.",
	}
	lifetime := t1.unitFor(t1.values(r.points)...)
	for i, point := range r.points {
		cells := document.Texts(strconv.Itoa(i))
		for _, name := range settings {
			cells = append(cells, document.Cell{Text: point.settingValue(name)})
		}
		cells = append(cells, percentCell(fidelity.of(point)), percentCell(assignment.of(point)), estimateCell(separation.unit, point.Separation),
			percentCell(mostLeaked.of(point)), estimateCell(lifetime, point.T1), point.filterCell(), point.warningCell())
		table.Rows = append(table.Rows, document.Row{Cells: cells, Strong: point == r.result})
	}
	return table.DropEmptyColumns()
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
	case slices.ContainsFunc(higher, func(p result) bool { return !p.warns(summary.Leaked) }):
		return "It is not the point with the highest fidelity."
	}
	return "Every point with a higher fidelity has leakage."
}
