package chart

import "math"

// usualMargin is the share of a fitted range that is left free at each end.
const usualMargin = 0.04

func at(values []float64, i int) float64 {
	if i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

// finite also rules out sizes whose spans would overflow.
func finite(x float64) bool { return math.Abs(x) < 1e200 }

// transform maps a value to the space in which the axis is linear.
func (a *Axis) transform(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// extent is a range of transformed values.
type extent struct{ low, high float64 }

func emptyExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func (e *extent) include(v float64) {
	if finite(v) {
		e.low = min(e.low, v)
		e.high = max(e.high, v)
	}
}

func (e *extent) empty() bool   { return e.low > e.high }
func (e *extent) span() float64 { return e.high - e.low }

// widen grows the range about its middle to at least the given span.
func (e *extent) widen(span float64) {
	extra := max(0, span-e.span()) / 2
	e.low = e.low - extra
	e.high = e.high + extra
}

// extents returns the ranges of the data.
func (c *Chart) extents() (x, y extent) {
	x = emptyExtent()
	y = emptyExtent()
	for _, s := range c.Series {
		if s.Style == Cells {
			s.includeCells(&x, &y)
			continue
		}
		for i := range s.X {
			px, py, low, high := s.point(i)
			if px = c.X.transform(px); !finite(px) {
				continue
			}
			x.include(px)
			if s.OnRight {
				continue
			}
			for _, v := range [...]float64{py, low, high} {
				y.include(c.Y.transform(v))
			}
		}
	}
	return x, y
}

// fit returns the range that the axis shows for data of the given extent.
func (a *Axis) fit(data extent, margin float64) extent {
	if fixed := (extent{a.transform(a.Min), a.transform(a.Max)}); finite(fixed.span()) && fixed.span() > 0 {
		return fixed
	}
	if data.empty() || !finite(data.span()) {
		return extent{0, 1}
	}
	if a.FromZero && !a.Log {
		data.include(0)
	}
	if size := math.Abs(data.high); data.span() <= 1e-12*size+1e-200 {
		switch {
		case a.Clock != nil:
			data.widen(120)
		case a.Log || a.Whole || size < 1e-150:
			data.widen(2)
		default:
			data.widen(size / 10)
		}
	}
	shown := data
	shown.widen((1 + 2*margin) * data.span())
	return shown
}

// scale maps values along an axis to pixels.
type scale struct {
	axis *Axis
	extent
	from, to float64
}

// pixel returns the position of a value: NaN for NaN, and a point far outside for what the axis cannot show.
func (s *scale) pixel(v float64) float64 {
	if s.axis.Log && v < 0 {
		v = 0
	}
	share := (s.axis.transform(v) - s.low) / s.span()
	return s.from + (s.to-s.from)*max(-20, min(20, share))
}

// shows reports whether a value has a place on the axis, inside its range or not.
func (s *scale) shows(v float64) bool { return finite(v) && (!s.axis.Log || v > 0) }

func (s *scale) holds(v float64) bool {
	t, slack := s.axis.transform(v), 1e-9*s.span()
	return t >= s.low-slack && t <= s.high+slack
}
