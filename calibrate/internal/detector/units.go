package detector

import (
	"errors"
	"math"

	"qreplay/calibrate/internal/features"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// Converter turns the front end's features into a file's unit.
type Converter struct {
	front *features.FrontEnd
	units shots.Units
}

// InUnits is the converter for a file with the given units.
func (d *Detector) InUnits(units shots.Units) Converter { return Converter{d.Front, units} }

// channel is the stored channel behind an output of the front end.
func (c Converter) channel(output int) int { return c.front.Live[min(output, len(c.front.Live)-1)] }

// Scale converts a difference of features.
func (c Converter) Scale(output int) float64 { return c.units.Gain[c.channel(output)] / c.front.Gain }

// Signal converts a baseband feature. Demodulation has removed the offset of a carrier.
func (c Converter) Signal(output int, feature float64) float64 {
	if c.front.Carrier != 0 {
		return feature * c.Scale(output)
	}
	channel := c.channel(output)
	return feature*c.Scale(output) + c.units.Gain[channel]*c.front.Centre[channel] + c.units.Offset[channel]
}

// Rescaled is the detector for a file that stores the same signal with another gain and offset.
func (d *Detector) Rescaled(from, to shots.Units) (replay.Detector, error) {
	const gainTolerance = 1e-6
	if from == to {
		return d, nil
	}
	front := *d.Front
	rescaled := *d
	rescaled.Front = &front
	rescaled.Screen.Low = math.Inf(1)
	rescaled.Screen.High = math.Inf(-1)
	ratio := to.Gain[0] / from.Gain[0]
	for c := range front.Channels {
		if math.Abs(to.Gain[c]/from.Gain[c]/ratio-1) > gainTolerance || !(ratio > 0) {
			return nil, errors.New("its channels are scaled differently from those of the calibration")
		}
		convert := func(v float64) float64 { return (from.Gain[c]*v + from.Offset[c] - to.Offset[c]) / to.Gain[c] }
		front.Centre[c] = convert(front.Centre[c])
		rescaled.Screen.Low = min(rescaled.Screen.Low, convert(d.Screen.Low))
		rescaled.Screen.High = max(rescaled.Screen.High, convert(d.Screen.High))
	}
	front.Gain *= ratio
	return &rescaled, nil
}
