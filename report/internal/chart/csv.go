package chart

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"time"

	"qreplay/internal/text"
)

// CSV lists every point in the axes' units: the series' name, x, y, a map's z, and the interval where the chart has any.
// A histogram's bin is given by its centre. What is not known is empty.
func (c *Chart) CSV() []byte {
	intervals := slices.ContainsFunc(c.Series, func(s Series) bool { return s.Low != nil })
	header := []string{"series", c.X.Label, c.Y.Label}
	if c.Z != nil {
		header = append(header, c.Z.Label)
	}
	if intervals {
		header = append(header, "low", "high")
	}
	out := csvRow(header...)
	for _, s := range c.Series {
		name := bytes.TrimSuffix(csvRow(s.Name), []byte("\n"))
		for i := range s.X {
			x, y, low, high := s.point(i)
			if s.Style == Steps {
				x = (x + at(s.X, i+1)) / 2
			}
			if !finite(x) {
				continue
			}
			out = c.Y.appendField(c.X.appendField(append(out, name...), x), y)
			if c.Z != nil {
				out = c.Z.appendField(out, at(s.Z, i))
			}
			if intervals {
				out = c.Y.appendField(c.Y.appendField(out, low), high)
			}
			out = append(out, '\n')
		}
	}
	return out
}

func csvRow(texts ...string) []byte {
	guarded := make([]string, len(texts))
	for i, cell := range texts {
		guarded[i] = text.CSV(cell)
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll([][]string{guarded}) // a Buffer takes every write
	return out.Bytes()
}

func (a *Axis) appendField(row []byte, v float64) []byte {
	row = append(row, ',')
	switch {
	case !finite(v):
		return row
	case a.Clock != nil:
		return time.Unix(int64(v), 0).In(a.Clock).AppendFormat(row, time.RFC3339)
	}
	return strconv.AppendFloat(row, v, 'g', 9, 64)
}
