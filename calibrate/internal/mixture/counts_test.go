package mixture

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// countScale stores counts with an offset and a gain, as the front end does.
var countScale = CountScale{Zero: -0.7, Step: 0.05}

// drawCounts takes the scene's noiseless signal as the mean number of photons.
func drawCounts(s scene, seed, n int) [][]iq.Point {
	s.noise = func(*rand.Rand, int) iq.Point { return iq.Point{} }
	shots := s.draw(seed, n)
	source := rand.NewPCG(uint64(seed), 11)
	for _, points := range shots {
		for i, mean := range points {
			points[i] = iq.Point{countScale.Zero + countScale.Step*distuv.Poisson{Lambda: mean[0], Src: source}.Rand()}
		}
	}
	return shots
}

func fitCounts(t *testing.T, shots [][]iq.Point) *Model {
	t.Helper()
	m, err := FitCounts(shots, countScale)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestPoissonIntervalsHoldTheTruth(t *testing.T) {
	for _, means := range [][2]float64{{0.2, 20}, {30, 1}, {0.02, 6}, {80, 200}} {
		s := qubit(0).with(func(s *scene) { s.centres = []iq.Point{{means[0]}, {means[1]}} })
		truths := []float64{
			countScale.Zero + countScale.Step*means[0], countScale.Zero + countScale.Step*means[1], s.thermal, s.failed, -math.Expm1(-s.down),
		}
		held, n := 0, runCount(4)
		for seed := range n {
			shots := drawCounts(s, seed, 3000)
			m := fitCounts(t, shots)
			d := m.Describe(shots)
			if !m.Poisson || !m.Converged || d.Mismatch != "" {
				t.Fatalf("means %v: Poisson %v, converged %v, %s", means, m.Poisson, m.Converged, d.Mismatch)
			}
			for i, e := range []*summary.Estimate{&d.Levels[0].I, &d.Levels[1].I, d.Thermal, d.ExcitedPrepError, d.DecayShare} {
				if e.Low <= truths[i] && truths[i] <= e.High {
					held++
				}
			}
			near(t, "predicted F", d.Budget.Predicted, 2*assignment(m, shots)-1, 0.01)
		}
		tried := float64(n * len(truths))
		if t.Logf("means %v: %d of %g intervals hold the truth", means, held, tried); float64(held) < 0.93*tried-3*math.Sqrt(0.05*tried) {
			t.Fail()
		}
	}
}

func TestFewPhotonsGiveThePoissonLikelihoodRatio(t *testing.T) {
	const dark, bright = 0.3, 2.5
	s := scene{centres: []iq.Point{{dark}, {bright}}, channels: 1}
	m := fitCounts(t, drawCounts(s, 1, 40_000))
	initial := make([]float64, 2)
	for count := range 4 {
		m.ScoreStates(nil, initial, iq.Point{countScale.Zero + countScale.Step*float64(count)})
		near(t, "log-odds", initial[1]-initial[0], float64(count)*math.Log(bright/dark)-(bright-dark), 0.35)
	}
	// The best threshold lies between 1 and 2 photons.
	best, fidelity := m.Evaluate(iq.Point{1}, threshold.Policy{Prior: 0.5})
	near(t, "threshold", (best-countScale.Zero)/countScale.Step, 1.5, 1e-6)
	near(t, "F", fidelity, (1+dark)*math.Exp(-dark)-(1+bright)*math.Exp(-bright), 0.006)
}

func TestWholeNumbersThatAreNotCountsGetGaussians(t *testing.T) {
	for _, c := range []struct{ offset, gain float64 }{{100, 3}, {300, 40}, {1e5, 300}} {
		shots := qubit(6).with(func(s *scene) { s.channels = 1 }).draw(1, 2000)
		for _, points := range shots {
			for i, x := range points {
				points[i][0] = countScale.Zero + countScale.Step*math.Round(c.offset+c.gain*x[0])
			}
		}
		if m := fitCounts(t, shots); m.Poisson || m.Describe(shots).Mismatch != "" {
			t.Errorf("%v: Poisson %v, %s", c, m.Poisson, m.Describe(shots).Mismatch)
		}
	}
}
