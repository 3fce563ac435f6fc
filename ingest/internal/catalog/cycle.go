package catalog

import (
	"math"
)

// A Cycle is how a column of setpoints runs: each value for hold rows, round and round.
type Cycle struct {
	Values  []float64
	Hold    int
	Rows    int // before any padding of NaN
	Regular bool
	// Distinct counts the different values, up to manyValues.
	Distinct int
}

// manyValues is more than any sweep has points.
const manyValues = 4096

// CycleOf reads a column in bounded memory. It gives up on one with more than most values in a round.
func CycleOf(column *Variable, most int) (Cycle, error) {
	c := Cycle{Regular: true}
	seen := map[float64]bool{}
	closed, previous := false, math.NaN()
	err := column.Scan(func(block []float64) bool {
		for _, value := range block {
			if math.IsNaN(value) {
				return false
			}
			if value != previous && len(seen) < manyValues {
				seen[value] = true
			}
			switch {
			case c.Rows == 0:
				c.Values = []float64{value}
			case !c.Regular, c.Hold == 0 && value == previous:
			case c.Hold == 0:
				c.Hold = c.Rows
				c.Values = append(c.Values, value)
			case !closed && c.Rows == c.Hold*len(c.Values) && value != c.Values[0]:
				c.Values = append(c.Values, value)
				c.Regular = len(c.Values) <= most
			default:
				closed = closed || c.Rows == c.Hold*len(c.Values)
				c.Regular = value == c.Values[c.Rows/c.Hold%len(c.Values)]
			}
			previous = value
			c.Rows++
		}
		return c.Regular || len(seen) < manyValues
	})
	c.Distinct = len(seen)
	// A column in random order can pass for one long round.
	c.Regular = c.Regular && c.Distinct >= min(len(c.Values), manyValues)
	return c, err
}

// Repeats reports a vector that has a few values many times over, as a setpoint does.
func (v *Variable) Repeats() bool {
	c, err := CycleOf(v, MaxSamples)
	return err == nil && c.Distinct > 1 && (c.Regular && len(c.Values)*2 <= c.Rows || c.Few())
}

// Few reports a column whose values each fill many rows.
func (c Cycle) Few() bool {
	const fewestRowsOfPoint = 20
	return c.Distinct < manyValues && c.Distinct*fewestRowsOfPoint <= c.Rows
}
