package calibrate

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/features"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// analysis is what became of one readout.
type analysis struct {
	outcomes []outcome
	err      error
}

// unusable reports that the readout holds no usable shots, which does not stop the others.
func (a analysis) unusable() bool {
	return a.err != nil && (errors.Is(a.err, features.ErrNoSignal) || errors.As(a.err, new(crossfit.TooFewShots)))
}

// analyzeAll also names the readouts that hold no usable shots. It fails if all are such.
func (j job) analyzeAll(ctx context.Context) (outcomes []outcome, empty []string, err error) {
	readouts := j.run.Readouts
	outcomes = make([]outcome, 0, len(readouts))
	for index, a := range j.analyzeEach(ctx) {
		if a.err != nil {
			place := summary.Place(strings.Join(readouts[index].Qubits, ", "), readouts[index].Sweep)
			switch {
			case a.unusable() && len(empty)+1 < len(readouts):
				empty = append(empty, place)
			case len(readouts) > 1:
				return nil, nil, fmt.Errorf("%s: %w", place, a.err)
			default:
				return nil, nil, a.err
			}
		}
		for _, outcome := range a.outcomes {
			outcome.entry.Line = index
		}
		outcomes = append(outcomes, a.outcomes...)
	}
	return outcomes, empty, nil
}

// analyzeEach takes the readouts in order, several at a time, and starts no more once one has failed.
// All before a failure are thus finished, so the first failure does not depend on the number of workers.
func (j job) analyzeEach(ctx context.Context) []analysis {
	analyses := make([]analysis, len(j.run.Readouts))
	together := readoutsAtOnce(j.run.Readouts, j.Workers)
	j.Workers /= together
	leading := leaders{ofQubit: map[string]*[2]rankedResult{}}
	var taken atomic.Int64
	var failed atomic.Bool
	var group sync.WaitGroup
	for range together {
		group.Go(func() {
			for !failed.Load() {
				index := int(taken.Add(1)) - 1
				if index >= len(analyses) {
					return
				}
				a := &analyses[index]
				a.outcomes, a.err = j.analyze(ctx, j.run.Readouts[index])
				if len(analyses) > mostPictured && a.err == nil {
					leading.offer(index, a.outcomes)
				}
				if a.err != nil && !a.unusable() {
					failed.Store(true)
				}
			}
		})
	}
	group.Wait()
	return analyses
}

// readoutsAtOnce gives each worker a readout of its own where the shots are integrated, since so small a fit hardly
// gains from several. A fit to traces does, and takes much more memory.
func readoutsAtOnce(readouts []*shots.Readout, workers int) int {
	const (
		mostShots   = 1 << 19 // in the fits at any one time, at about 200 bytes each
		fittedShots = 1 << 16 // roughly the most that one fit takes
	)
	largest := 1
	for _, readout := range readouts {
		if readout.Format.Samples > 1 {
			return 1
		}
		count := 0
		for _, stream := range readout.Streams {
			count += stream.Shots
		}
		largest = max(largest, min(count, fittedShots))
	}
	return max(1, min(workers, len(readouts), mostShots/largest))
}
