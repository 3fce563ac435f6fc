package crossfit

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/shots"
)

// noise is a source whose states differ in nothing, with a stream for each.
func noise(samples int, counts ...int) shots.Source {
	rng := rand.New(rand.NewPCG(1, 2))
	format := shots.Format{Type: shots.Float64, Samples: samples, Channels: 2}
	var blocks []shots.Block
	for _, count := range counts {
		values := make([]float64, count*format.Values())
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		blocks = append(blocks, shots.Block{Format: format, Data: shots.Raw(values)})
	}
	return shots.InMemory(blocks)
}

var evenOdds = Options{Policy: threshold.Policy{Prior: 0.5}, Workers: 2}

// A filter of 80 weights scores far above chance on the 200 shots that it was fitted to.
func TestEveryShotIsJudgedOnceByAFilterThatNeverSawIt(t *testing.T) {
	const count = 100
	qubits, err := Fit(t.Context(), noise(40, count, count), evenOdds)
	if err != nil {
		t.Fatal(err)
	}
	names := qubits[0].Detector.Filters()
	right := make([]float64, len(names))
	for state, heldOut := range qubits[0].HeldOut {
		if len(heldOut) != count {
			t.Fatalf("%d of %d shots were held out", len(heldOut), count)
		}
		for row, held := range heldOut {
			if held.Row != row {
				t.Fatalf("verdict %d is that of row %d", row, held.Row)
			}
			for k, calls := range held.Verdicts.Calls {
				if int(calls.Outcome[held.Index]) == state {
					right[k] += 0.5 / count
				}
			}
		}
	}
	for k, name := range names {
		if math.Abs(right[k]-0.5) > 3*math.Sqrt(0.25/(2*count)) {
			t.Errorf("%s calls %.2f of pure noise rightly", name, right[k])
		}
	}
}

func TestTooFewShotsAreRefused(t *testing.T) {
	if _, err := Fit(t.Context(), noise(1, 100, 3), evenOdds); !errors.As(err, new(TooFewShots)) {
		t.Errorf("three excited shots gave %v", err)
	}
}
