package chart

import (
	"math"
	"strconv"
	"time"

	"qreplay/internal/text"
)

// longestName bounds a name that is shown under the pointer.
const longestName = 120

// Readings is what a page's script needs to name the point under the pointer. It is sent as JSON.
type Readings struct {
	X      axisReadings     `json:"x"`
	Y      axisReadings     `json:"y"`
	Right  *axisReadings    `json:"right,omitempty"`
	Z      *axisReadings    `json:"z,omitempty"`
	Opens  string           `json:"opens,omitempty"`
	Series []seriesReadings `json:"series"`
}

// axisReadings maps the range from Low to High, which are logarithms on a log axis, to the pixels From and To.
type axisReadings struct {
	Label string  `json:"label"`
	Log   bool    `json:"log,omitempty"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Zone  *int    `json:"zone,omitempty"` // on a clock axis: seconds east of UTC
	Ticks []Tick  `json:"ticks,omitempty"`
}

type seriesReadings struct {
	Index   int     `json:"index"` // in Chart.Series
	Name    string  `json:"name"`
	OnRight bool    `json:"onRight,omitempty"`
	X       numbers `json:"x"`
	Y       numbers `json:"y"`
	Z       numbers `json:"z,omitempty"`
	Low     numbers `json:"low,omitempty"`
	High    numbers `json:"high,omitempty"`
	Items   []int   `json:"items,omitempty"`
}

// numbers is a JSON list with null for what is not finite.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for i, v := range n {
		if i > 0 {
			out = append(out, ',')
		}
		if finite(v) {
			out = strconv.AppendFloat(out, v, 'g', -1, 64)
		} else {
			out = append(out, "null"...)
		}
	}
	return append(out, ']'), nil
}

// Size estimates the length of the JSON.
func (r *Readings) Size() int {
	const perNumber = 7
	size := 0
	for _, s := range r.Series {
		size += len(s.Name) + perNumber*(len(s.X)+len(s.Y)+len(s.Z)+len(s.Low)+len(s.High))
	}
	return size
}

// readings leaves out clouds and unlisted outlines, over which the pointer's own position says more.
func (c *canvas) readings(of *Chart) *Readings {
	r := &Readings{X: *c.x.readings(), Y: *c.y.readings(), Right: c.right.readings(), Z: c.z.readings(), Opens: of.Opens, Series: []seriesReadings{}}
	for i := range of.Series {
		if s := &of.Series[i]; s.Style != Cloud && s.Style != Rings && s.Style != Outline {
			r.Series = append(r.Series, c.seriesReadings(i, s))
		}
	}
	return r
}

func (c *canvas) seriesReadings(index int, s *Series) seriesReadings {
	r := seriesReadings{Index: index, Name: text.Short(s.Name, longestName), OnRight: s.OnRight && c.right.axis != nil}
	vertical := &c.y
	if r.OnRight {
		vertical = &c.right
	}
	measured := vertical
	if s.Style == Cells && c.z.axis != nil {
		measured = &c.z
	}
	step := 1
	if s.Style == Line && s.Items == nil {
		step = stride(len(s.X), c.detail.vertices)
	}
	for i := 0; i < len(s.X); i += step {
		x, y, low, high := s.point(i)
		if s.Style == Steps {
			x = (x + at(s.X, i+1)) / 2
		}
		r.X = append(r.X, c.x.rounded(x, positionDigits))
		r.Y = append(r.Y, vertical.rounded(y, valueDigits))
		if s.Style == Cells {
			r.Y[len(r.Y)-1] = vertical.rounded(y, positionDigits)
			r.Z = append(r.Z, measured.rounded(at(s.Z, i), valueDigits))
		}
		if s.Low != nil {
			r.Low = append(r.Low, measured.rounded(low, valueDigits))
			r.High = append(r.High, measured.rounded(high, valueDigits))
		}
	}
	r.Items = s.Items
	return r
}

// The digits of an axis's span that a reading keeps: of a setting, and of what was measured there.
const (
	positionDigits = 5
	valueDigits    = 4
)

func (s *scale) rounded(v float64, digits int) float64 {
	size := s.span()
	switch {
	case s.axis.Clock != nil:
		return math.Round(v)
	case s.axis.Log:
		size = math.Abs(v)
	}
	if !finite(v) || !(size > 1e-100) {
		return v
	}
	decimals := digits - 1 - int(math.Floor(math.Log10(size)))
	if decimals < 0 {
		return math.Round(v/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	return math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
}

func (s *scale) readings() *axisReadings {
	if s.axis == nil {
		return nil
	}
	r := &axisReadings{Label: text.Short(s.axis.Label, longestName), Log: s.axis.Log, Low: s.low, High: s.high, From: s.from, To: s.to}
	for _, tick := range s.axis.Ticks {
		r.Ticks = append(r.Ticks, Tick{tick.Value, text.Short(tick.Label, longestName)})
	}
	if s.axis.Clock != nil {
		_, offset := time.Unix(int64(s.low), 0).In(s.axis.Clock).Zone()
		r.Zone = &offset
	}
	return r
}
