// Package page lays out a summary as a document: the verdict first, then the evidence, then the provenance.
// A section is a file of this package, and a line in addEvidence.
package page

import (
	"math"
	"slices"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
)

// For returns the report on a summary: on its one file in full, or an overview of several.
func For(s *summary.Summary) *document.Document {
	if isOverview(s) {
		return overviewPage(s)
	}
	qubits := readouts(s)
	if allExperiments(qubits) {
		return experimentPage(s, qubits)
	}
	return filePage(s, qubits)
}

func isOverview(s *summary.Summary) bool {
	return len(s.Results) == 0 || len(s.Experiments) > 0 || slices.ContainsFunc(s.Results, func(r summary.Result) bool {
		return r.Report != "" || r.File != s.Results[0].File
	})
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
