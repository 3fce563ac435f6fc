package format

import (
	"strconv"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
)

// Look is the name and the line that stand for one thing in every figure.
type Look struct {
	Name   string
	Colour chart.Colour
	Dash   chart.Dash
}

// Series returns a line in this look.
func (l Look) Series(x, y []float64) chart.Series {
	return chart.Series{Name: l.Name, Colour: l.Colour, Dash: l.Dash, X: x, Y: y}
}

// Filter returns a filter's look. The two filters for integrated shots reuse the colours of filters for traces, which never appear beside them.
func Filter(f summary.Filter) Look {
	switch f {
	case summary.Boxcar:
		return Look{"Boxcar", chart.Orange, chart.Solid}
	case summary.Exponential:
		return Look{"Exponential", chart.Sky, chart.Dashed}
	case summary.Matched:
		return Look{"Matched", chart.Forest, chart.Dotted}
	case summary.OptimalLinear:
		return Look{"Optimal linear", chart.Purple, chart.DashDot}
	case summary.Bayes:
		return Look{"Bayes", chart.Black, chart.Solid}
	case summary.LDA:
		return Look{"LDA", chart.Teal, chart.Dashed}
	case summary.Neural:
		return Look{"Neural network", chart.Indigo, chart.Dotted}
	case summary.Threshold:
		return Look{"Threshold", chart.Orange, chart.Solid}
	case summary.Mixture:
		return Look{"Mixture", chart.Black, chart.Solid}
	}
	if kind, n := f.Kind(); kind == summary.Given || kind == summary.GivenRetuned {
		look := Nth(max(1, n)+1, "Given weights")
		if n > 1 {
			look.Name += " " + strconv.Itoa(n)
		}
		if kind == summary.GivenRetuned {
			look.Name += " retuned"
			look.Dash = chart.Dashed
		}
		return look
	}
	return Look{string(f), chart.Grey, chart.Solid}
}

// State returns the look of the ground (0), excited (1) or second excited (2) state, or of leakage (−1).
func State(state int) Look {
	switch state {
	case -1:
		return Look{Name: "Leaked", Colour: chart.Pink}
	case 0:
		return Look{Name: "Ground", Colour: chart.Blue}
	case 1:
		return Look{Name: "Excited", Colour: chart.Vermilion}
	case 2:
		return Look{Name: "Second", Colour: chart.Green}
	}
	return Look{Name: "State " + strconv.Itoa(state), Colour: chart.Grey}
}

// Nth returns a look for the n-th of several qubits or runs, in colours that no state has.
func Nth(n int, name string) Look {
	colours := [...]chart.Colour{chart.Indigo, chart.Teal, chart.Wine, chart.Olive, chart.Sky, chart.Orange, chart.Purple, chart.Grey}
	return Look{Name: name, Colour: colours[n%len(colours)]}
}
