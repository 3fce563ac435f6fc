package calibrate

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"qreplay/fixtures"
	"qreplay/internal/summary"
)

var faultShots = flag.Int("fault-shots", 3000, "shots of each state in the tests of faults")

var faultCodes = []summary.Code{summary.Leaked, summary.PhaseNoise, summary.TriggerJitter, summary.Bursts, summary.T1Fluctuates, summary.ModelMismatch}

func faultsOf(r summary.Result) []summary.Code {
	return slices.Sorted(slices.Values(slices.DeleteFunc(codes(r), func(code summary.Code) bool { return !slices.Contains(faultCodes, code) })))
}

// bayesOnly leaves out the learned filters.
func bayesOnly(l line) line {
	l.training.Filters = []summary.Filter{summary.Bayes}
	return l
}

// overLimit is the Bayes error over that of the true device's rule on the same shots.
func overLimit(t *testing.T, s fixtures.Scene, r summary.Result) float64 {
	t.Helper()
	limit, err := s.Limit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return (1 - fidelity(r, summary.Bayes)) / (1 - limit)
}

func rateBetween(r summary.Result, from, to int) *summary.Estimate {
	for _, jump := range r.Findings.Jumps {
		if jump.From == from && jump.To == to {
			return jump.PerSecond
		}
	}
	return nil
}

func TestEachFaultIsModelledAndNamed(t *testing.T) {
	for _, c := range []struct {
		preset string
		want   []summary.Code
		check  func(t *testing.T, s fixtures.Scene, q fixtures.Qubit, r summary.Result)
	}{
		{"many-jumps", nil, func(t *testing.T, _ fixtures.Scene, q fixtures.Qubit, r summary.Result) {
			wantNear(t, "the upward rate", r.UpRate, q.UpRate)
		}},
		{"ionizing", []summary.Code{summary.Leaked}, func(t *testing.T, _ fixtures.Scene, q fixtures.Qubit, r summary.Result) {
			wantNear(t, "the rate of leakage", rateBetween(r, 1, 2), q.LeakRate)
			wantNear(t, "the rate of return", rateBetween(r, 2, 0), q.ReturnRate)
		}},
		{"spin-blip", nil, func(t *testing.T, _ fixtures.Scene, q fixtures.Qubit, r summary.Result) {
			wantNear(t, "the rate of tunnelling out", rateBetween(r, 1, 2), q.LeakRate)
			wantNear(t, "the rate of tunnelling in", rateBetween(r, 2, 0), q.ReturnRate)
		}},
		{"driven-decay", nil, nil},
		{"low-pass", nil, nil},
		{"noisy-excited", nil, func(t *testing.T, _ fixtures.Scene, q fixtures.Qubit, r summary.Result) {
			if noise := r.Findings.LevelNoise; math.Abs(noise[1]-1-q.ExcitedNoise) > 0.02 {
				t.Errorf("the levels' noise is %v", noise)
			}
		}},
		{"bursts", []summary.Code{summary.Bursts}, func(t *testing.T, s fixtures.Scene, _ fixtures.Qubit, r summary.Result) {
			wantNear(t, "the share with a burst", &r.Findings.Bursts.Share, s.Noise.Bursts)
			wantWarnings(t, r, summary.Bursts)
		}},
		{"photon-counts", nil, func(t *testing.T, _ fixtures.Scene, _ fixtures.Qubit, r summary.Result) {
			if !r.Findings.PhotonCounts {
				t.Error("the counts were not recognised")
			}
		}},
		{"phase-noise", []summary.Code{summary.PhaseNoise}, func(t *testing.T, s fixtures.Scene, _ fixtures.Qubit, r summary.Result) {
			wantNear(t, "the rms phase", r.Findings.PhaseNoise.PhaseRMS, s.Jitter.Phase)
		}},
		{"trigger-jitter", []summary.Code{summary.TriggerJitter}, func(t *testing.T, s fixtures.Scene, _ fixtures.Qubit, r summary.Result) {
			wantNear(t, "the share that slips", r.Findings.TriggerJitter.Slipped, s.Jitter.Slip)
			if delays := r.Findings.TriggerJitter.Delays.Values; !slices.Equal(delays, []float32{0, 1}) {
				t.Errorf("the delays are %v", delays)
			}
		}},
		{"t1-fluctuates", []summary.Code{summary.T1Fluctuates}, nil},
	} {
		t.Run(c.preset, func(t *testing.T) {
			// The true device's rule is slow where the gain varies too.
			s := scene(t, c.preset, *faultShots, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Jitter.Gain = 0 })
			r, q := analyze(t, bayesOnly(lineOf(t, s))), s.Qubits[0]
			if !slices.Equal(faultsOf(r), c.want) {
				t.Fatalf("warnings %v, want %v", r.Warnings, c.want)
			}
			ratio := overLimit(t, s, r)
			t.Logf("ratio %.3f, %v", ratio, codes(r))
			// The two rules disagree on some shots by chance.
			if wrong := float64(s.Shots) * (1 - fidelity(r, summary.Bayes)); ratio > 1.04+1/math.Sqrt(wrong) {
				t.Errorf("the Bayes error is %.3f times the limit", ratio)
			}
			wantNear(t, "the predicted F", r.Filters[summary.Bayes].Fidelity, *r.Filters[summary.Bayes].Predicted)
			wantNear(t, "the thermal population", r.Thermal, q.Thermal)
			if !q.Blip && q.OtherT1 == 0 {
				wantNear(t, "T1", r.T1, q.T1)
			}
			if c.check != nil {
				c.check(t, s, q, r)
			}
		})
	}
}

