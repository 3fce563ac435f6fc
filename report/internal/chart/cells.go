package chart

import (
	"fmt"
	"math"
	"slices"
)

const (
	// shades is the number of colours in a map. Cells of one colour share a path.
	shades = 48
	// colourBarRoom is the width that a map's colour bar takes from the frame, with its labels.
	colourBarRoom = 66
)

// shade returns the n-th colour of the viridis scale, which also reads in grey print.
func shade(n int) Colour {
	anchors := [...][3]float64{
		{68, 1, 84}, {71, 44, 122}, {59, 81, 139}, {44, 113, 142}, {33, 144, 141}, {39, 173, 129}, {92, 200, 99}, {170, 220, 50}, {253, 231, 37},
	}
	position := (float64(n) + 0.5) / shades * float64(len(anchors)-1)
	below := int(position)
	part := position - float64(below)
	mix := func(channel int) int { return int(anchors[below][channel]*(1-part) + anchors[below+1][channel]*part) }
	return Colour(fmt.Sprintf("#%02x%02x%02x", mix(0), mix(1), mix(2)))
}

// cellEdges gives each distinct value the range that reaches halfway to its neighbours.
func cellEdges(values []float64) map[float64]extent {
	centres := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !finite(v) })
	slices.Sort(centres)
	centres = slices.Compact(centres)
	halfGap := func(i int) float64 {
		if len(centres) < 2 {
			return 0.5
		}
		i = max(0, min(i, len(centres)-2))
		return (centres[i+1] - centres[i]) / 2
	}
	edges := make(map[float64]extent, len(centres))
	for i, centre := range centres {
		edges[centre] = extent{centre - halfGap(i-1), centre + halfGap(i)}
	}
	return edges
}

// includeCells widens the ranges to the outer edges of a map's cells.
func (s *Series) includeCells(x, y *extent) {
	if !slices.ContainsFunc(s.Z, finite) {
		return
	}
	for _, edge := range cellEdges(s.X) {
		x.include(edge.low)
		x.include(edge.high)
	}
	for _, edge := range cellEdges(s.Y) {
		y.include(edge.low)
		y.include(edge.high)
	}
}

// colourScale maps the values of the chart's cells to the height of the colour bar.
func (c *Chart) colourScale() scale {
	values := emptyExtent()
	for _, s := range c.Series {
		for _, z := range s.Z {
			values.include(z)
		}
	}
	return scale{c.Z, c.Z.fit(values, 0), frameBottom, frameTop}
}

func (c *canvas) cells(s *Series) {
	if c.z.axis == nil {
		return
	}
	var byShade [shades]path
	columns, rows := cellEdges(s.X), cellEdges(s.Y)
	for i, x := range s.X {
		y, z := at(s.Y, i), at(s.Z, i)
		if !finite(x) || !finite(y) || !finite(z) {
			continue
		}
		n := int(max(0, min(shades-1, math.Floor(shades*(z-c.z.low)/c.z.span()))))
		byShade[n].box(c.x.pixel(columns[x].low), c.y.pixel(rows[y].high), c.x.pixel(columns[x].high), c.y.pixel(rows[y].low))
	}
	c.fillShades(&byShade)
}

func (c *canvas) fillShades(byShade *[shades]path) {
	c.WriteString(`<g shape-rendering="crispEdges">`)
	for n, boxes := range byShade {
		c.draw(boxes, `fill="`+string(shade(n))+`"`)
	}
	c.WriteString("</g>")
}

func (c *canvas) colourBar() {
	const gap, barWidth = 6, 10
	left := c.x.to + gap
	var byShade [shades]path
	height := float64(frameBottom-frameTop) / shades
	for n := range byShade {
		byShade[n].box(left, frameBottom-float64(n+1)*height, left+barWidth, frameBottom-float64(n)*height)
	}
	c.fillShades(&byShade)
	c.rightLabels(&c.z, left+barWidth+4, 5)
}

func (p *path) box(left, top, right, bottom float64) {
	p.add('M', left, top)
	*p = appendPixel(append(*p, 'H'), right)
	*p = appendPixel(append(*p, 'V'), bottom)
	*p = appendPixel(append(*p, 'H'), left)
}
