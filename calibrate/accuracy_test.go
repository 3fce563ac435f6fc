package calibrate

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/calibrate/internal/linear"
	"qreplay/fixtures"
	"qreplay/internal/summary"
)

var (
	sweepScenes = flag.Int("scenes", 3, "random scenes to compare with the true model")
	repeatRuns  = flag.Int("runs", 12, "runs in the tests of intervals and of few shots")
)

func TestIdealDetectorReachesThePapersFidelities(t *testing.T) {
	r := analyze(t, lineOf(t, scene(t, "ideal", 200_000)))
	for name, want := range map[summary.Filter]float64{summary.Boxcar: 0.7969, summary.Exponential: 0.8057, summary.OptimalLinear: 0.8290, summary.Bayes: 0.8412} {
		if got := fidelity(r, name); math.Abs(got-want) > 0.004 {
			t.Errorf("%s: F = %.4f, want %.4f", name, got, want)
		}
	}
	if math.Abs(r.SNR.Value/10-1) > 0.05 || math.Abs(r.T1.Value/10e-6-1) > 0.05 || r.Best != summary.Bayes {
		t.Errorf("SNR %v, T1 %v, best %s", r.SNR, r.T1, r.Best)
	}
	wantWarnings(t, r)
}

// againstTruth returns the result with its Bayes error over the true model's.
func againstTruth(t *testing.T, s fixtures.Scene) (summary.Result, float64) {
	blocks, histories := simulate(t, s)
	r := analyze(t, newLine(blocks, s.Dt))
	return r, (1 - fidelity(r, summary.Bayes)) / trueError(t, s, blocks, histories[0])
}

func TestRealDetectorsReachTheTrueModel(t *testing.T) {
	for _, preset := range []string{"transmon", "noisy-amp", "heterodyne", "hot"} {
		t.Run(preset, func(t *testing.T) {
			s := scene(t, preset, 20_000, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Samples = min(s.Samples, 1000) })
			r, ratio := againstTruth(t, s)
			if ratio > 1.02 || ratio < 0.97 {
				t.Errorf("the Bayes error is %.3f times the true model's", ratio)
			}
			for _, name := range linear.Windowed() {
				if fidelity(r, name) > fidelity(r, summary.OptimalLinear)+0.001 {
					t.Errorf("the optimal linear filter is behind %s", name)
				}
			}
			q := s.Qubits[0]
			wantNear(t, "T1", r.T1, q.T1)
			wantNear(t, "the upward rate", r.UpRate, q.UpRate)
			wantNear(t, "the thermal population", r.Thermal, q.Thermal)
			wantNear(t, "the preparation error", r.ExcitedPrepError, q.ExcitedPrepError())
			wantNear(t, "κ", r.Kappa, 2*math.Pi*q.KappaHz)
			wantNear(t, "the predicted F", r.Filters[summary.Bayes].Fidelity, *r.Filters[summary.Bayes].Predicted)
			if math.Abs(*r.IF-q.CarrierHz) > 1e6 || math.Abs(*r.Delay-s.Delay) > 20e-9 {
				t.Errorf("carrier %g Hz, delay %g s", *r.IF, *r.Delay)
			}
			if s.Noise.Slow == 0 { // Slow noise makes this record too short.
				wantWarnings(t, r)
			}
		})
	}
}

// randomScene takes turns at white, slow and fast noise, and at baseband, a real carrier and a complex one.
func randomScene(k int) fixtures.Scene {
	rng := rand.New(rand.NewPCG(uint64(k), 7))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	kappa := between(0.5e6, 20e6)
	span := between(8, 60) / (math.Pi * kappa)
	s := fixtures.Scene{Shots: 20_000, Seed: uint64(k), States: 2, Samples: int(between(60, 400)), Storage: fixtures.Float32}
	q := fixtures.Qubit{SNR: between(3, 3000), KappaHz: kappa, ChiHz: kappa * between(0.2, 1), DetuningHz: kappa * (rng.Float64() - 0.5) / 2, Phase: 6 * rng.Float64()}
	s.Dt = span / float64(s.Samples)
	if k%3 > 0 {
		q.CarrierHz, s.Real = between(10e6, 400e6), k%3 == 1
		s.Dt = min(s.Dt, 1/(q.CarrierHz*between(2.5, 8)))
		s.Samples = min(600, int(span/s.Dt))
		span = s.Dt * float64(s.Samples)
	}
	s.Delay, q.T1, q.Thermal = 0.1*span*rng.Float64(), span/between(0.02, 3), []float64{0, 0, 0.01, 0.05}[rng.IntN(4)]
	s.Noise = []fixtures.Noise{{SlowTime: 1}, {Slow: between(0.05, 0.5), SlowTime: span * between(0.05, 1)}, {Slow: between(0.5, 2), SlowTime: s.Dt * between(1, 5)}}[(k+k/3)%3]
	s.Qubits = []fixtures.Qubit{q}
	return s
}

