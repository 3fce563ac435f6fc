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
	x, y, right scale
}

// SVG draws the chart as an element for an HTML page. The title is its name for screen readers.
func (c *Chart) SVG(title string) []byte {
	out := newCanvas(c)
	legend, rows := layOutLegend(c)
	height := legendTop - 12 + rows*lineHeight
	fmt.Fprintf(out, `<svg viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" role="img" aria-label="%s" `+
		`font-family="Helvetica,Arial,sans-serif" font-size="13" fill="#333"><rect width="%[1]d" height="%[2]d" fill="#fff"/>`,
		width, height, html.EscapeString(text.Short(title, 200)))
	out.axes()
	// A nested viewport clips without an id, which would have to be unique on the page.
	fmt.Fprintf(out, `<svg x="%.0f" y="%d" width="%.0f" height="%d" viewBox="%.0[1]f %[2]d %.0[3]f %[4]d" fill="none" stroke-linejoin="round">`,
		out.x.from, frameTop, out.x.to-out.x.from, frameBottom-frameTop)
	for _, rule := range c.Rules {
		out.rule(rule)
	}
	for i := range c.Series {
		out.series(&c.Series[i])
	}
	out.WriteString("</svg>")
	for _, entry := range legend {
		out.legendEntry(entry)
	}
	out.WriteString("</svg>")
	return out.Bytes()
}

// Standalone turns the output of SVG into the content of an .svg file.
func Standalone(svg []byte) []byte {
	return bytes.Replace(svg, []byte("<svg "), []byte(`<svg xmlns="http://www.w3.org/2000/svg" `), 1)
}

func newCanvas(c *Chart) *canvas {
	x, y := c.extents()
	out := &canvas{
		x: scale{&c.X, c.X.fit(x), 60, frameRight},
		y: scale{&c.Y, c.Y.fit(y), frameBottom, frameTop},
	}
	if c.Right != nil {
		out.right = scale{c.Right, c.Right.fit(y), frameBottom, frameTop}
		out.x.to -= 32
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

func (c *canvas) yTicks() []Tick { return c.y.ticks(7) }

// xTicks returns as many ticks as fit side by side.
func (c *canvas) xTicks() []Tick {
	for most := 8; ; most-- {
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
		for _, tick := range c.right.ticks(3) {
			fmt.Fprintf(c, `<text x="%.0f" y="%.1f">%s</text>`, c.x.to+5, c.right.pixel(tick.Value)+4.5, label(tick.Label, int(width-c.x.to-5)))
		}
		fmt.Fprintf(c, `<text text-anchor="middle" transform="translate(%d %d) rotate(-90)">%s</text>`,
			width-5, (frameTop+frameBottom)/2, label(c.right.axis.Label, yLabelRoom))
	}
	c.draw(grid, `stroke="#e8e8e8"`)
	fmt.Fprintf(c, `<rect x="%.0f" y="%d" width="%.0f" height="%d" fill="none" stroke="#999"/>`,
		c.x.from, frameTop, c.x.to-c.x.from, frameBottom-frameTop)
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
	x, y   float64
}

// layOutLegend flows the entries into rows.
func layOutLegend(c *Chart) (entries []legendEntry, rows int) {
	const indent, sample = 12, 34
	var listed []*Series
	for i, s := range c.Series {
		if s.Name != "" && !s.Unlisted {
			listed = append(listed, &c.Series[i])
		}
	}
	for _, rule := range c.Rules {
		if rule.Name != "" {
			listed = append(listed, ruleLook(rule.Name))
		}
	}
	x := width
	for _, s := range listed[:min(len(listed), mostLegend)] {
		size := sample + textWidth(shortened(s.Name, legendRoom))
		if x+size > width {
			x, rows = indent, rows+1
		}
		entries = append(entries, legendEntry{s, float64(x), float64(legendTop + (rows-1)*lineHeight)})
		x += size
	}
	return entries, rows
}

func (c *canvas) legendEntry(e legendEntry) {
	var sample path
	s, y := e.series, e.y-4.5
	switch s.Style {
	case Line, Steps:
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
