package plan

import (
	"fmt"
	"math"
	"strconv"

	"qreplay/calibrate/theory"
	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const (
	assumptions = "For an instant detector, white noise and perfect preparation. " +
		"The SNR is that gathered in one T1, and F = 1 − P(0|1) − P(1|0)."
	credit = "After Gambetta, Braff, Wallraff, Girvin and Schoelkopf, Phys. Rev. A 76, 012325 (2007)."
)

// Summary lists the filters.
func (p *Ideal) Summary() *document.Document {
	table := &document.Table{
		Help: "A linear filter's threshold is on ∫ kernel × signal, with levels of ±1, a kernel that starts at 1 " +
			"and time in T1. The Bayes filter's is on the log-odds.",
		Columns: append([]document.Column{{Title: "Filter"}},
			document.Numeric("SNR", "SNR per µs", "F", "Error 1 − F", "Best window", "Threshold")...),
	}
	for _, f := range filters {
		d := p.Filters[f]
		window, rate := "whole record", ""
		if d.Window != nil {
			window = duration(*d.Window, p.T1)
		}
		if p.T1 > 0 {
			rate = format.Significant(d.SNRPerSecond/1e6, 4)
		}
		table.AddRow(append([]document.Cell{nameCell(look(f))}, document.Texts(format.Significant(d.SNR, 4), rate,
			fidelityText(d.Fidelity), errorText(d.Fidelity), window, format.Significant(d.Threshold, 3))...)...)
	}
	d := &document.Document{Title: p.title}
	d.Add(document.Paragraph(assumptions), table.DropEmptyColumns(), document.Facts{
		{Name: "Record", Text: duration(p.Record, p.T1) + " gives the Bayes filter nearly all of its fidelity"},
		{Name: "Latching", Text: "a perfect, instant measurement equals the Bayes filter if it arms in " + duration(p.LatchingArm, p.T1)},
	})
	return d
}

// Summary gives a row for each fidelity.
func (t *Table) Summary() *document.Document {
	table := &document.Table{Columns: document.Numeric("F")}
	for _, f := range filters {
		table.Columns = append(table.Columns, document.Numeric(look(f).Name)...)
	}
	table.Columns = append(table.Columns, document.Numeric("Latching arm time")...)
	for _, p := range t.Rows {
		texts := []string{fmt.Sprintf("%.2f", p.Filters[theory.Bayes].Fidelity)}
		for _, f := range filters {
			d := p.Filters[f]
			text := format.Significant(d.SNR, 4)
			if d.Window != nil && f != theory.Fixed {
				text += " (" + duration(*d.Window, p.T1) + ")"
			}
			texts = append(texts, text)
		}
		table.AddRow(document.Texts(append(texts, duration(p.LatchingArm, p.T1))...)...)
	}
	d := &document.Document{Title: "The SNR that each fidelity needs, with the best window"}
	d.Add(document.Paragraph(assumptions), table)
	return d
}

func look(f theory.Filter) format.Look {
	if f == theory.Fixed {
		return format.Look{Name: "Fixed (no decay)", Colour: chart.Grey}
	}
	return format.Filter(summary.Filter(f))
}

func nameCell(l format.Look) document.Cell { return document.Cell{Text: l.Name, Key: l.Colour} }

// duration shows a time that is in units of T1, in seconds if T1 is known.
func duration(tau, t1 float64) string {
	if t1 == 0 {
		return format.Significant(tau, 3) + " T1"
	}
	return seconds(tau * t1)
}

func seconds(time float64) string { return format.Prefixed("s", time).Format(time, 3) }

// smallestError is the least 1 − F that is shown as a number.
const smallestError = 1e-12

// fidelityText keeps at least two digits of the error.
func fidelityText(fidelity float64) string {
	if 1-fidelity < smallestError {
		return "1"
	}
	return strconv.FormatFloat(fidelity, 'f', max(4, 2+int(-math.Log10(1-fidelity)-1e-6)), 64)
}

func errorText(fidelity float64) string {
	if 1-fidelity < smallestError {
		return "< " + format.Significant(smallestError, 1)
	}
	return format.Significant(1-fidelity, 3)
}
