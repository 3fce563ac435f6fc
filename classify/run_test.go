package classify

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"qreplay/calibrate"
	"qreplay/fixtures"
	"qreplay/ingest"
	"qreplay/internal/summary"
)

func written(t *testing.T, preset string, shots int, change func(*fixtures.Scene)) (string, fixtures.Scene) {
	t.Helper()
	s, err := fixtures.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	if s.Shots = shots; change != nil {
		change(&s)
	}
	path := filepath.Join(t.TempDir(), "run.h5")
	if err := s.Write(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	return path, s
}

func open(t *testing.T, path string, selection ingest.Selection) *ingest.Run {
	t.Helper()
	run, err := ingest.Open(path, selection)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { run.Close() })
	return run
}

func analyze(t *testing.T, path string, o calibrate.Options, sequence ...ingest.Sequence) ([]summary.Result, *calibrate.Calibration, error) {
	t.Helper()
	var selection ingest.Selection
	if sequence != nil {
		selection.Sequence = sequence[0]
	}
	calibration, s, err := calibrate.Run(t.Context(), open(t, path, selection), o)
	if err != nil {
		return nil, nil, err
	}
	return s.Results, calibration, nil
}

func classifyFile(t *testing.T, path string, calibration *calibrate.Calibration, filter summary.Filter, sink *memory) ([]summary.Result, error) {
	t.Helper()
	s, err := Run(t.Context(), open(t, path, ingest.Selection{Unlabelled: true}), calibration, Options{Filter: filter, Each: sink.add})
	if err != nil {
		return nil, err
	}
	return s.Results, nil
}

func analyzed(t *testing.T, path string, o calibrate.Options, sequence ...ingest.Sequence) ([]summary.Result, *calibrate.Calibration) {
	t.Helper()
	results, calibration, err := analyze(t, path, o, sequence...)
	if err != nil {
		t.Fatal(err)
	}
	return results, calibration
}

func bayesError(filters map[summary.Filter]summary.FilterResult) float64 {
	return 1 - filters[summary.Bayes].Fidelity.Value
}

func TestMultiplexedQubitsKeepTheirOwnResults(t *testing.T) {
	path, s := written(t, "multiplexed", 5000, nil)
	results, _ := analyzed(t, path, calibrate.Options{})
	if len(results) != 3 {
		t.Fatalf("%d results", len(results))
	}
	for q, r := range results {
		truth := s.Qubits[q]
		if math.Abs(*r.IF-truth.CarrierHz) > 1e6 || math.Abs(r.T1.Value-truth.T1) > 4*r.T1.StdErr() || math.Abs(r.SNRPerSecond.Value*truth.T1/truth.SNR-1) > 0.05 {
			t.Errorf("qubit %d: tone %g, T1 %+v, SNR %+v a second; want %+v", q, *r.IF, r.T1, r.SNRPerSecond, truth)
		}
		for other, cross := range r.CrossFidelity {
			if other != q && math.Abs(cross.Fidelity.Value) > 4*cross.Fidelity.StdErr() {
				t.Errorf("qubit %d reads qubit %d: %+v", q, other, cross.Fidelity)
			}
		}
	}
	if _, _, err := analyze(t, path, calibrate.Options{Tones: []float64{30e6, -75e6, 52e6}}); err == nil || !strings.Contains(err.Error(), "order") {
		t.Errorf("tones in the wrong order gave %v", err)
	}
}

func TestHeraldingRecoversTheColdQubit(t *testing.T) {
	hot, _ := written(t, "heralded", 10_000, nil)
	cold, _ := written(t, "transmon", 10_000, func(s *fixtures.Scene) { s.Qubits[0].Thermal = 0 })
	sequence, err := ingest.ParseSequence("h,g,h,e")
	if err != nil {
		t.Fatal(err)
	}
	heralded, _ := analyzed(t, hot, calibrate.Options{}, sequence)
	reference, _ := analyzed(t, cold, calibrate.Options{})
	h := heralded[0].Herald
	if with, without, want := bayesError(h.Filters), bayesError(heralded[0].Filters), bayesError(reference[0].Filters); math.Abs(with-want) > 0.006 || without < want+0.08 {
		t.Errorf("the error is %.4f with heralds and %.4f without, and %.4f for the cold qubit", with, without, want)
	}
	if math.Abs(h.Kept.Value-0.95) > 0.01 {
		t.Errorf("kept %+v", h.Kept)
	}
}

