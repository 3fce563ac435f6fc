package drift

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/iq"
)

var runs = flag.Int("runs", 0, "simulated runs behind each statistical test")

// scene has unit noise, the ground state at 0 and the excited state on the real axis, before the chain acts.
type scene struct {
	separation, decay, thermal float64
	channels                   int
	chain                      func(position float64, z complex128) complex128
	decayAt                    func(position float64) float64
	noise                      float64 // 0 means 1
}

func qubit(separation float64) scene {
	return scene{separation: separation, decay: 0.05, thermal: 0.01, channels: 2}
}

func (s scene) with(change func(*scene)) scene {
	change(&s)
	return s
}

func (s scene) through(chain func(position float64, z complex128) complex128) scene {
	s.chain = chain
	return s
}

func (s scene) shot(rng *rand.Rand, position float64, prepared int) (z iq.Point, assigned int) {
	level, decay := float64(prepared), s.decay
	if s.decayAt != nil {
		decay = s.decayAt(position)
	}
	if rng.Float64() < s.thermal {
		level = 1 - level
	}
	level *= min(1, rng.ExpFloat64()/decay)
	noise := complex(rng.NormFloat64(), rng.NormFloat64()*float64(s.channels-1))
	x := complex(level*s.separation, 0) + noise*complex(cmp.Or(s.noise, 1), 0)
	if s.chain != nil {
		x = s.chain(position, x)
	}
	if real(x) > s.separation/2 {
		assigned = 1
	}
	return iq.Point{real(x), imag(x)}, assigned
}

func (s scene) each(seed, shots int, visit func(position float64, prepared, assigned int, z iq.Point)) {
	rng := rand.New(rand.NewPCG(uint64(seed), 11))
	for prepared := range 2 {
		for i := range shots {
			position := float64(i) / float64(shots)
			z, assigned := s.shot(rng, position, prepared)
			visit(position, prepared, assigned, z)
		}
	}
}

func (s scene) track(seed, shots int) *Tracker {
	t := NewTracker(2, s.channels, shots)
	s.each(seed, shots, func(position float64, prepared, assigned int, z iq.Point) {
		t.Add(position, prepared, z, assigned != prepared)
	})
	return t
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}
