package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const timeLayout = "2006-01-02 15:04:05"

// points is the unit of a difference between percentages.
var points = format.Unit{Factor: 100}

// inWords joins a list as a sentence would.
func inWords(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// someOf is inWords for a list that may be long.
func someOf(items []string, most int) string {
	if len(items) > most {
		items = append(slices.Clone(items[:most-1]), fmt.Sprintf("%d more", len(items)-most+1))
	}
	return inWords(items)
}

// joined joins the parts that are not empty.
func joined(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}

// around puts text between a prefix and a suffix, unless it is empty.
func around(prefix, text, suffix string) string {
	if text == "" {
		return ""
	}
	return prefix + text + suffix
}

func seconds(t float64) string { return format.Prefixed("s", t).Format(t, 4) }

// size is the magnitude of an estimate, or of its bound, from which to choose a unit.
func size(e *summary.Estimate) float64 {
	switch {
	case known(e):
		return math.Abs(e.Value)
	case e != nil && finite(e.Low):
		return math.Abs(e.Low)
	}
	return 0
}

func estimateCell(unit format.Unit, e *summary.Estimate) document.Cell {
	value, interval := unit.Estimate(e)
	return document.Cell{Text: value, Detail: interval}
}

func percentCell(e *summary.Estimate) document.Cell { return estimateCell(format.Percent, e) }

// valueOf shows an estimate without its interval, to the digits that the interval supports.
func valueOf(unit format.Unit, e *summary.Estimate) string {
	value, _ := unit.Estimate(e)
	return value
}

// share is nil where there were no trials.
func share(hits, trials int) *summary.Estimate {
	if trials <= 0 || hits < 0 || hits > trials {
		return nil
	}
	return new(summary.Share(hits, trials))
}

func sum(counts []int) int {
	total := 0
	for _, n := range counts {
		total += n
	}
	return total
}

func lookCell(look format.Look) document.Cell {
	return document.Cell{Text: look.Name, Key: look.Colour}
}

// columns heads a table whose first column names the row and whose others are numbers.
func columns(first string, numeric ...string) []document.Column {
	return append([]document.Column{{Title: first}}, document.Numeric(numeric...)...)
}
