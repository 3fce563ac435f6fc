package calibrate

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"qreplay/fixtures"
	"qreplay/internal/summary"
)

var (
	mixtures   = flag.Int("mixtures", 0, "further random mixtures of faults to compare with the true device")
	faultShots = flag.Int("fault-shots", 3000, "shots of each state in the tests of faults")
)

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
		{"noisy-excited", nil, func(t *testing.T, _ fixtures.Scene, q fixtures.Qubit, r summary.Result) {
			if noise := r.Findings.LevelNoise; math.Abs(noise[1]-1-q.ExcitedNoise) > 0.02 {
				t.Errorf("the levels' noise is %v", noise)
			}
		}},
		{"bursts", []summary.Code{summary.Bursts}, func(t *testing.T, s fixtures.Scene, _ fixtures.Qubit, r summary.Result) {
			wantNear(t, "the share with a burst", &r.Findings.Bursts.Share, s.Noise.Bursts)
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

// randomMixture is a random cavity readout with two or three faults. It returns the warnings that they may raise.
func randomMixture(k int) (s fixtures.Scene, faults []string, allowed []summary.Code) {
	rng := rand.New(rand.NewPCG(uint64(k), 15))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	kappa := between(1.5e6, 8e6)
	span := between(12, 40) / (math.Pi * kappa)
	s = fixtures.Scene{Shots: *faultShots, Seed: uint64(k), States: 2, Samples: int(between(120, 400)), Storage: fixtures.Int16, Noise: fixtures.Noise{SlowTime: 1}}
	q := fixtures.Qubit{
		T1: span / between(0.08, 0.6), SNR: between(50, 800), Thermal: between(0.002, 0.03), PulseError: between(0.001, 0.01),
		KappaHz: kappa, ChiHz: kappa * between(0.25, 0.8), DetuningHz: kappa * (rng.Float64() - 0.5) / 3, Phase: 6 * rng.Float64(), Feedthrough: 3 * rng.Float64() * float64(rng.IntN(2)),
	}
	s.Dt, s.Delay = span/float64(s.Samples), 0.1*span*rng.Float64()
	onCarrier := func() {
		if q.CarrierHz == 0 {
			s.Samples, s.Dt, s.Real = 2*s.Samples, s.Dt/2, rng.IntN(3) > 0
			q.CarrierHz = between(0.06, 0.3) / s.Dt
		}
	}
	if rng.IntN(4) == 0 {
		onCarrier()
	}
	kinds := []struct {
		name  string
		codes []summary.Code
		add   func()
	}{
		{"leakage", []summary.Code{summary.Leaked}, func() {
			q.LeakRate, q.LeakedPull = between(0.04, 0.4)/span, between(3, 7)
			q.GroundLeakRate, q.ReturnRate = q.LeakRate*0.3*rng.Float64(), float64(rng.IntN(2))*between(0.2, 1.5)/span
		}},
		{"many jumps", nil, func() {
			q.T1 = span / between(1, 3)
			q.UpRate, q.SNR = between(0.1, 0.6)/q.T1, between(40, 150)
		}},
		{"level noise", nil, func() {
			q.ExcitedNoise = between(0.08, 0.5)
			q.LeakedNoise = q.ExcitedNoise
		}},
		{"bursts", []summary.Code{summary.Bursts}, func() {
			s.Noise.Bursts, s.Noise.BurstSize, s.Noise.BurstTime = between(0.03, 0.3), between(6, 15), s.Dt*between(1, 6)
		}},
		{"phase", []summary.Code{summary.PhaseNoise}, func() { s.Jitter.Phase = between(0.06, 0.3) }},
		{"slip", []summary.Code{summary.TriggerJitter, summary.PhaseNoise}, func() {
			onCarrier()
			s.Jitter.Slip = between(0.05, 0.5)
		}},
		{"driven decay", nil, func() {
			q.IdleT1, s.Delay = between(4, 20)*q.T1, 0.25*span
			s.Pulse = []fixtures.Step{{Time: 0, Amplitude: 1}, {Time: 0.55 * span, Amplitude: 0}}
		}},
		{"two T1s", []summary.Code{summary.T1Fluctuates}, func() { q.OtherT1, q.T1Stretch = between(3, 10)*q.T1, int(between(200, 1500)) }},
	}
	for _, i := range slices.Sorted(slices.Values(rng.Perm(len(kinds))[:2+rng.IntN(2)])) {
		kinds[i].add()
		faults, allowed = append(faults, kinds[i].name), append(allowed, kinds[i].codes...)
	}
	s.Qubits = []fixtures.Qubit{q}
	return s, faults, allowed
}

func TestMixturesOfFaultsReachTheLimit(t *testing.T) {
	var ratios []float64
	for k := range 1 + *mixtures {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			s, faults, allowed := randomMixture(k)
			r := analyze(t, bayesOnly(lineOf(t, s)))
			ratio := overLimit(t, s, r)
			ratios = append(ratios, ratio)
			t.Logf("%q: ratio %.3f, F %.4f, T1 %.2f of the truth, thermal population %+.4f, %v",
				faults, ratio, fidelity(r, summary.Bayes), r.T1.Value/s.Qubits[0].T1, r.Thermal.Value-s.Qubits[0].Thermal, codes(r))
			// The limit sees the shots without their bursts.
			most := 1.04
			if s.Noise.Bursts > 0 {
				most = 1.09
			}
			if wrong := float64(s.Shots) * (1 - fidelity(r, summary.Bayes)); ratio > most+0.5/math.Sqrt(wrong) {
				t.Errorf("the Bayes error is %.3f times the limit: %+v", ratio, s)
			}
			if slices.ContainsFunc(faultsOf(r), func(code summary.Code) bool { return !slices.Contains(allowed, code) }) {
				t.Errorf("warnings %v", r.Warnings)
			}
		})
	}
	t.Logf("mean ratio %.3f, worst %.3f", stat.Mean(ratios, nil), slices.Max(ratios))
}
