package document

import (
	"strings"

	"github.com/rivo/uniseg"

	"qreplay/internal/text"
)

// Terminal renders the title, paragraphs, facts and tables as plain text. Other blocks are left out.
func Terminal(d *Document) string {
	var parts []string
	add := func(lines ...string) {
		if text := strings.Trim(strings.Join(lines, "\n"), "\n"); text != "" {
			parts = append(parts, text+"\n")
		}
	}
	add(text.Terminal(d.Title), text.Terminal(d.Subtitle))
	for _, block := range d.Blocks {
		switch b := block.(type) {
		case Paragraph:
			add(text.Terminal(string(b)))
		case Facts:
			rows := make([][]string, len(b))
			for i, fact := range b {
				rows[i] = []string{fact.Name, fact.Text}
			}
			add(align(rows)...)
		case *Table:
			add(text.Terminal(b.Title), strings.Join(align(b.texts()), "\n"))
		}
	}
	return strings.Join(parts, "\n")
}

func (t *Table) texts() [][]string {
	rows := make([][]string, 1+len(t.Rows))
	for _, column := range t.Columns {
		rows[0] = append(rows[0], column.Title)
	}
	for i, row := range t.Rows {
		for _, cell := range row.Cells {
			rows[i+1] = append(rows[i+1], cell.String())
		}
	}
	return rows
}

// align pads rows of equal length into columns, by the width that a terminal gives each character.
func align(rows [][]string) []string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i := range row {
			row[i] = text.Terminal(row[i])
			widths[i] = max(widths[i], uniseg.StringWidth(row[i]))
		}
	}
	lines := make([]string, len(rows))
	for n, row := range rows {
		var line strings.Builder
		for i, text := range row {
			line.WriteString(text + strings.Repeat(" ", widths[i]-uniseg.StringWidth(text)+2))
		}
		lines[n] = strings.TrimRight(line.String(), " ")
	}
	return lines
}
