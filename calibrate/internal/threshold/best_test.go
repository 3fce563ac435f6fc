package threshold

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func draw(n int, next func() float64) []float32 {
	scores := make([]float32, n)
	for i := range scores {
		scores[i] = float32(next())
	}
	return scores
}

func normals(rng *rand.Rand, n int, mean, sigma float64) []float32 {
	return draw(n, func() float64 { return mean + sigma*rng.NormFloat64() })
}

func above(scores []float32, threshold float64) float64 {
	n := 0
	for _, s := range scores {
		if float64(s) > threshold {
			n++
		}
	}
	return float64(n) / float64(len(scores))
}

// bruteForce tries a threshold between every two neighbouring scores.
func bruteForce(ground, excited []float32) (threshold, fidelity float64) {
	all := slices.Concat(ground, excited)
	slices.Sort(all)
	for i := 1; i < len(all); i++ {
		t := (float64(all[i-1]) + float64(all[i])) / 2
		if f := above(excited, t) - above(ground, t); f > fidelity {
			threshold, fidelity = t, f
		}
	}
	return threshold, fidelity
}

func phi(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func TestBestMatchesGaussianClosedForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	ground, excited := normals(rng, 100_000, 0, 1), normals(rng, 100_000, 3, 1)
	for _, prior := range []float64{0.5, 0.1, 0.95} {
		want := 1.5 + math.Log((1-prior)/prior)/3
		threshold, merit := Best(ground, excited, Policy{Prior: prior})
		near(t, "threshold", threshold, want, 0.06)
		near(t, "merit", merit, 1-2*(1-prior)*phi(-want)-2*prior*phi(want-3), 0.004)
	}
	threshold, merit := Best(ground, normals(rng, 100_000, 4, 3), Policy{Prior: 0.2, Unbiased: true})
	near(t, "unbiased threshold", threshold, 1, 0.02)
	near(t, "unbiased merit", merit, 1-2*phi(-1), 0.004)
}

func TestBestGeneralisesBetterThanTheRawMaximum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for _, n := range []int{5, 30, 300} {
		var smoothed, raw float64
		for range 200 {
			ground, excited := normals(rng, n, 0, 1), normals(rng, n, 3, 1)
			a, _ := Best(ground, excited, Policy{})
			b, _ := bruteForce(ground, excited)
			smoothed += (2*phi(1.5) - 1 - phi(a) + phi(a-3)) / 200
			raw += (2*phi(1.5) - 1 - phi(b) + phi(b-3)) / 200
		}
		t.Logf("%d shots: F lost %.4f, raw %.4f", n, smoothed, raw)
		if smoothed > 0.8*raw {
			t.Errorf("%d shots: lost %.4f of F, and the raw maximum %.4f", n, smoothed, raw)
		}
	}
}

func TestBestOnAwkwardShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	normal := rng.NormFloat64
	for _, c := range []struct {
		name            string
		ground, excited func() float64
	}{
		{"cauchy", func() float64 { return normal() / normal() }, func() float64 { return 5 + normal()/normal() }},
		{"likelihood ratios", func() float64 { return math.Exp(4*normal() - 8) }, func() float64 { return math.Exp(4*normal() + 8) }},
		{"far with decay", normal, func() float64 { return normal() + 1e4*min(1, 3*rng.ExpFloat64()) }},
		{"unequal widths", normal, func() float64 { return 30 + 30*normal() }},
		{"large offset", func() float64 { return 1e6 + normal() }, func() float64 { return 1e6 + 3 + normal() }},
		{"rare level", func() float64 { return 0 }, func() float64 { return math.Floor(1.03 * rng.Float64()) }},
		{"infinities", func() float64 { return normal() / math.Floor(20*rng.Float64()) }, func() float64 { return 2 + normal() }},
	} {
		ground, excited := draw(1500, c.ground), draw(1500, c.excited)
		threshold, merit := Best(ground, excited, Policy{})
		_, want := bruteForce(ground, excited)
		near(t, c.name+": F", above(excited, threshold)-above(ground, threshold), want, 0.007)
		near(t, c.name+": merit", merit, want, 0.02)
	}
}

func TestBestCentresAGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	for _, p := range []Policy{{}, {Unbiased: true}} {
		for _, n := range []int{1, 5, 5000} {
			for _, gap := range []float64{20, 1e3, 1e7} {
				threshold, merit := Best(normals(rng, n, 0, 1), normals(rng, n, gap, 1), p)
				near(t, "threshold over the gap", threshold/gap, 0.5, 0.1)
				near(t, "merit", merit, 1, 0.001)
			}
		}
	}
}

func TestBestLiesMidwayBetweenLevels(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for _, reads := range []int{1, 3, 20} {
		count := func(p float64) []float32 {
			return draw(2000, func() (sum float64) {
				for range reads {
					sum += math.Floor(rng.Float64() + p)
				}
				return sum
			})
		}
		ground, excited := count(0.1), count(0.6)
		want, fidelity := bruteForce(ground, excited)
		threshold, merit := Best(ground, excited, Policy{})
		near(t, "merit", merit, fidelity, 1e-12)
		near(t, "threshold", threshold, math.Floor(want)+0.5, 0)
		threshold, _ = Best(ground, excited, Policy{Unbiased: true})
		near(t, "unbiased threshold's fraction", threshold-math.Floor(threshold), 0.5, 0)
	}
}

func TestBestOnConstantScoresFollowsThePrior(t *testing.T) {
	scores := []float32{7, 7, 7}
	if threshold, merit := Best(scores, scores, Policy{}); threshold != 7 || merit != 0 {
		t.Errorf("equal priors: threshold %v, merit %v", threshold, merit)
	}
	if threshold, merit := Best(scores, scores, Policy{Prior: 0.75}); threshold >= 7 || merit != 0.5 {
		t.Errorf("mostly excited: threshold %v, merit %v", threshold, merit)
	}
	if _, merit := Best(nil, scores, Policy{}); merit != 0 {
		t.Errorf("no ground shots: merit %v", merit)
	}
}

func BenchmarkBest(b *testing.B) {
	rng := rand.New(rand.NewPCG(6, 1))
	ground, excited := normals(rng, 6000, 0, 1), normals(rng, 6000, 4, 1)
	b.ReportAllocs()
	for b.Loop() {
		Best(ground, excited, Policy{})
	}
}
