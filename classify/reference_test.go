package classify_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/calibrate"
	"qreplay/classify"
	"qreplay/fixtures"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

func TestAReferenceChannelReachesTheLimitAndIsKeptInTheCalibration(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	scene, err := fixtures.Preset("free-phase")
	check(err)
	scene.Shots = 3000
	var prepared, signals [2][]float64
	for state := range prepared {
		block, _, err := scene.Simulate(shots.Label(state))
		check(err)
		prepared[state] = make([]float64, block.Len()*block.Format.Values())
		shots.Decode(prepared[state], block.Data, block.Format.Type)
		for i := 0; i < len(prepared[state])/4; i += 2 {
			signals[state] = append(signals[state], prepared[state][i])
		}
	}
	shape := calibrate.Shape{Samples: scene.Samples, Channels: 2, Dt: scene.Dt}
	options := calibrate.Options{Filters: []calibrate.Filter{summary.Bayes}}
	calibration, s, err := calibrate.Run(t.Context(), calibrate.InMemory(shape, prepared[:]...), options)
	check(err)
	limit, err := scene.Limit(t.Context())
	check(err)
	r := s.Results[0]
	fidelity := r.Filters[summary.Bayes].Fidelity.Value
	if 1-fidelity > 1.08*(1-limit) || len(r.Warnings) > 0 || !strings.Contains(strings.Join(r.Input.Assumed, " "), "reference is channel 1") {
		t.Errorf("F is %g and the limit %g, with %v and %q", fidelity, limit, r.Warnings, r.Input.Assumed)
	}
	if uncorrected := r.Findings.Reference.Uncorrected; math.Abs(uncorrected.Value) > 0.05 {
		t.Errorf("weights alone get F = %g on a random phase", uncorrected.Value)
	}

	path := filepath.Join(t.TempDir(), "calibration.json")
	check(calibration.Save(path))
	calibration, err = calibrate.Load(path)
	check(err)
	applied, err := classify.Run(t.Context(), calibrate.InMemory(shape, prepared[:]...), calibration, classify.Options{Filter: summary.Bayes})
	check(err)
	counted := applied.Results[0].Filters[summary.Bayes]
	if math.Abs(counted.Fidelity.Value-fidelity) > 0.005 || len(applied.Results[0].Warnings) > 0 {
		t.Errorf("the saved calibration gives F = %g for %g, with %v", counted.Fidelity.Value, fidelity, applied.Results[0].Warnings)
	}
	entry := calibration.Entries()[0]
	classifier, err := classify.New(entry, summary.Bayes)
	check(err)
	calls, err := classifier.Classify(prepared[1])
	check(err)
	excited := 0
	for _, call := range calls {
		excited += int(call.State)
	}
	if excited != counted.Confusion[1][1] || !strings.Contains(entry.ReferenceCaveat(), "offline only") {
		t.Errorf("in memory %d shots are excited, and streamed %d; the caveat is %q", excited, counted.Confusion[1][1], entry.ReferenceCaveat())
	}

	shape.Channels = 1
	_, s, err = calibrate.Run(t.Context(), calibrate.InMemory(shape, signals[:]...), options)
	check(err)
	if r := s.Results[0]; len(r.Warnings) != 1 || r.Warnings[0].Code != summary.PhaseNoise || !r.Findings.FreePhase {
		t.Errorf("without the reference the warnings are %v", r.Warnings)
	}
}
