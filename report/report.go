// Package report turns the summary of an analysis into a self-contained HTML page, Markdown with its figures,
// summary.json and a table for the terminal. It never sees raw shots, so a report can be made again from summary.json alone.
package report

import (
	"io"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/page"
	"qreplay/report/internal/summaryfile"
)

// Summary is the content of summary.json.
type Summary = summary.Summary

// Read loads the summary.json in an earlier output's folder. It refuses a format that this release does not know.
func Read(dir string) (*Summary, error) { return summaryfile.Read(dir) }

// ReadWithoutFigures is Read, less the data behind each result's plots. They are most of the file, and an overview needs none.
func ReadWithoutFigures(dir string) (*Summary, error) { return summaryfile.ReadWithoutFigures(dir) }

// Write saves report.html, report.md, the figures with their data, and summary.json in dir, which it creates if need be.
// Results with populations add populations.csv. Results from several files give an overview, whose rows link to the folders that the results name.
// summary.json comes last, so its presence marks a finished output.
func Write(dir string, s *Summary) error { return save(dir, page.For(s), s) }

// Print writes the filter comparison as plain text, or a row for each file and qubit if there are many.
func Print(w io.Writer, s *Summary) error {
	_, err := io.WriteString(w, page.Text(s))
	return err
}

// Warnings gives a line of plain text for each warning. Where many results share a warning's code, as along a sweep,
// they share one line, which says where they are and quotes one of them.
func Warnings(s *Summary) []string { return page.WarningLines(s) }

// WriteComparison is Write for several outputs side by side, under the given names, with the significance of
// each difference from the first. Its summary.json holds the results of all of them.
func WriteComparison(dir string, names []string, runs []*Summary) error {
	c, err := page.Compare(names, runs)
	if err != nil {
		return err
	}
	return save(dir, c.Page(), c.Merged())
}

// PrintComparison writes the differences of WriteComparison as plain text.
func PrintComparison(w io.Writer, names []string, runs []*Summary) error {
	c, err := page.Compare(names, runs)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, c.Text())
	return err
}

func save(dir string, d *document.Document, s *Summary) error {
	if err := document.Write(dir, d); err != nil {
		return err
	}
	if err := summaryfile.WritePopulations(dir, s); err != nil {
		return err
	}
	return summaryfile.Write(dir, s)
}
