package calibrate

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"qreplay/calibrate/internal/analysis"
	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Shape describes one shot.
type Shape struct {
	Samples  int     // 1 for an integrated shot
	Channels int     // 1, or 2 for I and Q
	Dt       float64 // the sample period in seconds, or 0 if it is unknown
}

// Fit calibrates one qubit from shots in memory: the ground preparations, the excited ones, and optionally those
// of the second excited state. Each slice holds whole shots one after another, in time order with I before Q.
func Fit(ctx context.Context, shape Shape, prepared ...[]float64) (*Calibration, error) {
	format := shots.Format{Type: shots.Float64, Samples: shape.Samples, Channels: shape.Channels}
	if shape.Samples < 1 || shape.Channels < 1 || shape.Channels > 2 || !(shape.Dt >= 0) || len(prepared) < 2 {
		return nil, errors.New("calibrate: a fit needs at least one sample, one or two channels, a sample period that is not negative, and two preparations")
	}
	var blocks []shots.Block
	for state, values := range prepared {
		if len(values)%format.Values() != 0 {
			return nil, fmt.Errorf("calibrate: the %d values of preparation %d are no whole number of shots of %d", len(values), state, format.Values())
		}
		blocks = append(blocks, shots.Block{Format: format, Data: shots.Raw(values)})
	}
	const qubit = "q0"
	outcomes, err := analysis.Line{
		Source:   shots.InMemory(blocks),
		Setting:  diagnose.Setting{Format: format, Units: shots.StoredUnits(), Dt: shape.Dt, Qubits: []string{qubit}},
		Training: crossfit.Options{Policy: threshold.Policy{Prior: 0.5}, Workers: runtime.GOMAXPROCS(0)},
		Blank:    []summary.Result{{Qubit: qubit, Sweep: summary.Sweep{}}},
	}.Analyze(ctx)
	if err != nil {
		return nil, fmt.Errorf("calibrate: %w", err)
	}
	_, file := analysis.Collect(outcomes)
	return new(Calibration(calfile.Seal(file))), nil
}
