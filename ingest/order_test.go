package ingest

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/ingest/internal/names"
	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

// A scene is noise of unit variance on a signal that rings up or turns with a carrier, and that decays in the excited state.
type scene struct {
	shots, samples        int
	carrier, drift, level float64
}

func (s scene) write(path string, layout func(shot, sample int) int, shape ...int) {
	random, w := rand.New(rand.NewPCG(7, 11)), must(hdf5.Create(path))
	for state, name := range names.States[:2] {
		values := make([]float64, s.shots*s.samples)
		for shot := range s.shots {
			lifetime := float64(state) * random.ExpFloat64() * float64(s.samples)
			for k := range s.samples {
				x := -s.level * (1 - math.Exp(-float64(k)/20)) * math.Cos(s.carrier*float64(k))
				if float64(k) < lifetime {
					x = -x
				}
				values[layout(shot, k)] = x + random.NormFloat64() + s.drift*float64(shot)/float64(s.shots)
			}
		}
		must(0, must(w.CreateDataset(name, hdf5.Spec{Type: shots.Float64, Shape: shape})).WriteRows(0, shots.Raw(values)))
	}
	must(0, errors.Join(w.SetNumber("dt", 8e-9), w.Close()))
}

// Either order is read rightly or refused, and the common cases are not refused.
func TestShotsAreNeverTakenForTime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	for _, shots := range []int{80, 1000} {
		for _, s := range []scene{{level: 1}, {level: 0.3}, {level: 1, carrier: 0.3}, {level: 1, drift: 3}, {level: 0.5, carrier: 1.1, drift: 3}} {
			s.shots, s.samples = shots, 200
			for order, write := range map[string]func(){
				"shots first": func() { s.write(path, func(i, k int) int { return i*s.samples + k }, s.shots, s.samples) },
				"time first":  func() { s.write(path, func(i, k int) int { return k*s.shots + i }, s.samples, s.shots) },
			} {
				write()
				run, err := Open(path, Selection{})
				if _, inDoubt := errors.AsType[*Doubt](err); inDoubt && s.shots < s.samples {
					continue
				} else if err != nil {
					t.Errorf("%+v, %s: %v", s, order, err)
					continue
				}
				if got := run.Readouts[0].Format.Samples; got != s.samples {
					t.Errorf("%+v, %s: %d samples", s, order, got)
				}
				must(0, run.Close())
			}
		}
	}
}

func TestJoinedRecordsAreNotTakenForIntegratedShots(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	for s, want := range map[scene]string{
		{shots: 200, samples: 200, level: 0.4}:               "opens with Selection.RecordLength 200",
		{shots: 200, samples: 200, level: 0.6, carrier: 0.3}: "opens with Selection.RecordLength 200",
		{shots: 40000, samples: 1}:                           "<nil>",
		{shots: 40000, samples: 1, drift: 8}:                 "<nil>",
	} {
		s.write(path, func(i, k int) int { return i*s.samples + k }, s.shots*s.samples)
		run, err := Open(path, Selection{})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v: got %v, want %s", s, err, want)
		}
		if err == nil {
			must(0, run.Close())
		}
	}
}
