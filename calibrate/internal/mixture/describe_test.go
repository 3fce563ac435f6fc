package mixture

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

func TestIntervalsHoldTheTruth(t *testing.T) {
	names := []string{"separation", "angle", "level", "noise", "thermal", "failed", "decay"}
	cases := []struct {
		name  string
		shots int
		scene scene
	}{
		{"6σ", 4000, qubit(6)},
		{"4σ, one channel", 1000, qubit(4).with(func(s *scene) { s.channels = 1 })},
		{"5σ, few shots", 30, qubit(5)},
		{"2σ", 4000, qubit(2)},
		{"hot", 2000, qubit(5).with(func(s *scene) { s.thermal, s.failed, s.up = 0.15, 0.15, 0.02 })},
		{"15σ, cold", 20000, qubit(15).with(func(s *scene) { s.thermal, s.failed, s.down = 0, 0.001, 0.3 })},
	}
	if *runs == 0 {
		cases = cases[:3]
	}
	for _, c := range cases {
		s, n := c.scene, runCount(12)
		truths := []float64{s.centres[1][0], 0, s.centres[1][0], 1, s.thermal, s.failed, -math.Expm1(-s.down)}
		given, held, doubted := make([]int, len(names)), make([]int, len(names)), 0
		for seed := range n {
			m, shots := s.fit(t, seed, c.shots)
			d := m.Describe(shots)
			if d.Mismatch != "" || d.Swapped || m.Leaks() || !m.Converged {
				doubted++
			}
			for i, e := range []*summary.Estimate{d.Separation, d.IQAngle, &d.Levels[1].I, d.Noise, d.Thermal, d.ExcitedPrepError, d.DecayShare} {
				if e != nil {
					given[i]++
					if e.Low <= truths[i] && truths[i] <= e.High {
						held[i]++
					}
				}
			}
		}
		line := fmt.Sprintf("%s: %d of %d doubted", c.name, doubted, n)
		for i, name := range names {
			line += fmt.Sprintf("; %s %d/%d", name, held[i], given[i])
			if k := float64(given[i]); float64(held[i]) < 0.93*k-3*math.Sqrt(0.05*k) {
				t.Errorf("%s: %s held in %d of %d runs", c.name, name, held[i], given[i])
			}
		}
		if t.Log(line); doubted > n/100 {
			t.Error(line)
		}
	}
}

func TestBudgetMatchesClosedForms(t *testing.T) {
	// At 4σ the boundary is about 2σ from each blob. Half of the shots that decay end on the wrong side.
	s := qubit(4).with(func(s *scene) { s.thermal, s.failed, s.down, s.up = 0.03, 0.03, 0.1, 0.1 })
	m, shots := s.fit(t, 1, 200_000)
	d := m.Describe(shots).Budget
	overlap := math.Erfc(math.Sqrt2)
	near(t, "overlap", d.Overlap, overlap, 0.002)
	near(t, "decay", d.Decay, 0.97*-math.Expm1(-0.05)*(1-overlap), 0.006)
	near(t, "excitation", d.Excitation, 0.97*-math.Expm1(-0.05)*(1-overlap), 0.006)
	near(t, "preparation", d.Preparation, 0.06*math.Exp(-0.05)*(1-overlap), 0.008)
	near(t, "predicted", d.Predicted, 2*assignment(m, shots)-1, 0.002)
}

func TestUnequalBlobsAreDescribedInTheShotsUnits(t *testing.T) {
	s := qubit(8).with(func(s *scene) {
		s.unitSize, s.unitPad = 1e-3, 50
		s.noise = func(rng *rand.Rand, state int) iq.Point {
			a, b := rng.NormFloat64(), rng.NormFloat64()
			return iq.Point{a, b + float64(state)*a}
		}
	})
	m, shots := s.fit(t, 1, 30_000)
	for state, b := range m.Describe(shots).Blobs {
		k := float64(state)
		near(t, "centre", b.Centre[0]*1e3, 50+8*k, 0.03)
		near(t, "I variance", b.Covariance[0][0]*1e6, 1, 0.03)
		near(t, "covariance", b.Covariance[0][1]*1e6, k, 0.04)
		near(t, "Q variance", b.Covariance[1][1]*1e6, 1+k, 0.06)
	}
}

func TestMismatchAndSwappedLabels(t *testing.T) {
	describe := func(s scene) Description {
		m, shots := s.fit(t, 1, 10_000)
		return m.Describe(shots)
	}
	shaped := func(noise func(*rand.Rand) float64) scene {
		return qubit(6).with(func(s *scene) {
			s.noise = func(rng *rand.Rand, _ int) iq.Point { return iq.Point{noise(rng), noise(rng)} }
		})
	}
	for name, noise := range map[string]func(*rand.Rand) float64{
		"cauchy": func(rng *rand.Rand) float64 { return rng.NormFloat64() / rng.NormFloat64() },
		"skewed": func(rng *rand.Rand) float64 { return rng.ExpFloat64() },
	} {
		if describe(shaped(noise)).Mismatch == "" {
			t.Errorf("%s noise raised no mismatch", name)
		}
	}
	digitized := qubit(6).with(func(s *scene) { s.channels = 1 })
	shots := digitized.draw(1, 10_000)
	for _, points := range shots {
		for i := range points {
			points[i][0] = math.Round(2 * points[i][0])
		}
	}
	if m, err := Fit(shots, 1); err != nil || m.Describe(shots).Mismatch != "" {
		t.Errorf("steps of σ/2 raised a mismatch, or %v", err)
	}
	if !describe(qubit(6).with(func(s *scene) { s.up, s.down = 0.06, 0.001 })).Swapped {
		t.Error("a decaying ground state did not look swapped")
	}
}

func BenchmarkDescribe(b *testing.B) {
	m, shots := qubit(6).fit(b, 1, 1500)
	for b.Loop() {
		m.Describe(shots)
	}
}
