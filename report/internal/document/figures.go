package document

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/report/internal/chart"
)

// roomForFigures is the part of a page's size that its figures may take.
const roomForFigures = 2_000_000

// drawing is a figure as rendered.
type drawing struct {
	*Figure
	stem string // the path of its files from the report, without the extension
	svg  []byte // in full detail, for its file
	// inline is what the page shows. It is nil where the page only links to the file.
	inline *chart.Drawing
	// rank counts the figures before this one in its Section. It is 0 outside one.
	rank int
}

// drawings holds the rendered figures of each block, by the block's index.
type drawings map[int][]*drawing

func draw(d *Document) drawings {
	drawn := drawings{}
	var all []*drawing
	taken := map[string]bool{}
	rank, inSection := 0, false
	for i, block := range d.Blocks {
		switch b := block.(type) {
		case Heading:
			rank = 0
			inSection = false
		case Section:
			rank = 0
			inSection = true
		case Figures:
			for j := range b {
				if b[j].Chart.Empty() {
					continue
				}
				if inSection {
					rank++
				}
				full := b[j].Chart.Draw(b[j].Title, chart.Fine)
				one := &drawing{Figure: &b[j], stem: figureFolder + "/" + uniqueName(b[j].Name, taken), svg: full.SVG, inline: &full, rank: rank}
				drawn[i] = append(drawn[i], one)
				all = append(all, one)
			}
		}
	}
	fitOnPage(all)
	return drawn
}

func uniqueName(text string, taken map[string]bool) string {
	name := slug(text)
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%s-%d", slug(text), n)
	}
	taken[name] = true
	return name
}

// size is what a figure adds to the page. Its readings shrink to about a third when compressed.
func (d *drawing) size() int { return len(d.inline.SVG) + d.inline.Readings.Size()/3 }

// fitOnPage thins out the points of figures that are too many for a page. If that is not enough, it leaves out
// the last figures of every section, so that each section keeps its first.
func fitOnPage(all []*drawing) {
	total := 0
	for _, figure := range all {
		total += figure.size()
	}
	if total <= roomForFigures {
		return
	}
	slices.SortStableFunc(all, func(a, b *drawing) int { return cmp.Compare(a.rank, b.rank) })
	total = 0
	for _, figure := range all {
		if total <= roomForFigures {
			figure.inline = new(figure.Chart.Draw(figure.Title, chart.Coarse))
			total += figure.size()
		}
		if total > roomForFigures {
			figure.inline = nil
		}
	}
}
