package mixture

import (
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/iq"
)

func leaky(separation float64, at iq.Point, share float64) scene {
	return qubit(separation).with(func(s *scene) { s.leak, s.leakShare = at, share })
}

func TestLeakageHasTheRightShare(t *testing.T) {
	for _, c := range []struct {
		name  string
		shots int
		scene scene
	}{
		{"10% at 5σ", 3000, leaky(6, iq.Point{6, 5}, 0.1)},
		{"10% at 3σ", 5000, leaky(6, iq.Point{6, 3}, 0.1)},
		{"beside the tail", 5000, leaky(6, iq.Point{3, 3.5}, 0.1)},
		{"low SNR", 3000, leaky(2.5, iq.Point{3, 4}, 0.1)},
		{"few shots", 400, leaky(6, iq.Point{7, 6}, 0.1)},
		{"2%", 5000, leaky(8, iq.Point{9, -6}, 0.02)},
		{"0.5%", 20000, leaky(10, iq.Point{11, -6}, 0.005).with(func(s *scene) { s.thermal, s.failed, s.down = 0.002, 0.002, 0.02 })},
		{"45%", 2000, leaky(8, iq.Point{9, 5}, 0.45)},
		{"far", 2000, leaky(40, iq.Point{50, 60}, 0.1)},
		{"one channel", 3000, leaky(5, iq.Point{10, 0}, 0.1).with(func(s *scene) { s.channels = 1 })},
	} {
		found, held, mean, n := 0, 0, 0.0, runCount(2)
		for seed := range n {
			m, shots := c.scene.fit(t, seed, c.shots)
			d := m.Describe(shots)
			if d.LeakShare == nil {
				continue
			}
			share, scores := d.LeakShare[1], make([]float64, 2)
			found, mean = found+1, mean+share.Value
			if share.Low <= c.scene.leakShare && c.scene.leakShare <= share.High {
				held++
			}
			near(t, c.name+": excited share", share.Value, c.scene.leakShare, 5*share.StdErr())
			near(t, c.name+": ground share", d.LeakShare[0].Value, 0, 0.02)
			if !m.Score(scores, c.scene.leak) || m.Score(scores, c.scene.centres[1]) {
				t.Errorf("%s: Score marks the wrong blob as leaked", c.name)
			}
		}
		t.Logf("%s: found in %d of %d runs, mean share %.4f, in the interval in %d", c.name, found, n, mean/float64(found), held)
		if float64(found) < 0.9*float64(n) {
			t.Errorf("%s: leakage found in %d of %d runs", c.name, found, n)
		}
	}
}

func TestOddShapesAreNotLeakage(t *testing.T) {
	shaped := func(separation float64, noise func(*rand.Rand, int) iq.Point) scene {
		return qubit(separation).with(func(s *scene) { s.noise = noise })
	}
	for name, s := range map[string]scene{
		"clean":       qubit(6),
		"long decay":  qubit(15).with(func(s *scene) { s.down = 1.2 }),
		"bent tail":   qubit(20).with(func(s *scene) { s.down, s.bend = 0.2, 5 }),
		"hooked tail": qubit(7).with(func(s *scene) { s.down, s.bend, s.failed = 0.25, 2.5, 0.07 }),
		"heavy tails": shaped(6, func(rng *rand.Rand, _ int) iq.Point {
			scale := math.Sqrt(2 / (rng.ExpFloat64() + rng.ExpFloat64()))
			return iq.Point{scale * rng.NormFloat64(), scale * rng.NormFloat64()}
		}),
		"stretched": shaped(6, func(rng *rand.Rand, state int) iq.Point {
			return iq.Point{rng.NormFloat64(), float64(1+4*state) * rng.NormFloat64()}
		}),
		"skewed": shaped(6, func(rng *rand.Rand, state int) iq.Point {
			return iq.Point{rng.NormFloat64(), rng.NormFloat64() + 2*float64(state)*rng.ExpFloat64()}
		}),
		"slightly skewed": shaped(6, func(rng *rand.Rand, state int) iq.Point {
			return iq.Point{rng.NormFloat64(), rng.NormFloat64() + 0.8*float64(state)*rng.ExpFloat64()}
		}),
		"long tail": shaped(2, func(rng *rand.Rand, state int) iq.Point {
			return iq.Point{rng.NormFloat64() + 3*float64(state)*(rng.ExpFloat64()+rng.ExpFloat64()), rng.NormFloat64()}
		}),
		"half-normal": shaped(6, func(rng *rand.Rand, _ int) iq.Point {
			return iq.Point{rng.NormFloat64(), rng.NormFloat64() + 3*math.Abs(rng.NormFloat64())}
		}),
		"log-normal": shaped(4, func(rng *rand.Rand, _ int) iq.Point {
			return iq.Point{math.Exp(0.6 * rng.NormFloat64()), rng.NormFloat64()}
		}),
		"banana": shaped(8, func(rng *rand.Rand, _ int) iq.Point {
			sin, cos := math.Sincos(0.3 * rng.NormFloat64())
			return iq.Point{15*cos + rng.NormFloat64(), 15*sin + rng.NormFloat64()}
		}),
		"clipped": shaped(6, func(rng *rand.Rand, _ int) iq.Point {
			return iq.Point{rng.NormFloat64(), min(0.5, rng.NormFloat64())}
		}),
	} {
		for _, shots := range []int{300, 5000} {
			found, n := 0, runCount(max(1, 2400/shots))
			for seed := range n {
				if m, _ := s.fit(t, seed, shots); m.Leaks() {
					found++
				}
			}
			t.Logf("%s, %d shots: leakage in %d of %d runs", name, shots, found, n)
			allowed := n / 50
			if shots == 300 {
				allowed = (n + 8) / 8 // a few dozen shots spread far off the line can clump by chance
			}
			if found > allowed {
				t.Errorf("%s, %d shots: leakage in %d of %d runs", name, shots, found, n)
			}
		}
	}
}
