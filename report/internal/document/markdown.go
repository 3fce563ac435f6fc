package document

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"qreplay/internal/text"
)

type markdownPage struct{ bytes.Buffer }

func renderMarkdown(d *Document, drawn drawings) []byte {
	page := &markdownPage{}
	page.paragraph("# ", d.Title)
	page.paragraph("", d.Subtitle)
	for i, block := range d.Blocks {
		page.block(block, drawn[i])
	}
	return bytes.TrimSuffix(page.Bytes(), []byte("\n"))
}

// markdownText escapes what GitHub would take for markup, mathematics or a link, and no more,
// so that the file also reads well as it is.
func markdownText(s string) string {
	runes := []rune(strings.TrimSpace(text.Short(s, mostText)))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, r := range runes {
		switch {
		case r == '<':
			out.WriteString("&lt;")
			continue
		case r == '&':
			out.WriteString("&amp;")
			continue
		case strings.ContainsRune("\\`*[]|~$#@>", r),
			r == '_' && (!inWord(i-1) || !inWord(i+1)),
			r == ':' && i+1 < len(runes) && (runes[i+1] == '/' || unicode.IsLetter(runes[i+1])),
			r == '.' && i >= 3 && strings.EqualFold(string(runes[i-3:i]), "www"),
			startsList(runes, i):
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

// startsList reports whether the character at i would make a line into a list item or a rule.
func startsList(runes []rune, i int) bool {
	if i+1 < len(runes) && runes[i+1] != ' ' && runes[i+1] != '-' {
		return false
	}
	if i == 0 {
		return runes[0] == '-' || runes[0] == '+'
	}
	return (runes[i] == '.' || runes[i] == ')') && i < 10 && strings.TrimLeft(string(runes[:i]), "0123456789") == ""
}

// markdownLink leads to another report's Markdown, where the page leads to its HTML.
func markdownLink(text, path, anchor string) string {
	if path == "" && anchor == "" {
		return markdownText(text)
	}
	if folder, found := strings.CutSuffix(path, HTMLFile); found {
		path = folder + MarkdownFile
	}
	return "[" + markdownText(text) + "](" + target(path, anchor) + ")"
}

func bold(markdown string) string {
	if markdown == "" {
		return ""
	}
	return "**" + markdown + "**"
}

func (p *markdownPage) paragraph(prefix, text string) {
	if text != "" {
		p.WriteString(prefix + markdownText(text) + "\n\n")
	}
}

func (p *markdownPage) block(block Block, drawn []*drawing) {
	switch b := block.(type) {
	case Heading:
		p.paragraph("## ", string(b))
	case Section:
		fmt.Fprintf(p, "<a id=\"%s\"></a>\n\n", slug(b.Anchor))
		p.paragraph("## ", b.Title)
	case Subheading:
		p.paragraph("### ", string(b))
	case Paragraph:
		p.paragraph("", string(b))
	case Note:
		p.paragraph("", string(b))
	case Code:
		fence := "```"
		for strings.Contains(string(b), fence) {
			fence += "`"
		}
		fmt.Fprintf(p, "%ssh\n%s\n%[1]s\n\n", fence, text.Lines(string(b)))
	case Cards:
		p.cards(b)
	case Facts:
		p.facts("- ", b)
	case Alerts:
		p.WriteString("> [!WARNING]\n")
		p.facts("> - ", b)
	case Figures:
		for _, figure := range drawn {
			fmt.Fprintf(p, "#### %s\n\n![%[1]s](%s.svg)\n\n%s [Data as CSV](%[2]s.csv)\n\n",
				markdownText(figure.Title), figure.stem, markdownText(figure.Help))
		}
	case *Table:
		p.table(b)
	case Tables:
		for _, table := range b {
			p.table(table)
		}
	}
}

func (p *markdownPage) cards(cards Cards) {
	for _, card := range cards {
		fmt.Fprintf(p, "- %s %s", markdownText(card.Question), bold(markdownText(card.Answer+".")))
		for _, detail := range card.Details {
			if detail != "" {
				p.WriteString(" " + markdownText(detail))
			}
		}
		p.WriteByte('\n')
	}
	p.WriteByte('\n')
}

func (p *markdownPage) facts(bullet string, facts []Fact) {
	for _, fact := range facts {
		fmt.Fprintf(p, "%s%s: %s\n", bullet, bold(markdownLink(fact.Name, fact.Link, "")), markdownText(fact.Text))
	}
	p.WriteByte('\n')
}

func (p *markdownPage) table(t *Table) {
	if t.empty() {
		return
	}
	p.paragraph("#### ", t.Title)
	rule := "|"
	for _, column := range t.Columns {
		p.WriteString("| " + markdownText(column.Title) + " ")
		if column.Numeric {
			rule += "--:|"
		} else {
			rule += "---|"
		}
	}
	p.WriteString("|\n" + rule + "\n")
	for _, row := range t.Rows {
		for _, cell := range row.Cells {
			text := markdownLink(cell.Text, cell.Link, cell.Anchor)
			if row.Strong || cell.Tone != "" {
				text = bold(text)
			}
			p.WriteString("| " + strings.TrimSpace(text+" "+markdownText(cell.Detail)) + " ")
		}
		p.WriteString("|\n")
	}
	p.WriteByte('\n')
	p.paragraph("", t.Help)
}
