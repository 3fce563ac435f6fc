package threshold

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"qreplay/internal/iq"
)

// cloud draws a Gaussian, of which a share lies evenly along the way to another point.
func cloud(rng *rand.Rand, n int, centre, sigma, towards iq.Point, share float64) []iq.Point {
	points := make([]iq.Point, n)
	for i := range points {
		t := 0.0
		if rng.Float64() < share {
			t = rng.Float64()
		}
		for c := range centre {
			points[i][c] = centre[c] + t*(towards[c]-centre[c]) + sigma[c]*rng.NormFloat64()
		}
	}
	return points
}

func qutrit(rng *rand.Rand, n int, scale, decay float64) [][]iq.Point {
	g, e, f, round := iq.Point{}, iq.Point{4 * scale, 0}, iq.Point{5 * scale, 3 * scale}, iq.Point{1, 1}
	return [][]iq.Point{cloud(rng, n, g, round, g, 0), cloud(rng, n, e, round, g, decay), cloud(rng, n, f, round, e, 2*decay)}
}

func assignment(p Plane, shots [][]iq.Point) (fidelity float64) {
	for state, points := range shots {
		for _, x := range points {
			if p.Assign(x) == state {
				fidelity += 1 / float64(len(points)*len(shots))
			}
		}
	}
	return fidelity
}

func TestFitLineFindsFishersAxis(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sigma := iq.Point{1, 3}
	ground, excited := cloud(rng, 20_000, iq.Point{}, sigma, iq.Point{}, 0), cloud(rng, 20_000, iq.Point{3, 3}, sigma, iq.Point{}, 0)
	ground[0] = iq.Point{1e12, -1e15}
	line := FitLine(ground, excited, Policy{})
	near(t, "angle", math.Atan2(line.Axis[1], line.Axis[0]), math.Atan(1.0/9), 0.02)
	near(t, "midpoint's score", line.Score(iq.Point{1.5, 1.5}), 0, 0.08)
}

func TestTuningGainsWithDecayAndCostsLittleWithout(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		shots              int
		scale, decay, gain float64
	}{{5, 1, 0, -0.005}, {200, 1, 0, -0.002}, {3000, 1, 0, -0.0005}, {3000, 0.15, 0, -0.003}, {3000, 3, 0.15, 0.02}, {3000, 30, 0.15, 0.05}} {
		fresh, gain := qutrit(rng, 20_000, c.scale, c.decay), 0.0
		for range 10 {
			shots := qutrit(rng, c.shots, c.scale, c.decay)
			gain += (assignment(FitPlane(shots), fresh) - assignment(QuickPlane(shots), fresh)) / 10
		}
		t.Logf("%+v: %.4f", c, gain)
		if gain < c.gain {
			t.Errorf("%+v: tuning gained %.4f", c, gain)
		}
	}
}

func TestLossGradientMatchesDifferences(t *testing.T) {
	shots := qutrit(rand.New(rand.NewPCG(5, 2)), 200, 0.4, 0.1)
	terms := []float64{-1, 0.1, 0.7, 0.3, -0.4, 0, 0.6, 0.8, -1}
	tuned := planeTuner{tuning: tuning{points: shots, costs: []float64{1, 2, 3}}, start: make([]float64, 9), stiffness: slices.Repeat([]float64{1}, 9), reach: 1.3}
	gradient, scratch := make([]float64, 9), make([]float64, 9)
	loss := tuned.loss(terms, gradient)
	for i := range terms {
		moved := slices.Clone(terms)
		moved[i] += 1e-7
		near(t, "slope", gradient[i], (tuned.loss(moved, scratch)-loss)/1e-7, 1e-3)
	}
}

func TestBoundariesIgnoreUnitsAndOffset(t *testing.T) {
	shots := qutrit(rand.New(rand.NewPCG(3, 2)), 500, 1, 0.1)
	plane, line := FitPlane(shots), FitLine(shots[0], shots[1], Policy{})
	for _, unit := range []float64{1e-12, 1e9} {
		moved := make([][]iq.Point, len(shots))
		for state, points := range shots {
			for _, x := range points {
				moved[state] = append(moved[state], iq.Point{(x[0] + 1e6) * unit, (x[1] - 300) * unit})
			}
		}
		near(t, "assignment", assignment(FitPlane(moved), moved), assignment(plane, shots), 1e-9)
		near(t, "score", FitLine(moved[0], moved[1], Policy{}).Score(moved[0][0])/unit, line.Score(shots[0][0]), 1e-4)
	}
}

