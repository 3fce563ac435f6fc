package main

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"qreplay/fixtures"
	"qreplay/internal/shots"
	"qreplay/report"
)

type plainWeights struct {
	I, Q      []float64
	Threshold float64
}

// excitedShare applies the weights to the stored numbers of one preparation.
func (w plainWeights) excitedShare(t *testing.T, scene fixtures.Scene, prepared shots.Label) (share float64) {
	block, _, err := scene.Simulate(prepared)
	if err != nil {
		t.Fatal(err)
	}
	values, channels := make([]float64, block.Len()*block.Format.Values()), block.Format.Channels
	shots.Decode(values, block.Data, block.Format.Type)
	for shot := range slices.Chunk(values, block.Format.Values()) {
		sum := 0.0
		for k, v := range shot {
			sum += v * [2][]float64{w.I, w.Q}[k%channels][k/channels]
		}
		if sum > w.Threshold {
			share += 1 / float64(block.Len())
		}
	}
	return share
}

func TestJSONWeightsOnRawSamplesGiveTheReportedFidelity(t *testing.T) {
	for _, name := range []string{"transmon", "noisy-amp", "heterodyne", "integrated"} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			scene, _ := fixtures.Preset(name)
			scene.Shots, scene.Samples = 5000, int(800e-9/scene.Dt)
			if err := scene.Write(t.Context(), "run.h5"); err != nil {
				t.Fatal(err)
			}
			mustRun(t, "analyze", "run.h5", "-o", ".")
			mustRun(t, "export", "calibration.json", "--to", "json", "-o", "w.json")
			var w plainWeights
			if data, _ := os.ReadFile("w.json"); json.Unmarshal(data, &w) != nil {
				t.Fatalf("w.json holds %s", data)
			}
			s, err := report.Read(".")
			if err != nil {
				t.Fatal(err)
			}
			reported, linear := s.Results[0].Filters["optimal_linear"]
			if !linear {
				reported = s.Results[0].Filters["threshold"]
			}
			if got := w.excitedShare(t, scene, shots.Excited) - w.excitedShare(t, scene, shots.Ground); math.Abs(got-reported.Fidelity.Value) > 0.005 {
				t.Errorf("F = %.4f, and the report gives %.4f", got, reported.Fidelity.Value)
			}
		})
	}
}
