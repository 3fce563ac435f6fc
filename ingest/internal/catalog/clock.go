package catalog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
)

// A Clock is one statement of the sample period. Its dt is 0 if the unit is unknown.
type Clock struct {
	Dt     float64
	Origin string
	OfRate bool
}

// Clock reads the step of a time coordinate.
func (v *Variable) Clock() (Clock, error) {
	c := Clock{Origin: "the time axis " + v.Path}
	times, err := v.Load()
	if err != nil || len(times) < 2 || v.Texts != nil {
		return c, err
	}
	last := times[len(times)-1]
	step := (last - times[0]) / float64(len(times)-1)
	digits, tolerance := 12, 0.02*step
	if v.IsSingle() {
		digits = 6
		tolerance = tolerance + max(math.Abs(last), math.Abs(times[0]))/(1<<22)
	}
	if step > 1 && !slices.ContainsFunc(times, func(t float64) bool { return t != math.Round(t) }) {
		tolerance = max(tolerance, min(1, step/2)) // whole nanoseconds
	}
	for i, t := range times {
		if even := math.Abs(t-times[0]-float64(i)*step) <= tolerance; !even || step <= 0 {
			return c, fmt.Errorf("%s does not rise in even steps, which the filters need: if the samples are even all the same, pass Selection.Dt; if shots are joined end to end, pass Selection.RecordLength", c.Origin)
		}
	}
	unit := cmp.Or(v.Unit, names.UnitInName(names.Words(v.Name())), names.UnitInName(names.Words(TextOf(v.Object, "long_name", "label"))))
	if unit == "" && v.Object != nil {
		unit, _ = v.Inherited("time_unit", "time_units")
	}
	unit, _, _ = strings.Cut(unit, " since ")
	c.Dt = InSeconds(step, unit, false, digits)
	return c, nil
}

// IsFastClock tells the times of samples from the times at which shots were taken.
func (v *Variable) IsFastClock() bool {
	const slowest = 5e-6
	c, err := v.Clock()
	return err == nil && c.Dt > 0 && c.Dt < slowest
}
