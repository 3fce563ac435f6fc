package diagnose

import (
	"qreplay/internal/summary"
)

// inUnits turns a level of the features into the unit of the file.
func (a *assessment) inUnits(level summary.Level) summary.Level {
	convert := func(output int, e summary.Estimate) summary.Estimate {
		low, high := a.units.Signal(output, e.Low), a.units.Signal(output, e.High)
		return summary.Estimate{Value: a.units.Signal(output, e.Value), Low: min(low, high), High: max(low, high)}
	}
	level.I = convert(0, level.I)
	if level.Q != nil {
		level.Q = new(convert(1, *level.Q))
	}
	return level
}
