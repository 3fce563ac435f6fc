package document

import (
	"bytes"
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"qreplay/internal/text"
)

//go:embed style.css
var styleSheet string

// Two steps keep a page near 3 MB at most. Past roomForBulk, long lists are cut short. Past roomForText, the page ends.
// The Markdown is never cut.
const (
	roomForBulk = 2_300_000
	roomForText = 2_800_000
	shortList   = 12
	// mostRows keeps a page quick to open.
	mostRows = 3000
	// mostNarrow is the number of columns that fit side by side on a phone.
	mostNarrow = 4
)

type htmlPage struct {
	bytes.Buffer
	contents []Section
	folded   bool // within a folded section
	data     payload
}

func renderHTML(d *Document, drawn drawings) ([]byte, error) {
	page := &htmlPage{data: payload{Lists: map[string][]packedRecord{}}}
	blocks := slices.Clone(d.Blocks)
	for i, block := range blocks {
		if heading, ok := block.(Heading); ok {
			blocks[i] = Section{Title: string(heading), Anchor: "section-" + strconv.Itoa(len(page.contents)+1)}
		}
		if section, ok := blocks[i].(Section); ok && !section.Folded {
			page.contents = append(page.contents, section)
		}
	}
	fmt.Fprintf(page, `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="%s">
<link rel="icon" href="data:,">
<title>%s</title>
<style>%s</style></head><body>
<header><h1>%[2]s</h1><p>%[4]s</p></header>
`, policy(), htmlText(d.Title), styleSheet, htmlText(d.Subtitle))
	for i, block := range blocks {
		if page.Len() > roomForText {
			page.endFold()
			page.seeMarkdown("The rest of this report is")
			break
		}
		page.block(block, drawn[i])
		page.WriteByte('\n')
	}
	page.endFold()
	err := page.data.writeTo(&page.Buffer)
	page.WriteString("</body></html>\n")
	return page.Bytes(), err
}

func htmlText[T ~string](s T) string {
	return html.EscapeString(text.Short(string(s), mostText))
}

func htmlLink(text, url string) string {
	if url == "" {
		return htmlText(text)
	}
	return `<a href="` + url + `">` + htmlText(text) + "</a>"
}

func (p *htmlPage) block(block Block, drawn []*drawing) {
	switch b := block.(type) {
	case Section:
		p.section(b)
	case Tiles:
		p.tiles(b)
	case Records:
		p.data.addRecords(b)
		fmt.Fprintf(p, `<p class="hint" data-list="%s" data-prompt="%s"></p>`, htmlText(b.ID), htmlText(b.Prompt))
	case Subheading:
		fmt.Fprintf(p, "<h3>%s</h3>", htmlText(b))
	case Contents:
		p.navigation()
	case Paragraph:
		fmt.Fprintf(p, "<p>%s</p>", htmlText(b))
	case Note:
		fmt.Fprintf(p, `<p class="help">%s</p>`, htmlText(b))
	case Code:
		p.code(b)
	case Cards:
		p.cards(b)
	case Facts:
		p.facts("facts", b)
	case Alerts:
		p.facts("alerts", b)
	case Figures:
		p.figures(drawn)
	case *Table:
		p.table(b)
	case Tables:
		p.WriteString(`<div class="grid">`)
		for _, table := range b {
			p.table(table)
		}
		p.WriteString("</div>")
	}
}

// full reports whether a list that has shown so many entries must end.
func (p *htmlPage) full(shown int) bool {
	return p.Len() > roomForText || shown >= mostRows || shown >= shortList && p.Len() > roomForBulk
}

func (p *htmlPage) seeMarkdown(subject string) {
	fmt.Fprintf(p, `<p class="help">%s in %s.</p>`, subject, htmlLink(MarkdownFile, MarkdownFile))
}

// code shows a command whole or not at all, since a part of one would do something else.
func (p *htmlPage) code(code Code) {
	text := html.EscapeString(text.Lines(string(code)))
	if p.Len()+len(text) > roomForText {
		p.seeMarkdown("The command is")
		return
	}
	fmt.Fprintf(p, "<pre>%s</pre>", text)
}

// numberRange matches such text as "48–608 ns", "616 ns" or "(97.70–97.83)", which should not break across lines.
var numberRange = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\(?\d[\d.]{0,9}(–[\d.]{1,9}(\)|%| [nµm]?s\b)?| [nµm]?s\b)`)
})

func cardText(text string) string {
	return numberRange().ReplaceAllString(htmlText(text), "<span>$0</span>")
}

func (p *htmlPage) cards(cards Cards) {
	p.WriteString(`<div class="cards">`)
	for _, card := range cards {
		fmt.Fprintf(p, `<section class="%s"><h4>%s</h4><strong>%s</strong>`, card.Tone, htmlText(card.Question), cardText(card.Answer))
		for _, detail := range card.Details {
			if detail != "" {
				fmt.Fprintf(p, "<p>%s</p>", cardText(detail))
			}
		}
		p.WriteString("</section>")
	}
	p.WriteString("</div>")
}

func (p *htmlPage) facts(class string, facts []Fact) {
	fmt.Fprintf(p, `<dl class="%s">`, class)
	shown := 0
	for ; shown < len(facts) && !p.full(shown); shown++ {
		fact := facts[shown]
		fmt.Fprintf(p, "<div><dt>%s</dt> <dd>%s</dd></div>\n", htmlLink(fact.Name, address(fact.Link)), htmlText(fact.Text))
	}
	p.WriteString("</dl>")
	if shown < len(facts) {
		p.seeMarkdown(fmt.Sprintf("%d more are", len(facts)-shown))
	}
}

func (p *htmlPage) figures(drawn []*drawing) {
	if drawn[0].Large {
		p.WriteString(`<div class="grid large">`)
	} else {
		p.WriteString(`<div class="grid">`)
	}
	var linked []string
	for _, figure := range drawn {
		if figure.inline == nil || p.Len() > roomForText {
			linked = append(linked, htmlLink(figure.Title, figure.stem+".svg"))
			continue
		}
		fmt.Fprintf(p, `<figure data-chart="%d"><h4>%s</h4>`, len(p.data.Charts), htmlText(figure.Title))
		p.data.Charts = append(p.data.Charts, figure.inline.Readings)
		p.Write(figure.inline.SVG)
		fmt.Fprintf(p, `<figcaption>%s <a class="data" href="%s.csv">CSV</a></figcaption></figure>`+"\n", htmlText(figure.Help), figure.stem)
	}
	p.WriteString("</div>")
	if linked != nil {
		fmt.Fprintf(p, `<p class="help">Figures left out to keep this page small: %s.</p>`, strings.Join(linked, "; "))
	}
}
