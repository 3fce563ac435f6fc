package document

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"qreplay/internal/atomicfile"
	"qreplay/report/internal/chart"
)

const (
	// HTMLFile and MarkdownFile are the names that Write gives to a document.
	HTMLFile     = "report.html"
	MarkdownFile = "report.md"
	figureFolder = "figures"
	// mostText bounds one string, so that no name can swell a page.
	mostText = 2000
)

// drawing is a figure as rendered.
type drawing struct {
	*Figure
	stem string // the path of its files from the report, without the extension
	svg  []byte
}

// drawings holds the rendered figures of each block, by the block's index.
type drawings map[int][]drawing

// Write saves the document in dir as report.html, which needs no other file and stays under 3 MB,
// and as report.md, with each figure and its data under figures/.
func Write(dir string, d *Document) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	stale := earlierFigures(dir)
	drawn := draw(d)
	for i := range d.Blocks {
		for _, figure := range drawn[i] {
			if err := figure.save(dir); err != nil {
				return err
			}
			delete(stale, figure.stem)
		}
	}
	if err := atomicfile.Write(filepath.Join(dir, HTMLFile), renderHTML(d, drawn)); err != nil {
		return err
	}
	for stem := range stale {
		_ = os.Remove(filepath.Join(dir, stem+".svg"))
		_ = os.Remove(filepath.Join(dir, stem+".csv"))
	}
	return atomicfile.Write(filepath.Join(dir, MarkdownFile), renderMarkdown(d, drawn))
}

func draw(d *Document) drawings {
	drawn := drawings{}
	taken := map[string]bool{}
	for i, block := range d.Blocks {
		figures, _ := block.(Figures)
		for j := range figures {
			figure := &figures[j]
			if figure.Chart.Empty() {
				continue
			}
			name := slug(figure.Name)
			for n := 2; taken[name]; n++ {
				name = fmt.Sprintf("%s-%d", slug(figure.Name), n)
			}
			taken[name] = true
			drawn[i] = append(drawn[i], drawing{figure, figureFolder + "/" + name, figure.Chart.SVG(figure.Title)})
		}
	}
	return drawn
}

func (d drawing) save(dir string) error {
	if err := os.MkdirAll(filepath.Join(dir, figureFolder), 0o777); err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(dir, d.stem+".svg"), chart.Standalone(d.svg)); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, d.stem+".csv"), d.Chart.CSV())
}

// earlierFigures returns the figures of the report that is about to be replaced.
// Only these may be removed, since the folder may also hold the user's own.
func earlierFigures(dir string) map[string]bool {
	markdown, err := os.ReadFile(filepath.Join(dir, MarkdownFile))
	if err != nil {
		return nil
	}
	stems := map[string]bool{}
	for _, match := range regexp.MustCompile(`\[Data as CSV\]\((figures/[a-z0-9-]+)\.csv\)`).FindAllSubmatch(markdown, -1) {
		stems[string(match[1])] = true
	}
	return stems
}

// slug reduces text to a short run of lower-case letters, digits and hyphens.
func slug(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	if len(words) == 0 {
		return "untitled"
	}
	joined := strings.Join(words, "-")
	return joined[max(0, len(joined)-80):]
}

// address turns a path into a relative URL that no file name can make into a scheme, a host or markup.
func address(path string) string {
	parts := strings.Split(strings.TrimLeft(filepath.ToSlash(path), "/"), "/")
	for i, part := range parts {
		parts[i] = strings.ReplaceAll(url.QueryEscape(part), "+", "%20")
	}
	return strings.Join(parts, "/")
}
