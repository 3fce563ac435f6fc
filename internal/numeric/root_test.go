package numeric

import (
	"math"
	"testing"
)

func TestRootIsTheZeroOrTheNearerEnd(t *testing.T) {
	lessTwo := func(x float64) float64 { return math.Exp(x) - 2 }
	for _, c := range [][3]float64{{-30, 30, math.Ln2}, {1, 2, 1}, {-2, -1, -1}} {
		if got := Root(lessTwo, c[0], c[1]); math.Abs(got-c[2]) > 1e-9 {
			t.Errorf("from %g to %g the root is %g, want %g", c[0], c[1], got, c[2])
		}
	}
}