func TestASweepRecommendsThePointBeforeLeakageSetsIn(t *testing.T) {
	path, _ := written(t, "sweep", 2000, func(s *fixtures.Scene) { s.Amplitudes = []float64{0.25, 1, 2} })
	results, _ := analyzed(t, path, calibrate.Options{})
	if len(results) != 3 || results[0].Recommended || !results[1].Recommended || results[1].Sweep["amplitude"] != 1 || results[2].Leakage == nil {
		t.Errorf("results: %+v", results)
	}
}

// memory is a sink that keeps each dataset's states.
type memory struct{ states [][]uint8 }

func (m *memory) add(b *Batch) error {
	if b.First == 0 {
		m.states = append(m.states, nil)
	}
	m.states[len(m.states)-1] = append(m.states[len(m.states)-1], b.State...)
	return nil
}

func TestClassifyAppliesACalibrationOnlyWhereItFits(t *testing.T) {
	path, _ := written(t, "transmon", 3000, nil)
	_, calibration := analyzed(t, path, calibrate.Options{})
	classified := func(change func(*fixtures.Scene)) ([]summary.Result, *memory, error) {
		path, _ := written(t, "transmon", 3000, func(s *fixtures.Scene) { s.Seed = 2; change(s) })
		sink := &memory{}
		results, err := classifyFile(t, path, calibration, summary.Bayes, sink)
		return results, sink, err
	}

	var fresh fixtures.Scene
	results, sink, err := classified(func(s *fixtures.Scene) { fresh = *s })
	if err != nil || len(results[0].Warnings) > 0 {
		t.Fatalf("%v, %+v", err, results)
	}
	_, histories, _ := fresh.Simulate(1)
	missed := 0
	for row, h := range histories {
		if h.Initial == 1 && h.FirstJump > 1e-6 && sink.states[1][row] != 1 {
			missed++
		}
	}
	if missed > 3 {
		t.Errorf("%d shots stayed excited for 1 µs, and are called ground", missed)
	}

	results, _, err = classified(func(s *fixtures.Scene) { s.Qubits[0].Phase += 0.5 })
	if err != nil || !slices.ContainsFunc(results[0].Warnings, func(w summary.Warning) bool { return w.Code == summary.StaleCalibration }) {
		t.Errorf("a turned signal gave %v, %+v", err, results)
	}
	for want, change := range map[string]func(*fixtures.Scene){
		"200 samples":   func(s *fixtures.Scene) { s.Samples = 200 },
		"sample period": func(s *fixtures.Scene) { s.Dt = 4e-9 },
	} {
		if _, _, err := classified(change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestAThreeStateCalibrationScoresTwoPreparations(t *testing.T) {
	three, _ := written(t, "qutrit", 1000, nil)
	two, _ := written(t, "qutrit", 1000, func(s *fixtures.Scene) { s.States, s.Seed = 2, 2 })
	_, calibration := analyzed(t, three, calibrate.Options{})
	results, err := classifyFile(t, two, calibration, summary.Bayes, &memory{})
	if err != nil {
		t.Fatal(err)
	}
	if r := results[0].Filters[summary.Bayes]; r.Assignment.Value < 0.96 || r.Fidelity.Value < 0.93 || len(results[0].Warnings) > 0 {
		t.Errorf("F is %+v and the assignment fidelity %+v; warnings %v", r.Fidelity, r.Assignment, results[0].Warnings)
	}
}
