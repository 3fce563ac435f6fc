// Package document holds a report as a list of blocks, and renders it as HTML, Markdown or terminal text.
// Every string in a block is plain text: each renderer escapes it.
package document

import (
	"slices"
	"strings"

	"qreplay/report/internal/chart"
)

// Document is a titled list of blocks.
type Document struct {
	Title    string
	Subtitle string
	Blocks   []Block
}

// Add appends blocks. Those with nothing to show, such as a table without rows, are left out.
func (d *Document) Add(blocks ...Block) {
	for _, block := range blocks {
		if !block.empty() {
			d.Blocks = append(d.Blocks, block)
		}
	}
}

// AddUnder is Add with a heading, which is left out if no block has anything to show.
func (d *Document) AddUnder(heading Block, blocks ...Block) {
	before := len(d.Blocks)
	d.Add(heading)
	d.Add(blocks...)
	if len(d.Blocks) == before+1 {
		d.Blocks = d.Blocks[:before]
	}
}

// Block is one of the types of this file.
type Block interface{ empty() bool }

type (
	// Heading starts a section, which Contents lists.
	Heading string
	// Section is a Heading that links can lead to. It ends at the next Heading or Section.
	Section struct {
		Title  string
		Anchor string // of letters, digits and hyphens
		// Folded hides all but the title and the gist, until the reader opens it or prints the page.
		Folded bool
		Gist   string
	}
	// Subheading starts a part of a section.
	Subheading string
	// Contents is a line of links to the sections.
	Contents struct{}
	// Paragraph is running text.
	Paragraph string
	// Note is a paragraph of help, in smaller type.
	Note string
	// Code is a command, to be copied as it is.
	Code string
	// Cards are the answers that a reader should see first.
	Cards []Card
	// Facts is a list of named statements.
	Facts []Fact
	// Alerts is a list of things that are wrong.
	Alerts []Fact
	// Figures are shown side by side where there is room. Those whose chart is empty are left out.
	Figures []Figure
	// Tiles show the state of many things at a glance. Markdown leaves them out, so a table must say the same.
	Tiles []Tile
	// Records are shown one at a time by the page's script, from a menu, a table or a figure.
	Records struct {
		ID     string // of letters, digits and hyphens
		Prompt string
		Items  []Record
	}
	// Tables are small tables, shown side by side where there is room.
	Tables []*Table
)

// Tone marks something as good or bad news.
type Tone string

// The tones. The zero Tone is neutral.
const (
	Good  Tone = "good"
	Doubt Tone = "doubt"
	Bad   Tone = "bad"
)

// Card answers one question.
type Card struct {
	Question string
	Answer   string
	Details  []string
	Tone     Tone
}

// Tile stands for one thing, and links to its Section.
type Tile struct {
	Name, Value, Note string
	Tone              Tone
	Anchor            string
}

// Record describes one item of a list that is too long to lay out.
type Record struct {
	Title string
	Facts Facts
	Chart *chart.Chart // optional
}

// Item is one of the Records of a page.
type Item struct {
	List  string
	Index int
}

// Fact is a named statement.
type Fact struct {
	Name, Text string
	Link       string // optional: the relative path of a file that Name links to
}

// Figure is a chart with its explanation. It is saved as figures/NAME.svg, and its data as figures/NAME.csv.
type Figure struct {
	Name  string // Write makes it safe as a file name, and unique
	Title string
	Help  string
	Chart chart.Chart
	Large bool // takes half of a wide page, not a third
}

// Table is a grid with a header row.
type Table struct {
	Title   string
	Help    string
	Columns []Column
	Rows    []Row
	Fixed   bool // the order of the rows has a meaning, so the reader cannot sort them
}

// Column heads a column of a table.
type Column struct {
	Title   string
	Numeric bool // set flush right
	Prose   bool // sentences, which a phone shows under the rest of the row
}

// Row is a line of a table.
type Row struct {
	Cells  []Cell
	Strong bool
}

// Cell is an entry of a table.
type Cell struct {
	Text   string
	Detail string // in smaller type after Text, such as an interval
	Link   string // the relative path of a file
	Anchor string // of a Section, in that file or in this one
	Opens  *Item
	Order  *float64     // the value to sort by, where Text does not start with it
	Key    chart.Colour // a swatch that matches the row to its series in the figures
	Shade  float64      // 0 to 1: tints the cell, as in a heat map
	Bar    float64      // 0 to 1: the length of a bar behind the text
	Tone   Tone
}

// Numeric returns a column of numbers for each title.
func Numeric(titles ...string) []Column {
	columns := make([]Column, len(titles))
	for i, title := range titles {
		columns[i] = Column{Title: title, Numeric: true}
	}
	return columns
}

// Texts returns a plain cell for each text.
func Texts(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// AddRow appends a row of ordinary weight.
func (t *Table) AddRow(cells ...Cell) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// DropEmptyColumns removes the columns in which no cell has any text.
func (t *Table) DropEmptyColumns() *Table {
	for column := len(t.Columns) - 1; column >= 0; column-- {
		if slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Cells[column].String() != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, column, column+1)
		for i := range t.Rows {
			t.Rows[i].Cells = slices.Delete(t.Rows[i].Cells, column, column+1)
		}
	}
	return t
}

// String returns the text and its detail.
func (c Cell) String() string { return strings.TrimSpace(c.Text + " " + c.Detail) }

func (h Heading) empty() bool    { return h == "" }
func (h Subheading) empty() bool { return h == "" }
func (s Section) empty() bool    { return s.Title == "" }
func (t Tiles) empty() bool      { return len(t) == 0 }
func (r Records) empty() bool    { return len(r.Items) == 0 }
func (Contents) empty() bool     { return false }
func (p Paragraph) empty() bool  { return p == "" }
func (n Note) empty() bool       { return n == "" }
func (c Code) empty() bool       { return c == "" }
func (c Cards) empty() bool      { return len(c) == 0 }
func (f Facts) empty() bool      { return len(f) == 0 }
func (a Alerts) empty() bool     { return len(a) == 0 }
func (t *Table) empty() bool     { return t == nil || len(t.Rows) == 0 }

func (f Figures) empty() bool {
	return !slices.ContainsFunc(f, func(f Figure) bool { return !f.Chart.Empty() })
}

func (t Tables) empty() bool {
	return !slices.ContainsFunc(t, func(t *Table) bool { return !t.empty() })
}