// A level close to the excited one shows in no single shot, and unless it is modelled its jumps shorten T1.
func TestALeakedLevelNearTheExcitedOneIsFound(t *testing.T) {
	s := scene(t, "ionizing", 4000, func(s *fixtures.Scene, q *fixtures.Qubit) {
		q.ChiHz, q.LeakedPull, q.SNR, q.ExcitedNoise, q.LeakedNoise = 1.8e6, 3.5, 200, 0.3, 0.3
	})
	r := analyze(t, bayesOnly(lineOf(t, s)))
	if !slices.Equal(faultsOf(r), []summary.Code{summary.Leaked}) {
		t.Fatalf("warnings %v", r.Warnings)
	}
	wantNear(t, "T1", r.T1, s.Qubits[0].T1)
}

func TestAReadoutThatIonisesIsNotToldToDriveHarder(t *testing.T) {
	// With a perfect preparation and a long T1, the SNR is what limits F.
	s := scene(t, "ionizing", *faultShots, func(s *fixtures.Scene, q *fixtures.Qubit) {
		s.Samples = 90
		q.T1, q.SNR, q.Thermal, q.PulseError, q.UpRate, q.LeakRate, q.ChiHz = 100e-6, 2000, 0, 0, 0, 3e5, 0.7e6
	})
	r := analyze(t, bayesOnly(lineOf(t, s)))
	if advice := r.Budget.Advice; !strings.Contains(advice, "quieter amplifier") || strings.Contains(advice, "more drive") {
		t.Errorf("the advice is %q, with the warnings %v", advice, r.Warnings)
	}
}

// A spread in phase near one shot's resolution can pass for slow noise, and for jumps or leakage behind a slow cavity.
func TestFaintPhaseNoiseIsNotTakenForJumps(t *testing.T) {
	for _, jitter := range []fixtures.Jitter{{Phase: 0.3}, {Delay: 2e-9}} {
		s := scene(t, "transmon", 5000, func(s *fixtures.Scene, q *fixtures.Qubit) {
			s.Samples, s.Dt, s.Jitter = 200, 4e-9, jitter
			*q = fixtures.Qubit{T1: 25e-6, SNR: 390, Thermal: 0.01, KappaHz: 2e6, ChiHz: 1e6, CarrierHz: 50e6}
		})
		r := analyze(t, bayesOnly(lineOf(t, s)))
		if !slices.Equal(faultsOf(r), []summary.Code{summary.PhaseNoise}) {
			t.Fatalf("%+v: warnings %v", jitter, r.Warnings)
		}
		wantNear(t, "the rms phase", r.Findings.PhaseNoise.PhaseRMS, jitter.Phase+2*math.Pi*s.Qubits[0].CarrierHz*jitter.Delay)
		wantNear(t, "the thermal population", r.Thermal, s.Qubits[0].Thermal)
		if r.T1.High < s.Qubits[0].T1 {
			t.Errorf("%+v: T1 is %+v", jitter, r.T1)
		}
	}
}