func TestDegenerateShots(t *testing.T) {
	for name, c := range map[string]struct {
		shots [][]iq.Point
		want  float64
	}{
		"constant":    {[][]iq.Point{{{2, 3}, {2, 3}}, {{2, 3}, {2, 3}}}, 0.5},
		"noiseless":   {[][]iq.Point{{{2, 3}, {2, 3}}, {{1, 5}, {1, 5}}}, 1},
		"one shot":    {[][]iq.Point{{{1, 0}}, {{-1, 0}}}, 1},
		"dead I":      {[][]iq.Point{{{7, 0}, {7, 1}, {7, 2}}, {{7, 8}, {7, 9}, {7, 11}}}, 1},
		"copied":      {[][]iq.Point{{{0, 0}, {1, 1}, {2, 2}}, {{8, 8}, {9, 9}, {11, 11}}}, 1},
		"mostly zero": {[][]iq.Point{{{0, 0}, {0, 0}, {0, 0}, {0, 0}}, {{0, 0}, {0, 0}, {0, 0}, {1, 0}}}, 0.625},
	} {
		plane, line := FitPlane(c.shots), FitLine(c.shots[0], c.shots[1], Policy{})
		if plane.Validate() != nil || !iq.Finite(line.Axis[0], line.Axis[1], line.Threshold) || line.Axis == (iq.Point{}) {
			t.Fatalf("%s: %+v, %+v", name, plane, line)
		}
		near(t, name+": plane", assignment(plane, c.shots), c.want, 1e-9)
		asPlane := Plane{Weights: []iq.Point{{}, line.Axis}, Offsets: []float64{line.Threshold, 0}}
		near(t, name+": line", assignment(asPlane, c.shots), c.want, 1e-9)
	}
}

func TestValidateRejectsCorruptBoundaries(t *testing.T) {
	for _, err := range []error{
		Plane{}.Validate(),
		Plane{Weights: make([]iq.Point, 3), Offsets: make([]float64, 2)}.Validate(),
		Plane{Weights: make([]iq.Point, 2), Offsets: []float64{0, math.NaN()}}.Validate(),
	} {
		if err == nil {
			t.Error("a corrupt boundary passed")
		}
	}
}

func BenchmarkFitPlane(b *testing.B) {
	shots := qutrit(rand.New(rand.NewPCG(4, 2)), 6000, 1.5, 0.05)
	for b.Loop() {
		FitPlane(shots)
	}
}

func BenchmarkQuickPlane(b *testing.B) {
	shots := qutrit(rand.New(rand.NewPCG(4, 2)), 6000, 1.5, 0.05)
	for b.Loop() {
		QuickPlane(shots)
	}
}

func TestLineExpansionMatchesDifferences(t *testing.T) {
	const step = 1e-6
	shots := qutrit(rand.New(rand.NewPCG(5, 2)), 200, 0.4, 0.1)[:2]
	tuner := lineTuner{tuning{points: shots, costs: []float64{1, 2}}}
	expand := func(angle, offset float64) expansion { return tuner.expand(boundary{angle, offset}, boundary{}, 1.3) }
	here, turned, shifted := expand(0.2, 0.5), expand(0.2+step, 0.5), expand(0.2, 0.5+step)
	near(t, "slope in the angle", here.slope[0], (turned.loss-here.loss)/step, 1e-3)
	near(t, "slope in the offset", here.slope[1], (shifted.loss-here.loss)/step, 1e-3)
	near(t, "curvature in the angle", here.curvature.II, (turned.slope[0]-here.slope[0])/step, 1e-2)
	near(t, "mixed curvature", here.curvature.IQ, (turned.slope[1]-here.slope[1])/step, 1e-2)
	near(t, "curvature in the offset", here.curvature.QQ, (shifted.slope[1]-here.slope[1])/step, 1e-2)
}
