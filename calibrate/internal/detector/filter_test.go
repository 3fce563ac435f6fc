package detector

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"qreplay/calibrate/internal/features"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// above calls an integrated shot excited where its I exceeds a level. It stands for any new kind of filter.
type above struct{ Level float32 }

func (*above) Validate(*Detector) error { return nil }

func (*above) Describe(*Detector, shots.Units) replay.FilterInfo {
	return replay.FilterInfo{End: 1, Low: -5, High: 5}
}

func (f *above) Prepare(*Engine) func() Scorer {
	return func() Scorer {
		return func(calls replay.Calls, tile *Tile) {
			for lane := range tile.Count {
				calls.Score[lane] = tile.Point(lane)[0] - f.Level
			}
			callBySign(calls.Outcome, calls.Score)
		}
	}
}

func plainDetector() *Detector {
	return &Detector{
		Front:  &features.FrontEnd{Samples: 1, Channels: 1, Live: []int{0}, Gain: 1, Edges: []int{0, 1}},
		Screen: features.Screen{Low: -100, High: 100, Energy: 1e4}, States: 2, Prior: 0.5, Others: Stored{},
	}
}

func TestAnyNumberOfNewFiltersAreStoredAndCounted(t *testing.T) {
	const filters, count = 70, 1000
	defer func(known []Method) { methods = known }(methods)
	methods = append(slices.Clone(methods), Method{Name: "above", Blank: func() Filter { return &above{} }})
	levels := map[summary.Filter]float32{}
	written := plainDetector()
	for n := range filters {
		name := summary.Filter(fmt.Sprint("above_", n+2))
		levels[name] = float32(n) / 20
		written.Add(name, &above{levels[name]})
	}
	data, err := json.Marshal(written)
	if err != nil {
		t.Fatal(err)
	}
	var d *Detector
	if err := json.Unmarshal(data, &d); err != nil || d.Validate() != nil {
		t.Fatal(err, d.Validate())
	}
	if names := d.Filters(); len(names) != filters || names[0] != "above_2" || names[filters-1] != "above_71" {
		t.Fatalf("the filters are %v", names)
	}

	rng := rand.New(rand.NewPCG(1, 2))
	format := shots.Format{Type: shots.Float32, Samples: 1, Channels: 1}
	var values [2][]float32
	var blocks []shots.Block
	for state := range values {
		for range count {
			values[state] = append(values[state], float32(3*float64(state)+rng.NormFloat64()))
		}
		blocks = append(blocks, shots.Block{Format: format, Data: shots.Raw(values[state])})
	}
	qubits := []replay.Qubit{{Detector: d, Task: replay.Task{Filters: d.Filters()}}}
	accounts, err := replay.Run(t.Context(), shots.InMemory(blocks), qubits, 2, func(shots.Range, *replay.Block) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	var result summary.Result
	accounts[0].Report(&result, replay.Setting{Format: format, Units: shots.StoredUnits()})
	for name, level := range levels {
		for state, ofState := range values {
			excited := len(slices.DeleteFunc(slices.Clone(ofState), func(v float32) bool { return v <= level }))
			if got := result.Filters[name].Confusion[state]; !slices.Equal(got, []int{count - excited, excited}) {
				t.Errorf("%s, state %d: counted %v, and %d shots lie above its level", name, state, got, excited)
			}
		}
	}
	if best := levels[result.Best]; math.Abs(float64(best)-1.5) > 0.3 {
		t.Errorf("the best level is %g, and the blobs cross at 1.5", best)
	}
}

func TestAFilterOfNoKnownKindIsRefused(t *testing.T) {
	var d Detector
	if err := json.Unmarshal([]byte(`{"other_filters":{"oracle":{}}}`), &d); err == nil {
		t.Error("it was read")
	}
}

func TestARescaledDetectorGivesTheSameSignal(t *testing.T) {
	from := shots.Units{Gain: [2]float64{2, 2}, Offset: [2]float64{1, 1}}
	to := shots.Units{Gain: [2]float64{0.5, 0.5}, Offset: [2]float64{-3, -3}}
	d := plainDetector()
	d.Front.Centre[0] = 7
	rescaled, err := d.Rescaled(from, to)
	if err != nil {
		t.Fatal(err)
	}
	// The feature 1 is the stored number 8, which is the signal 17.
	if before, after := d.InUnits(from).Signal(0, 1), rescaled.(*Detector).InUnits(to).Signal(0, 1); before != 17 || after != 17 {
		t.Errorf("the signal is %g before and %g after", before, after)
	}
}
