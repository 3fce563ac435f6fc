package chart

import (
	"fmt"
	"math"
	"strconv"
)

// Detail bounds the points of one series that are drawn. The CSV keeps them all.
type Detail struct{ dots, vertices int }

// Fine suits a figure on its own, and Coarse a page of many.
var (
	Fine   = Detail{dots: 2000, vertices: 1200}
	Coarse = Detail{dots: 400, vertices: 250}
)

// path is SVG path data.
type path []byte

func (p *path) add(command byte, x, y float64) {
	*p = appendPixel(append(appendPixel(append(*p, command), x), ' '), y)
}

// appendPixel writes a coordinate to a tenth of a pixel, several times faster than AppendFloat.
func appendPixel(p []byte, v float64) []byte {
	tenths := int64(math.Round(10 * v))
	if tenths < 0 {
		p = append(p, '-')
		tenths = -tenths
	}
	p = strconv.AppendInt(p, tenths/10, 10)
	if tenths%10 != 0 {
		p = append(p, '.', byte('0'+tenths%10))
	}
	return p
}

// lineTo continues the path, or starts a new part of it.
func (p *path) lineTo(x, y float64, start bool) {
	if start {
		p.add('M', x, y)
	} else {
		p.add('L', x, y)
	}
}

func (p *path) segment(x0, y0, x1, y1 float64) {
	p.add('M', x0, y0)
	p.add('L', x1, y1)
}

// dot is a line of no length, which a round cap makes visible.
func (p *path) dot(x, y float64) {
	p.add('M', x, y)
	*p = append(*p, "h0"...)
}

func (p *path) ring(x, y float64) {
	p.add('M', x-6.5, y)
	*p = append(*p, "a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0"...)
}

func (p *path) arrowUp(x, y float64) {
	p.add('M', x-3, y)
	*p = append(*p, "h6m-3 0v-8m-3 3l3-3l3 3"...)
}

func (s *Series) colour() Colour {
	if s.Colour == "" {
		return Black
	}
	return s.Colour
}

func (s *Series) stroke() string {
	attributes := fmt.Sprintf(`stroke="%s" stroke-width="1.7"`, s.colour())
	if s.Faint {
		attributes = fmt.Sprintf(`stroke="%s" stroke-opacity=".55"`, s.colour())
	}
	if s.Dash != Solid {
		attributes += fmt.Sprintf(` stroke-dasharray="%s"`, s.Dash)
	}
	return attributes
}

func (s *Series) dots(size, opacity float64) string {
	return fmt.Sprintf(`stroke="%s" stroke-width="%g" stroke-opacity="%g" stroke-linecap="round"`, s.colour(), size, opacity)
}

func (c *canvas) series(s *Series) {
	if s.OnRight && c.right.axis != nil {
		defer func(left scale) { c.y = left }(c.y)
		c.y = c.right
	}
	switch s.Style {
	case Line:
		c.band(s)
		c.line(s)
	case Steps:
		c.steps(s)
	case Points:
		c.points(s)
	case LinePoints:
		c.line(s)
		c.points(s)
	case Stems:
		var stems path
		c.each(s, len(s.X)+1, func(_ int, x, y float64) { stems.segment(x, c.y.pixel(0), x, y) })
		c.draw(stems, s.stroke())
		c.points(s)
	case Outline:
		c.line(s)
	case Cells:
		c.cells(s)
	case Cloud:
		c.cloud(s)
	case Rings:
		var rings path
		c.each(s, len(s.X)+1, func(_ int, x, y float64) { rings.ring(x, y) })
		c.draw(rings, s.stroke())
	}
}

// stride is the step that visits no more than most of n points.
func stride(n, most int) int { return max(1, (n+most-1)/most) }

// each visits the pixels of up to most of the points that can be drawn, evenly spread over the series.
func (c *canvas) each(s *Series, most int, visit func(i int, x, y float64)) {
	for i := 0; i < len(s.X); i += stride(len(s.X), most) {
		if x, y := s.X[i], at(s.Y, i); c.x.shows(x) && c.y.shows(y) {
			visit(i, c.x.pixel(x), c.y.pixel(y))
		}
	}
}

// line joins the points, and leaves a gap at each one that cannot be drawn.
func (c *canvas) line(s *Series) {
	var line path
	next := -1
	c.each(s, c.detail.vertices, func(i int, x, y float64) {
		line.lineTo(x, y, i != next)
		next = i + stride(len(s.X), c.detail.vertices)
	})
	c.draw(line, s.stroke())
}

func (c *canvas) band(s *Series) {
	var outline path
	var back [][2]float64
	c.each(s, c.detail.vertices, func(i int, x, _ float64) {
		if _, _, low, high := s.point(i); finite(low) && finite(high) {
			outline.lineTo(x, c.y.pixel(high), len(back) == 0)
			back = append(back, [2]float64{x, c.y.pixel(low)})
		}
	})
	for i := len(back) - 1; i >= 0; i-- {
		outline.add('L', back[i][0], back[i][1])
	}
	c.draw(outline, fmt.Sprintf(`fill="%s" fill-opacity=".18"`, s.colour()))
}

// steps outlines a histogram. On a log axis an empty bin drops below the frame.
func (c *canvas) steps(s *Series) {
	var outline path
	floor := min(c.y.pixel(0), frameBottom+2)
	step := stride(len(s.X), c.detail.vertices)
	end := 0.0
	for i := 0; i+1 < len(s.X); i += step {
		left := s.X[i]
		right := s.X[min(i+step, len(s.X)-1)]
		y := at(s.Y, i)
		if !c.x.shows(left) || !c.x.shows(right) || !finite(y) {
			continue
		}
		if len(outline) == 0 {
			outline.add('M', c.x.pixel(left), floor)
		}
		top := min(c.y.pixel(y), frameBottom+2)
		end = c.x.pixel(right)
		outline.add('L', c.x.pixel(left), top)
		outline.add('L', end, top)
	}
	if len(outline) > 0 {
		outline.add('L', end, floor)
	}
	c.draw(outline, fmt.Sprintf(`fill="%s" fill-opacity=".12" %s`, s.colour(), s.stroke()))
}

func (c *canvas) points(s *Series) {
	var dots, bars, arrows path
	for i := range s.X {
		x, y, low, high := s.point(i)
		if !c.x.shows(x) {
			continue
		}
		x = c.x.pixel(x)
		if c.y.shows(y) {
			dots.dot(x, c.y.pixel(y))
		}
		if finite(low) && finite(high) {
			bars.segment(x, c.y.pixel(low), x, c.y.pixel(high))
		} else if math.IsNaN(y) && c.y.shows(low) {
			arrows.arrowUp(x, c.y.pixel(low))
		}
	}
	size, opacity := 6.0, 0.9
	switch {
	case len(s.X) > 150:
		size = 2.2
		opacity = 0.2
	case len(s.X) > 30:
		size = 4
		opacity = 0.6
	}
	c.draw(bars, s.dots(1.2, opacity))
	c.draw(arrows, s.dots(1.2, 1))
	c.draw(dots, s.dots(size, 1))
}

// cloud draws the dots in several layers, since dots of one path do not darken where they overlap.
func (c *canvas) cloud(s *Series) {
	var layers [6]path
	drawn := 0
	c.each(s, c.detail.dots, func(_ int, x, y float64) {
		layers[drawn%len(layers)].dot(x, y)
		drawn++
	})
	size, opacity := 2.6, 0.4
	if drawn < 150 {
		size = 4.5
		opacity = 0.8
	}
	for _, layer := range layers {
		c.draw(layer, s.dots(size, opacity))
	}
}