func TestRandomScenesReachTheTrueModel(t *testing.T) {
	var ratios []float64
	for k := range *sweepScenes {
		s := randomScene(k)
		r, ratio := againstTruth(t, s)
		// A ratio of a few dozen errors is mostly chance.
		if wrong := float64(s.Shots) * (1 - fidelity(r, summary.Bayes)); wrong < 600 {
			s.Shots = int(min(200_000, 600*float64(s.Shots)/wrong))
			r, ratio = againstTruth(t, s)
		}
		ratios = append(ratios, ratio)
		t.Logf("%d: ratio %.3f, F %.4f, %v", k, ratio, fidelity(r, summary.Bayes), codes(r))
		if ratio > 1.04 {
			t.Errorf("scene %d: the Bayes error is %.3f times the true model's: %+v", k, ratio, s)
		}
	}
	t.Logf("mean ratio %.3f, worst %.3f", stat.Mean(ratios, nil), slices.Max(ratios))
}

func TestIntervalsHoldTheTruthAndCleanRunsAreQuiet(t *testing.T) {
	large := scene(t, "transmon", 25*min(*repeatRuns, 16)*1000, seeded(1_000_000))
	q := large.Qubits[0]
	truths := []float64{q.T1, q.SNR, q.Thermal, fidelity(analyze(t, lineOf(t, large)), summary.Bayes)}
	held, warned := make([]int, len(truths)), 0
	for run := range *repeatRuns {
		r := analyze(t, lineOf(t, scene(t, "transmon", 4000, seeded(run))))
		for i, e := range []*summary.Estimate{r.T1, r.SNR, r.Thermal, r.Filters[summary.Bayes].Fidelity} {
			if holds(e, truths[i]) {
				held[i]++
			}
		}
		if len(r.Warnings) > 0 {
			warned++
			t.Log(run, r.Warnings)
		}
	}
	report := fmt.Sprintf("of %d runs, T1, SNR, thermal population and F were held in %v, and %d raised a warning", *repeatRuns, held, warned)
	t.Log(report)
	misses := distuv.Binomial{N: float64(*repeatRuns), P: 0.05}
	if misses.Survival(float64(max(warned, *repeatRuns-slices.Min(held))-1)) < 0.005 || misses.CDF(float64(*repeatRuns-slices.Max(held))) < 0.005 {
		t.Error(report)
	}
}

func TestFewShotsKeepBayesLevelWithTheMatchedFilter(t *testing.T) {
	var leads []float64
	for run := range *repeatRuns {
		r := analyze(t, lineOf(t, scene(t, "transmon", 150, seeded(run), func(s *fixtures.Scene, _ *fixtures.Qubit) {
			s.Samples, s.Dt, s.Noise = 90, 16e-9, fixtures.Noise{Slow: 1, SlowTime: 50e-9}
		})))
		leads = append(leads, fidelity(r, summary.Bayes)-fidelity(r, summary.Matched))
	}
	t.Logf("Bayes less matched: mean %+.4f, worst %+.4f", stat.Mean(leads, nil), slices.Min(leads))
	if stat.Mean(leads, nil) < -0.02 || slices.Min(leads) < -0.08 {
		t.Errorf("Bayes less matched: %.3f", leads)
	}
}

func TestTenShotsGiveWideIntervals(t *testing.T) {
	r := analyze(t, lineOf(t, scene(t, "transmon", 10)))
	wantWarnings(t, r, summary.FewShots, summary.T1Unresolved)
	if f := r.Filters[summary.Bayes].Fidelity; f.High-f.Low < 0.3 || f.Value < 0.6 || r.T1.Known() || !holds(r.T1, 15e-6) {
		t.Errorf("F is %+v and T1 %+v", f, r.T1)
	}
}

func TestExtremeRecords(t *testing.T) {
	for name, c := range map[string]struct {
		scene    fixtures.Scene
		fidelity float64
	}{
		"SNR 10⁶ and 10⁵ samples": {scene(t, "ideal", 250, func(s *fixtures.Scene, q *fixtures.Qubit) { s.Samples, s.Dt, q.SNR = 100_000, 1e-10, 1e6 }), 0.99},
		// The exact limit at SNR 1000 is 0.9960.
		"a hundred decision times": {scene(t, "ideal", 5000, func(s *fixtures.Scene, q *fixtures.Qubit) { s.Samples, s.Dt, q.SNR = 2500, 2e-9, 1000 }), 0.993},
		"300 ns": {scene(t, "transmon", 20_000, func(s *fixtures.Scene, q *fixtures.Qubit) {
			s.Samples, s.Dt, s.Delay, *q = 150, 2e-9, 10e-9, fixtures.Qubit{T1: 40e-6, SNR: 20_000, Thermal: 0.001, KappaHz: 15e6, ChiHz: 7e6}
		}), 0.995},
	} {
		t.Run(name, func(t *testing.T) {
			r := analyze(t, lineOf(t, c.scene))
			if got := fidelity(r, summary.Bayes); got < c.fidelity {
				t.Errorf("F = %.4f, want at least %.4f", got, c.fidelity)
			}
			wantNear(t, "T1", r.T1, c.scene.Qubits[0].T1)
			wantNear(t, "the SNR", r.SNR, c.scene.Qubits[0].SNR)
			wantWarnings(t, r)
		})
	}
}
