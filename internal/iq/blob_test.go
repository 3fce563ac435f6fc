package iq

import (
	"math"
	"math/rand/v2"
	"testing"
)

func alike(a, b Cov, tolerance float64) bool {
	return math.Abs(a.II-b.II) <= tolerance && math.Abs(a.IQ-b.IQ) <= tolerance && math.Abs(a.QQ-b.QQ) <= tolerance
}

func TestMatrixAlgebraMatchesWorkedValues(t *testing.T) {
	c := Cov{II: 5, IQ: 4, QQ: 5} // variances 9 and 1, along the diagonals
	for name, pair := range map[string][2]Cov{
		"inverse":  {c.Inverse(), Cov{5, -4, 5}.Scaled(1.0 / 9)},
		"whitened": {c.Root().Inverse().Map(c), {1, 0, 1}},
		"coloured": {c.Root().Map(Cov{1, 0, 1}), c},
		"clamped":  {c.Clamped(2, 4), {3, 1, 3}},
	} {
		if !alike(pair[0], pair[1], 1e-12) {
			t.Errorf("%s: %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestRobustIgnoresOutliersAndWrongStates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	want, truth := []Point{{0, 0}, {30, 0}}, Cov{II: 4, IQ: 1, QQ: 1}
	shots := make([][]Point, 2)
	for state := range shots {
		for i := range 20_000 {
			centre := want[state]
			if i%7 == 0 {
				centre = want[1-state]
			}
			shots[state] = append(shots[state], Along(centre, 1, truth.Root().Times(Point{rng.NormFloat64(), rng.NormFloat64()})))
		}
		shots[state][1] = Point{1e200, -1e9}
	}
	centres, cov := Robust(shots)
	for state, centre := range centres {
		if miss := Sub(centre, want[state]); Dot(miss, miss) > 0.01 {
			t.Errorf("state %d is at %v", state, centre)
		}
	}
	if whitened := truth.Root().Inverse().Map(cov); !alike(whitened, Cov{1, 0, 1}, 0.1) {
		t.Errorf("covariance %v, want %v", cov, truth)
	}
}
