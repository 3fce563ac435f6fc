package calibrate

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/calibrate/internal/threshold"
	"qreplay/fixtures"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// scene is a preset with its shots, changed by the given functions.
func scene(t *testing.T, preset string, shots int, changes ...func(*fixtures.Scene, *fixtures.Qubit)) fixtures.Scene {
	t.Helper()
	s, err := fixtures.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	s.Shots = shots
	for _, change := range changes {
		change(&s, &s.Qubits[0])
	}
	return s
}

func seeded(seed int) func(*fixtures.Scene, *fixtures.Qubit) {
	return func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Seed = uint64(seed) }
}

func simulate(t *testing.T, s fixtures.Scene) (blocks []shots.Block, histories [][]fixtures.History) {
	t.Helper()
	for state := range shots.Label(s.States) {
		block, ofBlock, err := s.Simulate(state)
		if err != nil {
			t.Fatal(err)
		}
		blocks, histories = append(blocks, block), append(histories, ofBlock)
	}
	return blocks, histories
}

func newLine(blocks []shots.Block, dt float64) line {
	return line{
		source:   shots.InMemory(blocks),
		setting:  diagnose.Setting{Setting: replay.Setting{Format: blocks[0].Format, Units: shots.StoredUnits(), Dt: dt, Qubits: []string{"q0"}}},
		training: crossfit.Options{Policy: threshold.Policy{Prior: 0.5}, Workers: 2},
		blank:    []summary.Result{{Qubit: "q0"}},
		advance:  func(shots.Range) {},
		repeat:   func() {},
	}
}

func lineOf(t *testing.T, s fixtures.Scene) line {
	t.Helper()
	blocks, _ := simulate(t, s)
	return newLine(blocks, s.Dt)
}

func analyze(t *testing.T, l line) summary.Result {
	t.Helper()
	outcomes, err := l.analyze(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := detector.Of(outcomes[0].entry).Validate(); err != nil {
		t.Fatal(err)
	}
	return outcomes[0].result
}

// changed widens the shots to float64, and lets change rewrite each state's rows.
func changed(blocks []shots.Block, change func(rows [][]float64) [][]float64) []shots.Block {
	var out []shots.Block
	for _, block := range blocks {
		format := block.Format
		values := make([]float64, block.Len()*format.Values())
		shots.Decode(values, block.Data, format.Type)
		format.Type = shots.Float64
		out = append(out, shots.Block{Format: format, Data: shots.Raw(slices.Concat(change(slices.Collect(slices.Chunk(values, format.Values())))...))})
	}
	return out
}

func rms(block shots.Block) float64 {
	values := make([]float64, 10*block.Format.Values())
	shots.Decode(values, block.Data, block.Format.Type)
	return stat.StdDev(values, nil)
}

func fidelity(r summary.Result, name summary.Filter) float64 { return r.Filters[name].Fidelity.Value }

func codes(r summary.Result) (list []summary.Code) {
	for _, w := range r.Warnings {
		list = append(list, w.Code)
	}
	return list
}

func wantWarnings(t *testing.T, r summary.Result, want ...summary.Code) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(codes(r))), slices.Sorted(slices.Values(want))) {
		t.Errorf("warnings %v, want %v", r.Warnings, want)
	}
}

func holds(e *summary.Estimate, truth float64) bool {
	return e != nil && e.Low <= truth && !(truth > e.High)
}

// wantNear allows twice the 95% interval, so that a seeded test does not hang on luck.
func wantNear(t *testing.T, name string, e *summary.Estimate, truth float64) {
	t.Helper()
	if e == nil || !(truth >= 2*e.Low-e.Value && truth <= 2*e.High-e.Value) {
		t.Errorf("%s is %+v, and the truth %g", name, e, truth)
	}
}
