package page

import (
	"fmt"

	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) heraldNote() document.Paragraph {
	if r.Herald == nil {
		return ""
	}
	return document.Paragraph(fmt.Sprintf("Keeping only the shots whose herald read ground keeps %s of them.", format.Percent.Text(&r.Herald.Kept)))
}

func (r result) heraldTable() *document.Table {
	if r.Herald == nil {
		return nil
	}
	table := &document.Table{Columns: columns("Filter", "F, all shots", "F, heralded")}
	for _, name := range inOrder(r.Herald.Filters) {
		kept := r.Herald.Filters[name]
		table.Rows = append(table.Rows, document.Row{Strong: name == r.Best, Cells: []document.Cell{
			lookCell(format.Filter(name)), percentCell(r.Filters[name].Fidelity), percentCell(kept.Fidelity),
		}})
	}
	return table.DropEmptyColumns()
}

func (r result) repeatabilityTable() *document.Table {
	if r.Herald == nil {
		return nil
	}
	table := r.matrixTable("Repeatability", "Herald read", "Then", r.Herald.Repeatability)
	table.Help = "A herald's outcome against that of the next measurement, with no pulse between them." +
		around(" The QND fidelity, the mean of the diagonal, is ", format.Percent.Text(r.Herald.QND), ".")
	return table
}
