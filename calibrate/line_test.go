package calibrate

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/fixtures"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// The second scene needs the general model, whose passes the workers share.
func TestWorkersDoNotChangeTheOutcome(t *testing.T) {
	for _, s := range []fixtures.Scene{scene(t, "transmon", 15_000), scene(t, "trigger-jitter", 2000)} {
		l := lineOf(t, s)
		var encoded []string
		for _, workers := range []int{1, 5} {
			l.training.Workers = workers
			outcomes, err := l.analyze(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			result, resultErr := json.Marshal(outcomes[0].result)
			detector, detectorErr := json.Marshal(outcomes[0].entry.Detector)
			if err := errors.Join(resultErr, detectorErr); err != nil {
				t.Fatal(err)
			}
			encoded = append(encoded, string(result)+string(detector))
		}
		if encoded[0] != encoded[1] {
			t.Errorf("with the jitter %+v, one worker and five give different outcomes", s.Jitter)
		}
	}
}

func TestThreeStates(t *testing.T) {
	s := scene(t, "qutrit", 4000)
	r := analyze(t, lineOf(t, s))
	wantNear(t, "T1", r.T1, s.Qubits[0].T1)
	wantNear(t, "the second state's lifetime", r.SecondLifetime, s.Qubits[0].T1/2)
	bayes := r.Filters[summary.Bayes]
	for name, filter := range r.Filters {
		if len(filter.Confusion) != 3 || len(filter.TwoStateConfusion) != 2 || filter.Assignment.Value < 0.94 || filter.Assignment.Value > bayes.Assignment.Value+0.001 {
			t.Errorf("%s: %v, against Bayes' %v", name, filter.Confusion, bayes.Confusion)
		}
	}
	wantWarnings(t, r)
}

func TestLeakedShotsAreCounted(t *testing.T) {
	for _, preset := range []string{"transmon", "integrated"} {
		s := scene(t, preset, 4000, func(_ *fixtures.Scene, q *fixtures.Qubit) { q.Leakage, q.SNR = 0.1, 1000 })
		r := analyze(t, lineOf(t, s))
		wantWarnings(t, r, summary.Leaked)
		wantNear(t, "the leaked share", &r.Leakage.Share[1], 0.1)
	}
}

func TestAShortRecordLeavesT1ALowerBound(t *testing.T) {
	s := scene(t, "transmon", 3000, func(s *fixtures.Scene, q *fixtures.Qubit) { s.Samples, q.T1, q.SNR = 45, 200e-6, 3000 })
	l := lineOf(t, s)
	r := analyze(t, l)
	wantWarnings(t, r, summary.T1Unresolved, summary.RecordTooShort)
	if r.T1.Known() || !holds(r.T1, 200e-6) || !holds(r.SNR, 3000) || !holds(r.SNRPerSecond, 3000/200e-6) {
		t.Errorf("T1 is %+v and the SNR %+v", r.T1, r.SNR)
	}
	l.setting.GivenT1, l.training.DecayRate = true, s.Dt/200e-6
	r = analyze(t, l)
	wantWarnings(t, r, summary.RecordTooShort)
	if math.Abs(r.T1.Value/200e-6-1) > 1e-6 {
		t.Errorf("the given T1 became %+v", r.T1)
	}
}

func TestNoiseThatTheModelLacksRaisesAMismatch(t *testing.T) {
	s := scene(t, "transmon", 4000)
	blocks, _ := simulate(t, s)
	rng, noise := rand.New(rand.NewPCG(1, 1)), rms(blocks[0])
	bursts := changed(blocks, eachValue(func(row, i int, x []float64) float64 {
		if row%20 == 0 {
			return x[i] + 2*noise*rng.NormFloat64()
		}
		return x[i]
	}))
	if r := analyze(t, newLine(bursts, s.Dt)); !slices.Contains(codes(r), summary.ModelMismatch) || r.Budget.Advice != noAdvice {
		t.Errorf("warnings: %v", r.Warnings)
	}
}

func TestALeakedBlobBesideTheExcitedOneIsFound(t *testing.T) {
	s := scene(t, "transmon", 4000)
	blocks, _ := simulate(t, s)
	noise := rms(blocks[0])
	blocks = changed(blocks, func(rows [][]float64) [][]float64 { return rows })
	for row := 0; row < s.Shots; row += 10 {
		shot := shots.View[float64](blocks[1].Shot(row))
		for i := 60; i < len(shot); i++ {
			shot[i] += noise * []float64{-0.4, 0.3}[i%2]
		}
	}
	r := analyze(t, newLine(blocks, s.Dt))
	if r.Leakage == nil || math.Abs(r.Leakage.Share[1].Value-0.1) > 0.02 {
		t.Errorf("leakage is %+v; warnings %v", r.Leakage, r.Warnings)
	}
}

func TestARecordThatStartsBeforeThePreparation(t *testing.T) {
	s := scene(t, "transmon", 4000, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Storage = fixtures.Float32 })
	blocks, _ := simulate(t, s)
	idle := s
	idle.Seed, idle.Samples, idle.Delay = 2, 600, 599*s.Dt
	leads, _ := simulate(t, idle)
	for state := range blocks {
		var data []byte
		for row := range s.Shots {
			data = append(append(data, leads[state].Shot(row)...), blocks[state].Shot(row)...)
		}
		blocks[state].Data, blocks[state].Format.Samples = data, s.Samples+idle.Samples
	}
	r := analyze(t, newLine(blocks, s.Dt))
	wantWarnings(t, r)
	wantNear(t, "T1", r.T1, s.Qubits[0].T1)
	if r.PreparedAt == nil || math.Abs(*r.PreparedAt-600*s.Dt) > 300e-9 {
		t.Errorf("prepared at %v", r.PreparedAt)
	}
}

