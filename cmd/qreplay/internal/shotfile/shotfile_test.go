package shotfile

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/hdf5"
	"qreplay/internal/summary"
)

var writeSample = flag.Bool("write-sample", false, "write the sample of the current format to testdata")

// sampleText is what testdata/format1.h5 holds; h5py reads the same from it.
const sampleText = csvHeader + `"a,b.h5",/ground,'=q1,amplitude=0.25,0,0,-3.5,0,0
"a,b.h5",/ground,'=q1,amplitude=0.25,1,255,,255,255
"a,b.h5",/ground,'=q1,amplitude=0.25,2,1,0.1,0,1
run.h5,/excited,q0,,0,1,12,,1
`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t testing.TB, fill func(*Writer)) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shots.h5")
	w, err := Create(path)
	must(t, err)
	fill(w)
	must(t, w.Close())
	return path
}

func open(t testing.TB, w *Writer, s Series) *SeriesWriter {
	t.Helper()
	series, err := w.Open(s)
	must(t, err)
	return series
}

func createSample(t *testing.T) string {
	return create(t, func(w *Writer) {
		first := open(t, w, Series{
			Group: "q1/point3/ground", File: "a,b.h5", Dataset: "/ground", Qubit: "=q1",
			Sweep: summary.Sweep{"amplitude": 0.25}, Point: 3, Shots: 3, FinalState: true,
		})
		second := open(t, w, Series{Group: "/excited", File: "run.h5", Dataset: "/excited", Qubit: "q0", Shots: 1})
		must(t, first.Write(Shots{State: []uint8{0, 255}, Outcome: []uint8{0, 255}, LogOdds: []float32{-3.5, float32(math.NaN())}, FinalState: []uint8{0, 255}}))
		must(t, second.Write(Shots{State: []uint8{1}, Outcome: []uint8{1}, LogOdds: []float32{12}}))
		must(t, first.Write(Shots{State: []uint8{1}, Outcome: []uint8{1}, LogOdds: []float32{0.1}, FinalState: []uint8{0}}))
		must(t, first.Close())
		must(t, second.Close())
	})
}

func asText(t *testing.T, path string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), "shots.csv")
	must(t, WriteCSV(path, to))
	text, err := os.ReadFile(to)
	must(t, err)
	return string(text)
}

func numbers(t *testing.T, path, dataset string) []float64 {
	t.Helper()
	file, err := hdf5.Open(path, false)
	must(t, err)
	defer file.Close()
	object := file.Root.Find(dataset)
	if object == nil {
		t.Fatalf("%s has no %s", path, dataset)
	}
	opened, err := object.Open()
	must(t, err)
	value, err := opened.Value("")
	must(t, err)
	return value.Numbers
}

func TestFormatIsThatOfTheSample(t *testing.T) {
	fresh, sample := createSample(t), fmt.Sprintf("testdata/format%d.h5", Format)
	if *writeSample {
		data, err := os.ReadFile(fresh)
		must(t, err)
		must(t, os.WriteFile(sample, data, 0o666))
	}
	for _, path := range []string{fresh, sample} {
		if got := asText(t, path); got != sampleText {
			t.Errorf("%s holds\n%s", path, got)
		}
		if got := numbers(t, path, "/q1/point3/ground/state"); !slices.Equal(got, []float64{0, 255, 1}) {
			t.Errorf("%s holds the states %v", path, got)
		}
	}
}

func TestAppend(t *testing.T) {
	part := createSample(t)
	joined := create(t, func(w *Writer) {
		must(t, w.Append(part, "run2"))
		must(t, w.Append(part, "run1"))
	})
	if got := asText(t, joined); got != sampleText+strings.TrimPrefix(sampleText, csvHeader) {
		t.Errorf("got\n%s", got)
	}
	if got := numbers(t, joined, "/run1/excited/log_odds"); !slices.Equal(got, []float64{12}) {
		t.Errorf("got %v", got)
	}
}

func TestLongSeriesKeepsItsOrder(t *testing.T) {
	const step, steps = 1001, 150
	path := create(t, func(w *Writer) {
		series := open(t, w, Series{Group: "g", Shots: step * steps})
		for first := 0; first < step*steps; first += step {
			odds := make([]float32, step)
			for i := range odds {
				odds[i] = float32(first + i)
			}
			must(t, series.Write(Shots{State: make([]uint8, step), Outcome: make([]uint8, step), LogOdds: odds}))
		}
		must(t, series.Close())
	})
	lines := strings.Split(asText(t, path), "\n")
	for shot := range step * steps {
		if want := fmt.Sprintf(",,,,%d,0,%[1]d,,0", shot); lines[1+shot] != want {
			t.Fatalf("got %q, want %q", lines[1+shot], want)
		}
	}
}

func TestClashingGroupsAreNumbered(t *testing.T) {
	path := create(t, func(w *Writer) {
		for i, group := range []string{"a", "a", "a/state", "/./"} {
			series := open(t, w, Series{Group: group, Shots: 1})
			must(t, series.Write(Shots{State: []uint8{uint8(i)}, Outcome: []uint8{uint8(i)}, LogOdds: []float32{0}}))
			must(t, series.Close())
		}
	})
	for i, group := range []string{"/a", "/a_2", "/a_3/state", "/shots"} {
		if got := numbers(t, path, group+"/state"); got[0] != float64(i) {
			t.Errorf("%s holds %v", group, got)
		}
	}
}

func TestLackingShotsAreAnError(t *testing.T) {
	create(t, func(w *Writer) {
		if err := open(t, w, Series{Group: "g", Shots: 2}).Close(); err == nil {
			t.Error("a series of unwritten shots was accepted")
		}
	})
}

func BenchmarkWrite(b *testing.B) {
	const block, blocks = 512, 4000
	state, odds := make([]uint8, block), make([]float32, block)
	b.SetBytes(5 * block * blocks)
	for b.Loop() {
		create(b, func(w *Writer) {
			series := open(b, w, Series{Group: "g", Shots: block * blocks})
			for range blocks {
				must(b, series.Write(Shots{State: state, Outcome: state, LogOdds: odds}))
			}
			must(b, series.Close())
		})
	}
}
