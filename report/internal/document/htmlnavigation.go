package document

import (
	"fmt"
	"html"

	"qreplay/internal/text"
)

func (p *htmlPage) section(s Section) {
	p.endFold()
	if !s.Folded {
		fmt.Fprintf(p, `<h2 id="%s">%s</h2>`, slug(s.Anchor), htmlText(s.Title))
		return
	}
	p.folded = true
	fmt.Fprintf(p, `<details id="%s"><summary><h2>%s</h2><span>%s</span></summary>`, slug(s.Anchor), htmlText(s.Title), htmlText(s.Gist))
}

func (p *htmlPage) endFold() {
	if p.folded {
		p.WriteString("</details>")
	}
	p.folded = false
}

func (p *htmlPage) navigation() {
	const mostLinks, longestLink = 200, 60
	p.WriteString("<nav>")
	for _, section := range p.contents[:min(len(p.contents), mostLinks)] {
		p.WriteString(htmlLink(text.Short(section.Title, longestLink), target("", section.Anchor)) + " ")
	}
	p.WriteString(`</nav><p class="help hint">Point at a plot to read its values, click it to enlarge it, and click a legend entry to hide that series. ` +
		`Click a column's title to sort a table.</p>`)
}

func (p *htmlPage) tiles(tiles Tiles) {
	const longestName = 24
	p.WriteString(`<div class="tiles">`)
	for _, tile := range tiles {
		fmt.Fprintf(p, `<a class="%s" href="%s"><b>%s</b> %s <small>%s</small></a>`,
			tile.Tone, target("", tile.Anchor), htmlText(tile.Value), html.EscapeString(text.Short(tile.Name, longestName)), htmlText(tile.Note))
	}
	p.WriteString("</div>")
}
