// Package report turns the summary of an analysis into a self-contained HTML page, Markdown with its figures,
// summary.json and a table for the terminal. It never sees raw shots, so a report can be made again from summary.json alone.
package report

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"qreplay/internal/atomicfile"
	"qreplay/internal/summary"
	"qreplay/report/internal/document"
)

// Summary is the content of summary.json.
type Summary = summary.Summary

const summaryFile = "summary.json"

// Read loads the summary.json in an earlier output's folder. It refuses a format that this release does not know.
func Read(dir string) (*Summary, error) {
	path := filepath.Join(dir, summaryFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s is not an output folder of analyze or classify: %w", dir, err)
	}
	s, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Write saves report.html, report.md, the figures with their data, and summary.json in dir, which it creates if need be.
// Results from several files give an overview, whose rows link to the folders that the results name.
// summary.json comes last, so its presence marks a finished output.
func Write(dir string, s *Summary) error {
	if isOverview(s) {
		return save(dir, overviewPage(s), s)
	}
	return save(dir, filePage(s), s)
}

// Print writes the filter comparison as plain text, or a row for each file and qubit if there are many.
func Print(w io.Writer, s *Summary) error {
	_, err := io.WriteString(w, terminalText(s))
	return err
}

// WriteComparison is Write for several outputs side by side, under the given names, with the significance of
// each difference from the first. Its summary.json holds the results of all of them.
func WriteComparison(dir string, names []string, runs []*Summary) error {
	c, err := compare(names, runs)
	if err != nil {
		return err
	}
	return save(dir, c.page(), c.merged())
}

// PrintComparison writes the differences of WriteComparison as plain text.
func PrintComparison(w io.Writer, names []string, runs []*Summary) error {
	c, err := compare(names, runs)
	if err != nil {
		return err
	}
	text := &document.Document{}
	for _, table := range c.tables() {
		text.Add(table)
	}
	_, err = io.WriteString(w, document.Terminal(text))
	return err
}

func save(dir string, page *document.Document, s *Summary) error {
	data, err := encode(s)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", filepath.Join(dir, summaryFile), err)
	}
	if err := document.Write(dir, page); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, summaryFile), data)
}

func isOverview(s *Summary) bool {
	return len(s.Results) == 0 || slices.ContainsFunc(s.Results, func(r summary.Result) bool {
		return r.Report != "" || r.File != s.Results[0].File
	})
}
