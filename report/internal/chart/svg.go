package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"

	"qreplay/internal/text"
)

// The layout, in pixels. The legend goes underneath, so that charts side by side have their frames level.
const (
	width       = 400
	frameTop    = 8
	frameBottom = 228
	frameRight  = width - 14
	legendTop   = frameBottom + 58
	lineHeight  = 18
	mostLegend  = 16

	// The room for each kind of text.
	xTickRoom  = 140
	yTickRoom  = 122
	yLabelRoom = frameTop + frameBottom
	legendRoom = width - 50
)

// canvas is an SVG in the making.
type canvas struct {
	bytes.Buffer
	x, y, right, z scale
	detail         Detail
}

// Drawing is a chart as an element for an HTML page, with the values that it shows.
type Drawing struct {
	SVG      []byte
	Readings *Readings
}

// Draw renders the chart. The title is its name for screen readers.
func (c *Chart) Draw(title string, detail Detail) Drawing {
	out := newCanvas(c)
	out.detail = detail
	legend, rows := layOutLegend(c)
	height := legendTop - 12 + rows*lineHeight
	fmt.Fprintf(out, `<svg viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" role="img" aria-label="%s" `+
		`font-family="Helvetica,Arial,sans-serif" font-size="13" fill="#333"><rect width="%[1]d" height="%[2]d" fill="#fff"/>`,
		width, height, html.EscapeString(text.Short(title, 200)))
	out.axes()
	// A nested viewport clips without an id, which would have to be unique on the page.
	fmt.Fprintf(out, `<svg x="%.0f" y="%d" width="%.0f" height="%d" viewBox="%.0[1]f %[2]d %.0[3]f %[4]d" fill="none" stroke-linejoin="round">`,
		out.x.from, frameTop, out.x.to-out.x.from, frameBottom-frameTop)
	for i := range c.Series {
		fmt.Fprintf(out, `<g data-series="%d">`, i)
		out.series(&c.Series[i])
		out.WriteString("</g>")
	}
	for _, rule := range c.Rules {
		out.rule(rule)
	}
	out.WriteString("</svg>")
	for _, entry := range legend {
		out.legendEntry(entry)
	}
	out.WriteString("</svg>")
	return Drawing{out.Bytes(), out.readings(c)}
}

// Standalone turns a Drawing's SVG into the content of an .svg file.
func Standalone(svg []byte) []byte {
	return bytes.Replace(svg, []byte("<svg "), []byte(`<svg xmlns="http://www.w3.org/2000/svg" `), 1)
}

func newCanvas(c *Chart) *canvas {
	x, y := c.extents()
	margin := usualMargin
	if c.Z != nil {
		margin = 0 // A map fills its frame.
	}
	out := &canvas{
		x: scale{&c.X, c.X.fit(x, margin), 60, frameRight},
		y: scale{&c.Y, c.Y.fit(y, margin), frameBottom, frameTop},
	}
	if c.Right != nil {
		out.right = scale{c.Right, c.Right.fit(y, margin), frameBottom, frameTop}
		out.x.to -= 32
	}
	if c.Z != nil {
		out.z = c.colourScale()
		out.x.to -= colourBarRoom
	}
	equal := c.EqualScales && !c.X.Log && !c.Y.Log
	if equal {
		out.y.widen(out.x.span() * (frameBottom - frameTop) / (out.x.to - out.x.from))
	}
	out.x.from = float64(max(54, 28+min(yTickRoom, widest(out.yTicks()))))
	if equal {
		aspect := (out.x.to - out.x.from) / (frameBottom - frameTop)
		out.y.widen(out.x.span() / aspect)
		out.x.widen(out.y.span() * aspect)
	}
	return out
}

func (c *canvas) yTicks() []Tick {
	if c.y.axis.Ticks != nil {
		return c.y.ticks((frameBottom - frameTop) / lineHeight)
	}
	return c.y.ticks(7)
}

// xTicks returns as many ticks as fit side by side.
func (c *canvas) xTicks() []Tick {
	for most := max(8, min(len(c.x.axis.Ticks), 16)); ; most-- {
		ticks := c.x.ticks(most)
		if most == 2 || float64(len(ticks)*(widest(ticks)+10)) <= c.x.to-c.x.from {
			return ticks
		}
	}
}

func widest(ticks []Tick) int {
	most := 0
	for _, tick := range ticks {
		most = max(most, textWidth(tick.Label))
	}
	return most
}

