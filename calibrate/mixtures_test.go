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

var mixtures = flag.Int("mixtures", 1, "random mixtures of faults to compare with the true device")

// faultMix is a random cavity readout with some faults.
type faultMix struct {
	fixtures.Scene
	qubit  *fixtures.Qubit
	span   float64 // the record's length, in seconds
	random *rand.Rand
	faults []string
	// allowed holds the warnings that its faults may raise.
	allowed []summary.Code
}

// between draws a number whose logarithm is uniform.
func (m *faultMix) between(low, high float64) float64 {
	return low * math.Pow(high/low, m.random.Float64())
}

// sometimes is the value in half of the draws, and otherwise zero.
func (m *faultMix) sometimes(value float64) float64 { return value * float64(m.random.IntN(2)) }

func (m *faultMix) putOnCarrier() {
	if m.qubit.CarrierHz != 0 {
		return
	}
	m.Samples *= 2
	m.Dt /= 2
	m.Real = m.random.IntN(3) > 0
	m.qubit.CarrierHz = m.between(0.06, 0.3) / m.Dt
}

var faultKinds = []struct {
	name  string
	codes []summary.Code
	add   func(m *faultMix, q *fixtures.Qubit)
}{
	{"leakage", []summary.Code{summary.Leaked}, func(m *faultMix, q *fixtures.Qubit) {
		q.LeakRate = m.between(0.04, 0.4) / m.span
		q.LeakedPull = m.between(3, 7)
		q.GroundLeakRate = q.LeakRate * 0.3 * m.random.Float64()
		q.ReturnRate = m.sometimes(m.between(0.2, 1.5)) / m.span
	}},
	{"many jumps", nil, func(m *faultMix, q *fixtures.Qubit) {
		q.T1 = m.span / m.between(1, 3)
		q.UpRate = m.between(0.1, 0.6) / q.T1
		q.SNR = m.between(40, 150)
	}},
	{"level noise", nil, func(m *faultMix, q *fixtures.Qubit) {
		q.ExcitedNoise = m.between(0.08, 0.5)
		q.LeakedNoise = q.ExcitedNoise
	}},
	{"bursts", []summary.Code{summary.Bursts}, func(m *faultMix, _ *fixtures.Qubit) {
		m.Noise.Bursts = m.between(0.03, 0.3)
		m.Noise.BurstSize = m.between(6, 15)
		m.Noise.BurstTime = m.Dt * m.between(1, 6)
	}},
	{"phase", []summary.Code{summary.PhaseNoise}, func(m *faultMix, _ *fixtures.Qubit) { m.Jitter.Phase = m.between(0.06, 0.3) }},
	{"gain", []summary.Code{summary.PhaseNoise}, func(m *faultMix, _ *fixtures.Qubit) { m.Jitter.Gain = m.between(0.02, 0.12) }},
	{"slip", []summary.Code{summary.TriggerJitter, summary.PhaseNoise}, func(m *faultMix, _ *fixtures.Qubit) {
		m.putOnCarrier()
		m.Jitter.Slip = m.between(0.05, 0.5)
	}},
	{"shaped pulse", nil, func(m *faultMix, q *fixtures.Qubit) {
		kick := 1 / (math.Pi * q.KappaHz)
		m.Pulse = []fixtures.Step{{Amplitude: 2}, {Time: 0.6 * kick, Amplitude: 1}, {Time: 0.5 * m.span, Amplitude: -1}, {Time: 0.5*m.span + 0.6*kick}}
	}},
	{"driven decay", nil, func(m *faultMix, q *fixtures.Qubit) {
		q.IdleT1 = m.between(4, 20) * q.T1
		m.Delay = 0.25 * m.span
		if m.Pulse == nil {
			m.Pulse = []fixtures.Step{{Amplitude: 1}, {Time: 0.55 * m.span}}
		}
	}},
	{"two T1s", []summary.Code{summary.T1Fluctuates}, func(m *faultMix, q *fixtures.Qubit) {
		q.OtherT1 = m.between(3, 10) * q.T1
		q.T1Stretch = int(m.between(200, 1500))
	}},
}