func TestFilteredNoiseIsNoMismatch(t *testing.T) {
	s := scene(t, "transmon", 8000)
	blocks, _ := simulate(t, s)
	ringing := changed(blocks, eachValue(func(_, i int, x []float64) float64 {
		if i < 4 {
			return x[i]
		}
		return 0.2*x[i] + 1.4*x[i-2] - 0.6*x[i-4]
	}))
	r, plain := analyze(t, newLine(ringing, s.Dt)), analyze(t, newLine(blocks, s.Dt))
	wantWarnings(t, r)
	wantNear(t, "T1", r.T1, s.Qubits[0].T1)
	if loss := fidelity(plain, summary.Bayes) - fidelity(r, summary.Bayes); loss > 0.002 {
		t.Errorf("a filter that loses no information costs %.4f", loss)
	}
}

func TestQubitsPreparedTogetherNeedTheirTones(t *testing.T) {
	s := scene(t, "multiplexed", 2000)
	l := lineOf(t, s)
	_, err := l.analyze(t.Context())
	if tones, several := errors.AsType[crossfit.SeveralTones](err); !several || len(tones) != 3 || math.Abs(tones[0]/s.Dt+75e6) > 1e6 {
		t.Fatalf("got %v", err)
	}
	l.training.Carriers = []float64{-75e6 * s.Dt}
	if r := analyze(t, l); !slices.Contains(codes(r), summary.SharedLabels) {
		t.Errorf("warnings: %v", r.Warnings)
	}
}

func TestADoubtfulCarrierIsNamed(t *testing.T) {
	s := scene(t, "transmon", 1000)
	blocks, _ := simulate(t, s)
	wrongTone := newLine(blocks, s.Dt)
	wrongTone.training.Carriers = []float64{-25e6 * s.Dt}
	interleaved := slices.Clone(blocks)
	for i := range interleaved {
		interleaved[i].Format.Samples, interleaved[i].Format.Channels = 2*s.Samples, 1
	}
	for want, l := range map[string]line{"not at the -25 MHz": wrongTone, "interleaved": newLine(interleaved, s.Dt)} {
		if r := analyze(t, l); !slices.ContainsFunc(r.Warnings, func(w summary.Warning) bool { return strings.Contains(w.Message, want) }) {
			t.Errorf("no warning says %q: %v", want, r.Warnings)
		}
	}
}