// axes draws the grid, the frame and the labels.
func (c *canvas) axes() {
	var grid path
	c.WriteString(`<g text-anchor="middle">`)
	for _, tick := range c.xTicks() {
		x := c.x.pixel(tick.Value)
		grid.segment(x, frameTop, x, frameBottom)
		half := float64(textWidth(shortened(tick.Label, xTickRoom)))/2 + 1
		fmt.Fprintf(c, `<text x="%.1f" y="%d">%s</text>`, max(half, min(x, width-half)), frameBottom+16, label(tick.Label, xTickRoom))
	}
	middle := (c.x.from + c.x.to) / 2
	fmt.Fprintf(c, `<text x="%.0f" y="%d">%s</text>`, middle, frameBottom+36, label(c.x.axis.Label, int(2*min(middle, width-middle))))
	fmt.Fprintf(c, `<text transform="translate(14 %d) rotate(-90)">%s</text>`, (frameTop+frameBottom)/2, label(c.y.axis.Label, yLabelRoom))
	c.WriteString(`</g><g text-anchor="end">`)
	for _, tick := range c.yTicks() {
		y := c.y.pixel(tick.Value)
		grid.segment(c.x.from, y, c.x.to, y)
		fmt.Fprintf(c, `<text x="%.0f" y="%.1f">%s</text>`, c.x.from-5, y+4.5, label(tick.Label, yTickRoom))
	}
	c.WriteString("</g>")
	if c.right.axis != nil {
		c.rightLabels(&c.right, c.x.to+5, 3)
	}
	if c.z.axis != nil {
		c.colourBar()
	}
	c.draw(grid, `stroke="#e8e8e8"`)
	fmt.Fprintf(c, `<rect x="%.0f" y="%d" width="%.0f" height="%d" fill="none" stroke="#999"/>`,
		c.x.from, frameTop, c.x.to-c.x.from, frameBottom-frameTop)
}

// rightLabels writes the title of an axis on the right, and up to most of its ticks from the given x on.
func (c *canvas) rightLabels(s *scale, x float64, most int) {
	for _, tick := range s.ticks(most) {
		fmt.Fprintf(c, `<text x="%.0f" y="%.1f">%s</text>`, x, s.pixel(tick.Value)+4.5, label(tick.Label, int(width-x)))
	}
	fmt.Fprintf(c, `<text text-anchor="middle" transform="translate(%d %d) rotate(-90)">%s</text>`,
		width-5, (frameTop+frameBottom)/2, label(s.axis.Label, yLabelRoom))
}

// ruleLook is how every Rule is drawn.
func ruleLook(name string) *Series {
	return &Series{Name: name, Colour: Black, Dash: Dashed, Faint: true}
}

func (c *canvas) rule(r Rule) {
	var line path
	switch sin, cos := math.Sincos(r.Turn); {
	case r.Turn != 0 && math.Abs(cos) > math.Abs(sin):
		x := func(y float64) float64 { return c.x.pixel((r.Value - y*sin) / cos) }
		line.segment(x(c.y.low), frameBottom, x(c.y.high), frameTop)
	case r.Turn != 0:
		y := func(x float64) float64 { return c.y.pixel((r.Value - x*cos) / sin) }
		line.segment(c.x.from, y(c.x.low), c.x.to, y(c.x.high))
	case r.Horizontal && c.y.holds(r.Value):
		line.segment(c.x.from, c.y.pixel(r.Value), c.x.to, c.y.pixel(r.Value))
	case !r.Horizontal && c.x.holds(r.Value):
		line.segment(c.x.pixel(r.Value), frameTop, c.x.pixel(r.Value), frameBottom)
	}
	c.draw(line, ruleLook("").stroke())
}

// legendEntry is a series' sample and name, at its place under the chart.
type legendEntry struct {
	series *Series
	index  int // in Chart.Series, or ofRule
	x, y   float64
}

// ofRule is the index of a legend's entry that stands for no series.
const ofRule = -1

// layOutLegend flows the entries into rows.
func layOutLegend(c *Chart) (entries []legendEntry, rows int) {
	const indent, sample = 12, 34
	var listed []legendEntry
	for i, s := range c.Series {
		if s.Name != "" && !s.Unlisted {
			listed = append(listed, legendEntry{series: &c.Series[i], index: i})
		}
	}
	for _, rule := range c.Rules {
		if rule.Name != "" {
			listed = append(listed, legendEntry{series: ruleLook(rule.Name), index: ofRule})
		}
	}
	x := width
	for _, entry := range listed[:min(len(listed), mostLegend)] {
		size := sample + textWidth(shortened(entry.series.Name, legendRoom))
		if x+size > width {
			x = indent
			rows = rows + 1
		}
		entry.x = float64(x)
		entry.y = float64(legendTop + (rows-1)*lineHeight)
		entries = append(entries, entry)
		x += size
	}
	return entries, rows
}

func (c *canvas) legendEntry(e legendEntry) {
	if e.index != ofRule {
		fmt.Fprintf(c, `<g data-key="%d">`, e.index)
		defer c.WriteString("</g>")
	}
	var sample path
	s, y := e.series, e.y-4.5
	switch s.Style {
	case Line, Steps, Outline:
		sample.segment(e.x, y, e.x+22, y)
		c.draw(sample, s.stroke())
	case Rings:
		sample.ring(e.x+13, y)
		c.draw(sample, `fill="none" `+s.stroke())
	default:
		sample.dot(e.x+15, y)
		c.draw(sample, s.dots(7, 1))
	}
	fmt.Fprintf(c, `<text x="%.0f" y="%.0f">%s</text>`, e.x+26, e.y, label(s.Name, legendRoom))
}

func (c *canvas) draw(p path, attributes string) {
	if len(p) > 0 {
		fmt.Fprintf(c, `<path %s d="%s"/>`, attributes, p)
	}
}
