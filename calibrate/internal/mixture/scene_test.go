package mixture

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

var runs = flag.Int("runs", 0, "simulated runs behind each statistical test")

func runCount(quick int) int { return max(quick, *runs) }

// scene draws shots one history at a time, and shares no code with the model.
type scene struct {
	centres           []iq.Point
	channels          int
	thermal, failed   float64
	up, down          float64 // jumps per readout; the second state decays twice as fast
	leak              iq.Point
	leakShare         float64 // of excited shots
	noise             func(rng *rand.Rand, state int) iq.Point
	bend              float64 // how far the middle of the decay tail lies off the straight line
	unitSize, unitPad float64
}

func qubit(separation float64) scene {
	return scene{centres: []iq.Point{{0, 0}, {separation, 0}}, channels: 2, thermal: 0.02, failed: 0.01, down: 0.06}
}

func (s scene) with(change func(*scene)) scene {
	change(&s)
	return s
}

func (s scene) shot(rng *rand.Rand, prep int) iq.Point {
	state := prep
	if prep == 0 && rng.Float64() < s.thermal || prep == 1 && rng.Float64() < s.failed {
		state = 1 - prep
	}
	x, target, rate := s.centres[state], 1, s.up
	if state > 0 {
		target, rate = state-1, float64(state)*s.down
	}
	if u := rng.ExpFloat64() / rate; u < 1 {
		to := s.centres[target]
		x = iq.Point{u*x[0] + (1-u)*to[0], u*x[1] + (1-u)*to[1] + 4*s.bend*u*(1-u)}
	}
	if prep == 1 && rng.Float64() < s.leakShare {
		x = s.leak
	}
	noise := iq.Point{rng.NormFloat64(), rng.NormFloat64()}
	if s.noise != nil {
		noise = s.noise(rng, state)
	}
	for c := range x {
		x[c] += noise[c]
		if s.unitSize != 0 {
			x[c] = (x[c] + s.unitPad) * s.unitSize
		}
	}
	x[1] *= float64(s.channels - 1)
	return x
}

func (s scene) draw(seed, n int) [][]iq.Point {
	rng := rand.New(rand.NewPCG(uint64(seed), 7))
	shots := make([][]iq.Point, len(s.centres))
	for prep := range shots {
		for range n {
			shots[prep] = append(shots[prep], s.shot(rng, prep))
		}
	}
	return shots
}

func (s scene) fit(t testing.TB, seed, n int) (*Model, [][]iq.Point) {
	t.Helper()
	shots := s.draw(seed, n)
	m, err := Fit(shots, s.channels)
	if err != nil {
		t.Fatal(err)
	}
	return m, shots
}

func assignment(m *Model, shots [][]iq.Point) (fidelity float64) {
	scores := make([]float64, len(shots))
	for prep, points := range shots {
		for _, x := range points {
			m.Score(scores, x)
			if floats.MaxIdx(scores) == prep {
				fidelity += 1 / float64(len(points)*len(shots))
			}
		}
	}
	return fidelity
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}
