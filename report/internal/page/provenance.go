package page

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// provenance says what was read and how. The qubits of a file share its layout, but not their carriers or fits.
func (r readout) provenance(qubits []readout) document.Facts {
	acquired := ""
	if !r.Acquired.IsZero() {
		acquired = r.Acquired.Format(timeLayout + " MST")
	}
	channels := ""
	if r.Input.Channels > 0 {
		channels = text.Counted(r.Input.Channels, "channel")
	}
	facts := document.Facts{
		{Name: "Input", Text: r.File},
		{Name: "Acquired", Text: acquired},
		{Name: "Layout", Text: r.Input.Layout},
		{Name: "Record", Text: joined(", ", r.recordShape(), channels, around("in ", r.Input.Unit, ""))},
	}
	var assumed []string
	for _, q := range qubits {
		for _, sentence := range q.Input.Assumed {
			if !slices.Contains(assumed, sentence) {
				assumed = append(assumed, sentence)
				facts = append(facts, document.Fact{Name: "Assumed", Text: sentence})
			}
		}
	}
	facts = append(facts, document.Fact{Name: "Flags for this layout", Text: text.Pasteable(r.Input.Flags)})
	for _, q := range qubits {
		which := ""
		if len(qubits) > 1 {
			which = ", " + q.Qubit
		}
		facts = append(facts,
			document.Fact{Name: "Carrier" + which, Text: around("", q.carrier(), ", demodulated")},
			document.Fact{Name: "Dropped" + which, Text: q.droppedShots()},
			document.Fact{Name: "Fit" + which, Text: q.fitNote()})
	}
	return slices.DeleteFunc(facts, func(f document.Fact) bool { return f.Text == "" })
}

func (r result) carrier() string {
	if r.IF == nil || *r.IF == 0 {
		return ""
	}
	return format.Prefixed("Hz", *r.IF).Format(*r.IF, 4)
}

func (r result) droppedShots() string {
	if r.Dropped == 0 {
		return ""
	}
	var causes []string
	add := func(count int, cause string) {
		if count > 0 {
			causes = append(causes, text.Count(count)+" "+cause)
		}
	}
	add(r.DroppedBy.NotFinite, "not finite")
	add(r.DroppedBy.Blank, "never written")
	add(r.DroppedBy.Repeated, "repeated")
	add(r.DroppedBy.Outliers, "far outside the rest")
	return joined(": ", text.Counted(r.Dropped, "shot"), inWords(causes))
}

func (r result) fitNote() string {
	fit := r.Fit
	if fit == nil {
		return ""
	}
	var parts []string
	add := func(holds bool, part string) {
		if holds {
			parts = append(parts, part)
		}
	}
	add(fit.Calibration != "", "saved calibration "+fit.Calibration)
	add(fit.Converged && fit.Iterations > 0, "converged in "+text.Counted(fit.Iterations, "iteration"))
	add(!fit.Converged && fit.Iterations > 0, "not converged after "+text.Counted(fit.Iterations, "iteration"))
	add(fit.Bins > 1, text.Counted(fit.Bins, "time bin"))
	add(fit.Folds > 1, text.Counted(fit.Folds, "fold"))
	add(fit.Shots > 0, "model fitted to "+text.Counted(fit.Shots, "shot"))
	add(fit.Unbiased, "thresholds that make the two errors equal")
	add(!fit.Unbiased && fit.Prior > 0, "thresholds for P(excited) = "+format.Significant(fit.Prior, 3))
	return strings.Join(parts, ", ")
}

func versionFact(s *summary.Summary) document.Facts {
	return document.Facts{{Name: "Program", Text: joined(" ", "qreplay", s.Version)}}
}

func repeatNote(s *summary.Summary) document.Paragraph {
	if len(s.Command) == 0 {
		return ""
	}
	return "To repeat this analysis, from the folder in which it was run:"
}

// repeatCommand adds an output folder, which a summary's command leaves out since it changes no result.
func repeatCommand(s *summary.Summary) document.Code {
	if len(s.Command) == 0 {
		return ""
	}
	words := s.Command
	if !slices.Contains(words, "-o") {
		end := len(words)
		if dashes := slices.Index(words, "--"); dashes >= 0 {
			end = dashes
		}
		words = slices.Concat(words[:end], []string{"-o", "repeat"}, words[end:])
	}
	return document.Code(text.Pasteable(words))
}

// failures lists the missing shards and the inputs that gave no result.
func failures(s *summary.Summary) document.Alerts {
	var alerts document.Alerts
	if len(s.MissingShards) > 0 {
		numbers := make([]string, len(s.MissingShards))
		for i, shard := range s.MissingShards {
			numbers[i] = strconv.Itoa(shard)
		}
		alerts = append(alerts, document.Fact{
			Name: text.Counted(len(numbers), "missing shard"),
			Text: fmt.Sprintf("The files of shard %s are not in this report. Run what is missing, then merge again.", inWords(numbers)),
		})
	}
	for _, failure := range s.Failed {
		cause := strings.TrimPrefix(failure.Error, failure.File+": ")
		alerts = append(alerts, document.Fact{Name: failure.File + " failed", Text: strings.Join(strings.Fields(cause), " ")})
	}
	return alerts
}
