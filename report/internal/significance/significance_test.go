package significance

import (
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/summary"
)

func TestDifferenceMatchesNewcombesExample(t *testing.T) {
	// 56/70 − 48/80, example (a) of Newcombe, Statist. Med. 17, 873 (1998), by his method 10.
	d := Difference(summary.Share(48, 80), summary.Share(56, 70))
	if math.Abs(d.Low-0.0524) > 1e-4 || math.Abs(d.High-0.3339) > 1e-4 {
		t.Errorf("got %+v", d)
	}
}

func TestPValueOfTwoStandardErrors(t *testing.T) {
	if p := PValue(Difference(summary.Normal(11, 3), summary.Normal(1, 4))); math.Abs(p-0.0455) > 1e-4 {
		t.Errorf("got %g", p)
	}
}

func TestStepsAreRareWhenSteadyAndFoundWhenNot(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	course := func(level func(i int) float64) []*summary.Estimate {
		values := make([]*summary.Estimate, 200)
		for i := range values {
			values[i] = new(summary.Normal(level(i)+random.NormFloat64(), 1))
		}
		return values
	}
	alarms := 0
	for range 2000 {
		alarms += min(1, len(Steps(course(func(int) float64 { return 0 }))))
	}
	if alarms > 12 {
		t.Errorf("%d of 2000 steady nights have a change, where 4 are expected", alarms)
	}
	if found := Steps(course(func(i int) float64 { return 10 * float64(i/120) })); len(found) != 1 || found[0].Index != 120 {
		t.Errorf("a jump at 120 gave %+v", found)
	}
	if found := Steps(course(func(i int) float64 { return 0.08 * float64(i) })); len(found) == 0 {
		t.Error("a slow drift of 16σ went unnoticed")
	}
}
