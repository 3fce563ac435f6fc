package document

import (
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
	mostText     = 2000
	longestTitle = 200
)

// Write saves the document in dir as report.html, which needs no other file,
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
	page, err := renderHTML(d, drawn)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(dir, HTMLFile), page); err != nil {
		return err
	}
	for stem := range stale {
		_ = os.Remove(filepath.Join(dir, stem+".svg"))
		_ = os.Remove(filepath.Join(dir, stem+".csv"))
	}
	return atomicfile.Write(filepath.Join(dir, MarkdownFile), renderMarkdown(d, drawn))
}

func (d *drawing) save(dir string) error {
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

// target is the URL of a Section of a file, or of this one. Either part may be empty.
func target(path, anchor string) string {
	if anchor == "" {
		return address(path)
	}
	return address(path) + "#" + slug(anchor)
}

// address turns a path into a relative URL that no file name can make into a scheme, a host or markup.
func address(path string) string {
	parts := strings.Split(strings.TrimLeft(filepath.ToSlash(path), "/"), "/")
	for i, part := range parts {
		parts[i] = strings.ReplaceAll(url.QueryEscape(part), "+", "%20")
	}
	return strings.Join(parts, "/")
}
