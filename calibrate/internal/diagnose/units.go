package diagnose

import (
	"math"

	"qreplay/calibrate/internal/linear"
	"qreplay/internal/summary"
)

// channel is the stored channel behind an output of the front end.
func (a *assessment) channel(output int) int {
	live := a.detector.Front.Live
	return live[min(output, len(live)-1)]
}

// scale turns a difference of features into the file's unit.
func (a *assessment) scale(output int) float64 {
	return a.Units.Gain[a.channel(output)] / a.detector.Front.Gain
}

// signal turns a baseband feature into the file's unit. Demodulation has removed the offset of a carrier.
func (a *assessment) signal(output int, feature float64) float64 {
	c, front := a.channel(output), a.detector.Front
	if front.Carrier != 0 {
		return feature * a.scale(output)
	}
	return feature*a.scale(output) + a.Units.Gain[c]*front.Centre[c] + a.Units.Offset[c]
}

func (a *assessment) inUnits(level summary.Level) summary.Level {
	convert := func(output int, e summary.Estimate) summary.Estimate {
		low, high := a.signal(output, e.Low), a.signal(output, e.High)
		return summary.Estimate{Value: a.signal(output, e.Value), Low: min(low, high), High: max(low, high)}
	}
	level.I = convert(0, level.I)
	if level.Q != nil {
		level.Q = new(convert(1, *level.Q))
	}
	return level
}

// boundary takes a filter whose weight is the same on every sample of its window. It is nil if that weight is zero.
func (a *assessment) boundary(f *linear.Filter) *summary.Boundary {
	var normal [2]float64
	level := f.Threshold
	for i, weight := range f.Kernel {
		output := i % a.detector.Front.Outputs()
		normal[output] += weight / a.scale(output)
		level += weight / a.scale(output) * a.signal(output, 0)
	}
	size := math.Hypot(normal[0], normal[1])
	if size == 0 {
		return nil
	}
	return &summary.Boundary{Angle: math.Atan2(normal[1], normal[0]), Level: level / size}
}