func TestThresholdPolicies(t *testing.T) {
	l := lineOf(t, scene(t, "ideal", 10_000))
	errorRates := func(r summary.Result, name summary.Filter) (ground, excited float64) {
		c := r.Filters[name].Confusion
		return float64(c[0][1]) / 10_000, float64(c[1][0]) / 10_000
	}
	even := analyze(t, l)
	l.training.Policy.Unbiased = true
	unbiased := analyze(t, l)
	l.training.Policy.Unbiased, l.training.Policy.Prior = false, 0.05
	rare := analyze(t, l)
	for name := range even.Filters {
		if ground, excited := errorRates(unbiased, name); math.Abs(ground-excited) > 0.01 {
			t.Errorf("%s: the unbiased errors are %.3f and %.3f", name, ground, excited)
		}
		cost := func(ground, excited float64) float64 { return 0.95*ground + 0.05*excited }
		if with, without := cost(errorRates(rare, name)), cost(errorRates(even, name)); with > 0.7*without {
			t.Errorf("%s: the prior lowers the error only from %.4f to %.4f", name, without, with)
		}
	}
}

func TestTemperatureIsBoltzmanns(t *testing.T) {
	l := lineOf(t, scene(t, "hot", 2000))
	l.setting.QubitFrequency = 5e9
	// h·5 GHz/k is 240 mK, and log(0.85/0.15) is 1.735.
	wantNear(t, "the temperature", analyze(t, l).Temperature, 0.1383)
}

func TestTrackingRecoversADriftingRun(t *testing.T) {
	turning := func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Drift.Phase = 2 }
	l := lineOf(t, scene(t, "transmon", 5000, turning))
	drifting, steady := analyze(t, l), analyze(t, lineOf(t, scene(t, "transmon", 5000)))
	l.trackDrift = true
	tracked := analyze(t, l)
	if !slices.Contains(codes(drifting), summary.Drifted) || !tracked.Drift.Tracked || *drifting.Drift.Recoverable <= 0 ||
		math.Abs(fidelity(tracked, summary.Bayes)-fidelity(steady, summary.Bayes)) > 0.004 {
		t.Errorf("F is %.4f drifting, %.4f tracked and %.4f steady; warnings %v",
			fidelity(drifting, summary.Bayes), fidelity(tracked, summary.Bayes), fidelity(steady, summary.Bayes), drifting.Warnings)
	}
}

func TestRecordsOfBitsMatchTheHiddenMarkovFilter(t *testing.T) {
	const count, readouts, wrongBit, decay = 4000, 20, 0.08, 0.02
	rng := rand.New(rand.NewPCG(1, 1))
	var blocks []shots.Block
	best := 1.0
	for prepared := range uint8(2) {
		data := make([]uint8, count*readouts)
		for shot := range slices.Chunk(data, readouts) {
			state := prepared
			for n := range shot {
				if shot[n] = state; rng.Float64() < wrongBit {
					shot[n] = 1 - state
				}
				if rng.Float64() < decay {
					state = 0
				}
			}
			ratio := 1.0 // of excited to ground, from the end backward
			for _, bit := range slices.Backward(shot) {
				ratio = math.Pow((1-wrongBit)/wrongBit, 2*float64(bit)-1) * (decay + (1-decay)*ratio)
			}
			if (ratio > 1) != (prepared == 1) {
				best -= 1.0 / count
			}
		}
		blocks = append(blocks, shots.Block{Format: shots.Format{Type: shots.Uint8, Samples: readouts, Channels: 1}, Data: data})
	}
	r := analyze(t, newLine(blocks, 0))
	if got := fidelity(r, summary.Bayes); got < best-0.004 {
		t.Errorf("F = %.4f, where the exact filter gets %.4f", got, best)
	}
	wantNear(t, "T1", r.T1Samples, 1/decay)
}
