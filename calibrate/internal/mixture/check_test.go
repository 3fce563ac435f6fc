package mixture

import (
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/iq"
)

// In these scenes no preparation fails and the qubit never jumps, so any such finding is false.
func TestSkewIsNotCalledAFailedPreparation(t *testing.T) {
	gamma := func(shape int, sign float64) func(*rand.Rand, int) iq.Point {
		return func(rng *rand.Rand, _ int) iq.Point {
			var sum float64
			for range shape {
				sum += rng.ExpFloat64() - 1
			}
			return iq.Point{sign * sum / math.Sqrt(float64(shape)), rng.NormFloat64()}
		}
	}
	heavy := func(rng *rand.Rand, _ int) iq.Point {
		scale := math.Sqrt(2 / (rng.ExpFloat64() + rng.ExpFloat64()))
		return iq.Point{scale * rng.NormFloat64(), scale * rng.NormFloat64()}
	}
	for name, noise := range map[string]func(*rand.Rand, int) iq.Point{
		"exponential": gamma(1, 1), "gamma 2, reversed": gamma(2, -1), "gamma 4": gamma(4, 1), "gamma 10": gamma(10, 1), "heavy": heavy,
	} {
		for _, separation := range []float64{0.5, 2, 4} {
			s := scene{centres: []iq.Point{{}, {separation}}, channels: 2, noise: noise}
			for seed := range runCount(1) {
				m, shots := s.fit(t, seed, 3000)
				d := m.Describe(shots)
				if m.Leaks() {
					t.Errorf("%s at %gσ, seed %d: leakage", name, separation, seed)
				}
				if d.Mismatch != "" && (d.Thermal != nil || d.Budget != nil) {
					t.Errorf("%s at %gσ: figures from a model that failed its check", name, separation)
				}
				if d.Thermal != nil && d.Thermal.Low > 0.02 || d.ExcitedPrepError != nil && d.ExcitedPrepError.Low > 0.02 {
					t.Errorf("%s at %gσ, seed %d: thermal %v, failed %v", name, separation, seed, d.Thermal, d.ExcitedPrepError)
				}
			}
		}
	}
}

func TestOneSkewedCloudIsNoThermalPopulation(t *testing.T) {
	// The skew has the very shape of a thermal population, but no excited preparation fails.
	m, shots := qubit(2.5).with(func(s *scene) { s.thermal, s.failed, s.down = 0.2, 0, 0 }).fit(t, 1, 6000)
	if d := m.Describe(shots); d.Thermal != nil || d.Mismatch == "" {
		t.Errorf("thermal %v: %q", d.Thermal, d.Mismatch)
	}
}

func TestFailedPreparationsAreFoundWhereCloudsOverlap(t *testing.T) {
	for name, s := range map[string]scene{
		"a hot qubit":    qubit(2.5).with(func(s *scene) { s.thermal, s.failed = 0.15, 0.15 }),
		"a poor π pulse": qubit(2.3).with(func(s *scene) { s.failed = 0.2 }),
	} {
		for seed := range runCount(2) {
			m, shots := s.fit(t, seed, 4000)
			d := m.Describe(shots)
			if d.Mismatch != "" {
				t.Fatalf("%s, seed %d: %s", name, seed, d.Mismatch)
			}
			near(t, name+", thermal", d.Thermal.Value, s.thermal, 4*d.Thermal.StdErr())
			near(t, name+", failed", d.ExcitedPrepError.Value, s.failed, 4*d.ExcitedPrepError.StdErr())
		}
	}
}

func TestTheFlexibleFormFollowsALongTail(t *testing.T) {
	s := scene{centres: []iq.Point{{}, {3.5}}, channels: 1, noise: func(rng *rand.Rand, state int) iq.Point {
		return iq.Point{rng.NormFloat64() + 3*float64(state)*(rng.ExpFloat64()+rng.ExpFloat64())}
	}}
	m, _ := s.fit(t, 1, 5000)
	if m.Flexible == nil {
		t.Fatal("a long tail passed the check")
	}
	// A mixture of 30% excited shots has its greatest likelihood there only if the likelihoods are right.
	fresh := s.draw(2, 7000)
	var odds []float64
	initial := make([]float64, 2)
	for _, x := range append(fresh[0], fresh[1][:3000]...) {
		m.ScoreStates(nil, initial, x)
		odds = append(odds, math.Exp(initial[1]-initial[0]))
	}
	population := 0.5
	for range 50 {
		var sum float64
		for _, o := range odds {
			sum += population * o / (population*o + 1 - population)
		}
		population = sum / float64(len(odds))
	}
	near(t, "population", population, 0.3, 0.005)
}

func TestInitialLikelihoodsLeaveOutFailedPreparations(t *testing.T) {
	m, _ := qubit(6).with(func(s *scene) { s.thermal, s.failed, s.down = 0.05, 0.05, 0 }).fit(t, 1, 20_000)
	prepared, initial := make([]float64, 2), make([]float64, 2)
	m.ScoreStates(prepared, initial, iq.Point{3.8, 0})
	near(t, "initial state's log-odds", initial[1]-initial[0], 6*0.8, 0.4)
	m.ScoreStates(prepared, initial, iq.Point{6, 0})
	near(t, "preparation's log-odds", prepared[1]-prepared[0], math.Log(19), 0.1)
}

func TestAveragesAreToldFromShots(t *testing.T) {
	for _, c := range []struct {
		scene    scene
		averaged bool
	}{
		{scene{centres: []iq.Point{{}, {530}}, channels: 2}, true},
		{scene{centres: []iq.Point{{}, {30}}, channels: 2}, false},
		{qubit(530), false},
		{scene{centres: []iq.Point{{}, {1}}, channels: 1, noise: func(*rand.Rand, int) iq.Point { return iq.Point{} }}, false},
	} {
		m, shots := c.scene.fit(t, 1, 200)
		if separation, averaged := m.Averaged(shots); averaged != c.averaged {
			t.Errorf("at %.0fσ, averaged is %v", separation, averaged)
		}
	}
}

func TestAFewFarShotsAreNoMismatch(t *testing.T) {
	s := leaky(5.6, iq.Point{12.3, 0}, 0.008).with(func(s *scene) { s.channels, s.thermal, s.failed = 1, 0.04, 0.08 })
	m, shots := s.fit(t, 1, 4000)
	if d := m.Describe(shots); d.Thermal == nil || math.Abs(d.Thermal.Value-s.thermal) > 0.01 {
		t.Errorf("thermal %v: %s", d.Thermal, d.Mismatch)
	}
}
