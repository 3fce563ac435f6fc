package pipeline

import (
	"cmp"
	"fmt"
	"math"

	"qreplay/calibrate"
	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// Dropped is the state of a shot that is blank, not finite, or far outside the calibration's range.
const Dropped = 255

// Call is what a filter makes of one shot.
type Call struct {
	// State is 0 for ground, 1 for excited, 2 for the second excited state or leakage, or Dropped.
	State uint8
	// LogOdds is the log-likelihood ratio of the excited preparation over the ground one, or NaN for a dropped shot.
	LogOdds float32
}

// Classifier applies one filter. It holds scratch space, so each goroutine needs its own.
type Classifier struct {
	engine  *detector.Engine
	intake  *detector.Intake
	worker  *detector.Worker
	logOdds func(float32) float32
}

// New prepares a filter of the entry. An empty name stands for its best.
func New(entry *calibrate.Entry, filter calibrate.Filter) (*Classifier, error) {
	stored := calfile.Sealed[calfile.Entry](*entry).Open()
	filter, err := stored.Filter(filter)
	if err = cmp.Or(err, stored.StandsAlone()); err != nil {
		return nil, err
	}
	d := stored.Detector
	engine := detector.NewEngine(d, []calibrate.Filter{filter})
	return &Classifier{engine, detector.NewIntake(d.Front, d.Screen, shots.Float64), engine.NewWorker(), d.LogOdds(filter)}, nil
}

// Classify takes whole shots one after another, in time order with I before Q, in the stored numbers of the calibration.
func (c *Classifier) Classify(values []float64) ([]Call, error) {
	front := c.engine.Detector.Front
	size := front.Samples * front.Channels
	if len(values)%size != 0 {
		return nil, fmt.Errorf("classify: %d values are no whole number of shots of %d samples on %d channels", len(values), front.Samples, front.Channels)
	}
	calls := make([]Call, len(values)/size)
	var verdicts [simd.Lanes]detector.Verdict
	for first := 0; first < len(calls); first += simd.Lanes {
		count := min(simd.Lanes, len(calls)-first)
		c.intake.Take(shots.Raw(values[first*size : (first+count)*size]))
		c.worker.Judge(verdicts[:count], c.intake.Features)
		for lane := range count {
			calls[first+lane] = Call{Dropped, float32(math.NaN())}
			if v := &verdicts[lane]; c.intake.Status[lane] == features.Good {
				calls[first+lane] = Call{c.engine.State(v), c.logOdds(v.Score[0])}
			}
		}
	}
	return calls, nil
}
