package calibrate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// sweepInput is one qubit's integrated shots at each separation, in σ.
type sweepInput struct {
	separations []float64
	shots       int
	step        float64 // in σ, by which the first point's clouds move halfway through its shots
}

func (s sweepInput) Shots() (*shots.Run, error) {
	run := &shots.Run{}
	rng := rand.New(rand.NewPCG(1, 2))
	for point, separation := range s.separations {
		shape := Shape{Samples: 1, Channels: 2}
		prepared := drawRecords(rng, func(state int) complex128 {
			return gaussianNoise(rng) + complex(float64(state)*separation, 0)
		}, shape, s.shots)
		for _, values := range prepared {
			for i := s.shots; point == 0 && i < len(values); i += 2 {
				values[i+1] += s.step
			}
		}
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
	sweep := sweepInput{separations: []float64{3, 3, 3, 500, 500, 500, 500, 3}, shots: 40}
	if _, _, err := Run(t.Context(), sweep, Options{Workers: 8}); err == nil || !strings.Contains(err.Error(), "point = 3") {
		t.Errorf("got %v", err)
	}
}

func TestALongSweepNeedsMoreEvidenceOfDriftThanOneRun(t *testing.T) {
	drifts := func(points int, step float64) bool {
		_, s, err := Run(t.Context(), sweepInput{slices.Repeat([]float64{5}, points), 100, step}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		return slices.ContainsFunc(s.Results[0].Warnings, func(w summary.Warning) bool { return w.Code == summary.Drifted })
	}
	// Chance gives the least step that one run is warned of to one point in several hundred.
	least := 0.0
	for least < 2 && !drifts(1, least) {
		least += 0.03
	}
	if slight, plain := drifts(100, least), drifts(100, 2*least); slight || !plain {
		t.Errorf("among 100 points, a step of %.2f σ drifts: %v; and one of twice that: %v", least, slight, plain)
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
