package main

import (
	"encoding/json"
	"math"
	"testing"

	"qreplay/internal/summary"
	"qreplay/report"
)

func TestWhatIfMatchesARunOfTheChangedDevice(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRun(t, "simulate", "-o", "now.h5", "--shots", "20000", "--samples", "150", "--t1", "10us", "--snr", "200")
	mustRun(t, "calibrate", "now.h5", "-o", "cal.json")
	var predicted struct {
		Filters map[summary.Filter]struct {
			Fidelity  float64
			Low       float64 `json:"fidelity_low"`
			High      float64 `json:"fidelity_high"`
			Unchanged float64 `json:"unchanged_fidelity"`
		}
	}
	text := mustRun(t, "plan", "--calibration", "cal.json", "--t1", "40us", "--snr-gain", "3dB", "--window", "320ns", "--json")
	if err := json.Unmarshal([]byte(text), &predicted); err != nil {
		t.Fatal(err)
	}

	// The SNR in one T1 grows with T1 as well as with the gain: 200 × 4 × 10^0.3.
	mustRun(t, "simulate", "-o", "then.h5", "--shots", "20000", "--samples", "40", "--t1", "40us", "--snr", "1596.2", "--seed", "2")
	mustRun(t, "analyze", "then.h5", "-o", "then")
	measured, err := report.Read("then")
	if err != nil || len(predicted.Filters) != len(measured.Results[0].Filters)-1 { // all but lda, which has no model
		t.Fatalf("%v: predicted %v", err, predicted.Filters)
	}
	for name, p := range predicted.Filters {
		m := measured.Results[0].Filters[name].Fidelity
		reach := math.Hypot(p.High-p.Low, m.High-m.Low) / 2
		if math.Abs(p.Fidelity-m.Value) > reach || math.Abs(p.Unchanged-m.Value) < 3*reach {
			t.Errorf("%s: predicted %+v, measured %+v", name, p, *m)
		}
	}
}