// randomMixture is the k-th of a fixed sequence of readouts, each with two or three faults, and perhaps a low-pass filter.
func randomMixture(k int) *faultMix {
	m := &faultMix{random: rand.New(rand.NewPCG(uint64(k), 15))}
	kappa := m.between(1.5e6, 8e6)
	m.span = m.between(12, 40) / (math.Pi * kappa)
	m.Scene = fixtures.Scene{
		Shots: *faultShots, Seed: uint64(k), States: 2, Samples: int(m.between(120, 400)), Delay: 0.1 * m.span * m.random.Float64(),
		Storage: fixtures.Int16, Noise: fixtures.Noise{SlowTime: 1},
		Qubits: []fixtures.Qubit{{
			T1: m.span / m.between(0.08, 0.6), SNR: m.between(50, 800), Thermal: m.between(0.002, 0.03), PulseError: m.between(0.001, 0.01),
			KappaHz: kappa, ChiHz: kappa * m.between(0.25, 0.8), DetuningHz: kappa * (m.random.Float64() - 0.5) / 3,
			Phase: 6 * m.random.Float64(), Feedthrough: m.sometimes(3 * m.random.Float64()),
		}},
	}
	m.Dt = m.span / float64(m.Samples)
	m.qubit = &m.Qubits[0]
	if m.random.IntN(4) == 0 {
		m.putOnCarrier()
	}
	for _, i := range slices.Sorted(slices.Values(m.random.Perm(len(faultKinds))[:2+m.random.IntN(2)])) {
		kind := faultKinds[i]
		kind.add(m, m.qubit)
		m.faults = append(m.faults, kind.name)
		m.allowed = append(m.allowed, kind.codes...)
	}
	// A filter would hide most of a level's own noise, which the limit still sees.
	if m.random.IntN(3) == 0 && m.qubit.CarrierHz == 0 && m.qubit.ExcitedNoise == 0 {
		m.Noise.BandwidthHz = min(0.3/m.Dt, kappa*m.between(3, 10))
		m.faults = append(m.faults, "low-pass")
	}
	return m
}

// mostRatio is the goal for the Bayes error over the limit's. The limit sees the shots without their bursts.
func (m *faultMix) mostRatio() float64 {
	if m.Noise.Bursts > 0 {
		return 1.09
	}
	return 1.04
}

// TestMixturesOfFaultsReachTheLimit is the sweep of make accuracy. The k-th mixture is its subtest k.
func TestMixturesOfFaultsReachTheLimit(t *testing.T) {
	var ratios []float64
	for k := range *mixtures {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			m := randomMixture(k)
			r := analyze(t, bayesOnly(lineOf(t, m.Scene)))
			ratio := overLimit(t, m.Scene, r)
			ratios = append(ratios, ratio)
			t.Logf("%q: ratio %.3f, F %.4f, T1 %.2f of the truth, thermal population %+.4f, %v",
				m.faults, ratio, fidelity(r, summary.Bayes), r.T1.Value/m.qubit.T1, r.Thermal.Value-m.qubit.Thermal, codes(r))
			// The two rules disagree on some shots by chance.
			if wrong := float64(m.Shots) * (1 - fidelity(r, summary.Bayes)); ratio > m.mostRatio()+0.5/math.Sqrt(wrong) {
				t.Errorf("the Bayes error is %.3f times the limit: %+v", ratio, m.Scene)
			}
			if slices.ContainsFunc(faultsOf(r), func(code summary.Code) bool { return !slices.Contains(m.allowed, code) }) {
				t.Errorf("warnings %v", r.Warnings)
			}
		})
	}
	if len(ratios) > 0 {
		t.Logf("of %d mixtures: mean ratio %.3f, worst %.3f", len(ratios), stat.Mean(ratios, nil), slices.Max(ratios))
	}
}
