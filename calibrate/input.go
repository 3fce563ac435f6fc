package calibrate

import (
	"context"
	"errors"

	"qreplay/internal/shots"
)

// Input is the shots to work on: what ingest.Open returns, or arrays from InMemory.
type Input = shots.Input

// Value is a type in which shots in memory may be held.
type Value = shots.Value

// Shape describes one shot.
type Shape struct {
	Samples  int     // 1 for an integrated shot
	Channels int     // 1, or 2 for I and Q
	Dt       float64 // the sample period in seconds, or 0 if it is unknown
}

// InMemory is the input of one qubit's ground preparations, its excited ones, and optionally those of the second
// excited state. Each slice holds whole shots one after another, in time order with I before Q. They are not copied.
func InMemory[T Value](shape Shape, prepared ...[]T) Input {
	arrays := shots.Arrays[T]{Samples: shape.Samples, Channels: shape.Channels, Dt: shape.Dt, Values: prepared}
	for state := range prepared {
		arrays.Labels = append(arrays.Labels, shots.Label(state))
	}
	return arrays
}

// Fit is Run on InMemory's input with no options, for a caller who wants the calibration alone.
func Fit(ctx context.Context, shape Shape, prepared ...[]float64) (*Calibration, error) {
	if len(prepared) < 2 {
		return nil, errors.New("a fit needs the shots of two preparations")
	}
	calibration, _, err := Run(ctx, InMemory(shape, prepared...), Options{})
	return calibration, err
}
