package document

import (
	"fmt"
	"html"
	"math"

	"qreplay/internal/text"
)

func (p *htmlPage) table(t *Table) {
	if t.empty() {
		return
	}
	p.WriteString(`<div class="table">`)
	if t.Title != "" {
		fmt.Fprintf(p, "<h4>%s</h4>", htmlText(t.Title))
	}
	// A phone shows each row of a wide table as a block, in which every cell carries its column's title.
	class := "narrow"
	attributes := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		attributes[i] = column.class()
		if len(t.Columns) > mostNarrow && i > 0 {
			class = "wide"
			attributes[i] += ` data-t="` + html.EscapeString(text.Short(column.Title, 40)) + `"`
		}
	}
	if t.Fixed {
		class += " fixed"
	}
	fmt.Fprintf(p, `<div class="scroll"><table class="%s"><thead><tr>`, class)
	for _, column := range t.Columns {
		fmt.Fprintf(p, "<th%s>%s</th>", column.class(), htmlText(column.Title))
	}
	p.WriteString("</tr></thead><tbody>\n")
	shown := 0
	for ; shown < len(t.Rows) && !p.full(shown); shown++ {
		p.row(t.Rows[shown], attributes)
	}
	p.WriteString("</tbody></table></div>")
	if shown < len(t.Rows) {
		p.seeMarkdown(fmt.Sprintf("%d more rows are", len(t.Rows)-shown))
	}
	if t.Help != "" {
		fmt.Fprintf(p, `<p class="help">%s</p>`, htmlText(t.Help))
	}
	p.WriteString("</div>")
}

func (c Column) class() string {
	switch {
	case c.Numeric:
		return ` class="n"`
	case c.Prose:
		return ` class="p"`
	}
	return ""
}

func (p *htmlPage) row(row Row, attributes []string) {
	if row.Strong {
		p.WriteString(`<tr class="strong">`)
	} else {
		p.WriteString("<tr>")
	}
	for i, cell := range row.Cells {
		p.WriteString("<td" + attributes[i])
		switch {
		case cell.Shade > 0:
			fmt.Fprintf(p, ` style="background:rgba(0,114,178,%.2f)"`, 0.35*min(1, cell.Shade))
		case cell.Bar > 0:
			fmt.Fprintf(p, ` style="background:linear-gradient(#b9d7ea,#b9d7ea) 0/%.0f%% 70%% no-repeat"`, 100*min(1, cell.Bar))
		}
		if cell.Order != nil && !math.IsNaN(*cell.Order) && !math.IsInf(*cell.Order, 0) {
			fmt.Fprintf(p, ` data-v="%g"`, *cell.Order)
		}
		if cell.Opens != nil {
			fmt.Fprintf(p, ` data-opens="%s" data-item="%d"`, htmlText(cell.Opens.List), cell.Opens.Index)
		}
		p.WriteByte('>')
		if cell.Key != "" {
			fmt.Fprintf(p, `<i style="background:%s"></i>`, cell.Key)
		}
		if cell.Tone != "" {
			fmt.Fprintf(p, `<b class="%s">%s</b>`, cell.Tone, htmlLink(cell.Text, target(cell.Link, cell.Anchor)))
		} else {
			p.WriteString(htmlLink(cell.Text, target(cell.Link, cell.Anchor)))
		}
		if cell.Detail != "" {
			p.WriteString(" <small>" + htmlText(cell.Detail) + "</small>")
		}
		p.WriteString("</td>")
	}
	p.WriteString("</tr>\n")
}
