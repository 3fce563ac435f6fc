package calibrate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// sweepInput is one qubit's integrated shots at each separation, in σ.
type sweepInput struct {
	separations []float64
	shots       int
}

func (s sweepInput) Shots() (*shots.Run, error) {
	run := &shots.Run{}
	rng := rand.New(rand.NewPCG(1, 2))
	for point, separation := range s.separations {
		shape := Shape{Samples: 1, Channels: 2}
		prepared := drawRecords(rng, func(state int) complex128 {
			return gaussianNoise(rng) + complex(float64(state)*separation, 0)
		}, shape, s.shots)
		one, err := InMemory(shape, prepared[:]...).Shots()
		if err != nil {
			return nil, err
		}
		one.Readouts[0].Sweep = summary.Sweep{"point": float64(point)}
		run.Readouts = append(run.Readouts, one.Readouts...)
	}
	return run, nil
}

func risingSweep(points, shots int) sweepInput {
	s := sweepInput{shots: shots}
	for point := range points {
		s.separations = append(s.separations, 9*float64(point)/float64(points))
	}
	return s
}

func TestALongSweepIsTheSameForAnyNumberOfWorkers(t *testing.T) {
	var first []byte
	for _, workers := range []int{1, 7} {
		calibration, s, err := Run(t.Context(), risingSweep(2*mostPictured, 40), Options{Workers: workers})
		if err != nil {
			t.Fatal(err)
		}
		// Many points tie at F = 1, and the first of them is recommended.
		for point, r := range s.Results {
			if r.Sweep["point"] != float64(point) || (r.Figures != nil) != r.Recommended {
				t.Errorf("result %d is of %v, recommended %v, with figures %v", point, r.Sweep, r.Recommended, r.Figures != nil)
			}
		}
		stored, _ := calibration.open()
		var text bytes.Buffer
		if err := errors.Join(stored.Encode(&text), json.NewEncoder(&text).Encode(s)); err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = text.Bytes()
		} else if !bytes.Equal(first, text.Bytes()) {
			t.Errorf("%d workers gave other results than one", workers)
		}
	}
}

func TestASweepNamesItsFirstFailure(t *testing.T) {
	sweep := sweepInput{[]float64{3, 3, 3, 500, 500, 500, 500, 3}, 40}
	if _, _, err := Run(t.Context(), sweep, Options{Workers: 8}); err == nil || !strings.Contains(err.Error(), "point = 3") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, sweep := range []sweepInput{risingSweep(20, 2000), risingSweep(600, 10)} {
		b.Run(fmt.Sprint(len(sweep.separations), " points of ", sweep.shots), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := Run(b.Context(), sweep, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
