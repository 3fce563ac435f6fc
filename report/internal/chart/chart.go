// Package chart draws small two-axis charts as SVG, and writes their data as CSV.
// A chart is sized so that its text stays legible on a phone. Points that are not finite are left out.
package chart

import "time"

// Colour is a CSS colour.
type Colour string

// Colours from the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
const (
	Black     Colour = "#1a1a1a"
	Grey      Colour = "#808080"
	Blue      Colour = "#0072b2"
	Vermilion Colour = "#d55e00"
	Green     Colour = "#009e73"
	Pink      Colour = "#cc79a7"
	Orange    Colour = "#e69f00"
	Sky       Colour = "#56b4e9"
	Forest    Colour = "#117733"
	Purple    Colour = "#aa4499"
	Indigo    Colour = "#332288"
	Olive     Colour = "#999933"
	Wine      Colour = "#882255"
	Teal      Colour = "#44aa99"
)

// Style says how a series is drawn.
type Style int

// The styles.
const (
	Line       Style = iota // with a shaded band from Low to High
	Steps                   // a histogram's outline: X holds the bins' edges, so one value more than Y
	Points                  // with bars from Low to High; a Low without a Y is an arrow that marks a lower bound
	LinePoints              // Points joined by a line
	Cloud                   // many faint dots
	Outline                 // a Line that only encloses other points, and has no values of its own to read
	Cells                   // a map: a box around each X and Y, coloured by Z on the chart's Z axis
	Stems                   // a dot on an upright line from zero, for a few separate values
	Rings                   // open circles that single out points of another series
)

// Dash is an SVG dash pattern, which tells lines apart in grey print.
type Dash string

// The dash patterns.
const (
	Solid   Dash = ""
	Dashed  Dash = "6 3"
	Dotted  Dash = "2 2.5"
	DashDot Dash = "7 2.5 2 2.5"
)

// Chart is a set of series on common axes.
type Chart struct {
	X, Y   Axis
	Right  *Axis // optional, with a fixed range: for the series that are OnRight
	Z      *Axis // optional: the colour bar of a series of Cells
	Series []Series
	Rules  []Rule
	// EqualScales gives a unit the same length on both axes, if they are linear.
	EqualScales bool
	// Opens names the list of things on a page that the series' Items number.
	Opens string
}

// Axis describes one axis.
type Axis struct {
	Label string // with the unit
	Log   bool   // values that are not positive are left out
	// Min and Max fix the range when they differ. Otherwise it fits the data.
	Min, Max float64
	FromZero bool // the fitted range includes zero
	Whole    bool // ticks at whole numbers only
	// Clock, when set, shows the values, which are Unix seconds, as times in that zone.
	Clock *time.Location
	// Ticks replace the automatic ticks.
	Ticks []Tick
}

// Tick is a labelled value on an axis.
type Tick struct {
	Value float64 `json:"value"`
	Label string  `json:"label"`
}

// Series is one named set of points.
type Series struct {
	Name      string
	Style     Style
	Colour    Colour
	Dash      Dash
	Faint     bool // thin and pale, as a backdrop to other series
	OnRight   bool
	Unlisted  bool // not in the legend
	X, Y      []float64
	Z         []float64 // for Cells
	Low, High []float64 // optional: an interval around each Y, or around each Z of Cells
	Items     []int     // optional: what a click on each point opens
}

// Rule is a reference line across the chart. It does not widen the axes.
type Rule struct {
	Name       string // in the legend, unless empty
	Value      float64
	Horizontal bool
	Turn       float64 // on linear axes, makes an upright rule the line x·cos(Turn) + y·sin(Turn) = Value
}

// Empty reports whether the chart has no point to draw.
func (c *Chart) Empty() bool {
	x, y := c.extents()
	return x.empty() || y.empty()
}

// point returns the i-th point with its interval. Parts that the series lacks are NaN.
func (s *Series) point(i int) (x, y, low, high float64) {
	return at(s.X, i), at(s.Y, i), at(s.Low, i), at(s.High, i)
}
