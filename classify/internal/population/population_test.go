package population

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"qreplay/internal/summary"
)

func wantNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g", name, got, want)
	}
}

// blobs is a readout whose states are unit Gaussians along a line.
type blobs []float64

func (b blobs) shoot(random *rand.Rand, p []float64) float64 {
	state, draw := 0, random.Float64()
	for state < len(p)-1 && draw >= p[state] {
		draw -= p[state]
		state++
	}
	return b[state] + random.NormFloat64()
}

func (b blobs) logRatios(x float64) []float32 {
	var ratios []float32
	for _, centre := range b[1:] {
		ratios = append(ratios, float32(((x-b[0])*(x-b[0])-(x-centre)*(x-centre))/2))
	}
	return ratios
}

func (b blobs) nearest(x float64) int {
	best := 0
	for state, centre := range b {
		if math.Abs(x-centre) < math.Abs(x-b[best]) {
			best = state
		}
	}
	return best
}

// calibrate measures the centres and the confusion matrix on perfect preparations.
func (b blobs) calibrate(random *rand.Rand, shots int) (fitted blobs, preparations []Preparation, confusion [][]int) {
	for _, centre := range b {
		mean, counts := 0.0, make([]int, len(b))
		for range shots {
			x := centre + random.NormFloat64()
			mean += x / float64(shots)
			counts[b.nearest(x)]++
		}
		fitted = append(fitted, mean)
		preparations = append(preparations, Preparation{Shots: shots})
		confusion = append(confusion, counts)
	}
	return fitted, preparations, confusion
}

func TestClearShotsGiveTheBinomialLikelihoodInterval(t *testing.T) {
	s := NewSample(2)
	for shot := range 100 {
		addShot(s, []float32{float32(math.Inf(29 - shot))})
	}
	addShot(s, []float32{float32(math.NaN())})
	excited := s.Estimate(nil)[1]
	wantNear(t, "the population", excited.Value, 0.3, 1e-6)
	for _, limit := range []float64{excited.Low, excited.High} {
		wantNear(t, "the deviance at a limit", 2*(30*math.Log(0.3/limit)+70*math.Log(0.7/(1-limit))), 3.8415, 1e-3)
	}
	if NewSample(2).Estimate(nil) != nil {
		t.Error("no shots gave a population")
	}
}

func TestShotsOfOneStateGiveAnUpperBound(t *testing.T) {
	s := NewSample(2)
	for range 500 {
		addShot(s, []float32{-40})
	}
	excited := s.Estimate([]Preparation{{Shots: 1000}, {Shots: 1000}})[1]
	wantNear(t, "the population", excited.Value+excited.Low, 0, 0)
	wantNear(t, "its bound", excited.High, 1-math.Exp(-3.8415/1000), 1e-5)
}

func TestPooledShotsHaveTheMaximumOfTheExactLikelihood(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	readout := blobs{0, 1.5, 3.5}
	s := NewSample(3)
	var shots [][]float32
	for range 2000 {
		shots = append(shots, readout.logRatios(readout.shoot(random, []float64{0.5, 0.3, 0.2})))
		addShot(s, shots[len(shots)-1])
	}
	// Expectation-maximisation on the unpooled shots is slow, and shares nothing with the estimator.
	p := [3]float64{0.4, 0.3, 0.3}
	for range 500 {
		var next [3]float64
		for _, ratios := range shots {
			parts := [3]float64{p[0], p[1] * math.Exp(float64(ratios[0])), p[2] * math.Exp(float64(ratios[1]))}
			for k, part := range parts {
				next[k] += part / (parts[0] + parts[1] + parts[2]) / float64(len(shots))
			}
		}
		p = next
	}
	for k, got := range s.Estimate(nil) {
		wantNear(t, "a population", got.Value, p[k], 5e-4)
	}
}

func TestIntervalsCoverOverRepeatedSmallCalibrations(t *testing.T) {
	const rounds, calibrationShots, shots = 300, 100, 600
	for name, c := range map[string]struct {
		readout blobs
		truth   []float64
	}{
		"two states":   {blobs{0, 1.5}, []float64{0.75, 0.25}},
		"three states": {blobs{0, 2.5, 5}, []float64{0.2, 0.5, 0.3}},
	} {
		random := rand.New(rand.NewPCG(2, 2))
		var covered [3]float64
		for range rounds {
			fitted, preparations, confusion := c.readout.calibrate(random, calibrationShots)
			s, outcomes := NewSample(len(fitted)), make([]int, len(fitted))
			for range shots {
				x := c.readout.shoot(random, c.truth)
				addShot(s, fitted.logRatios(x))
				outcomes[c.readout.nearest(x)]++
			}
			for i, e := range []summary.Estimate{s.Estimate(preparations)[1], Invert(outcomes, NewCorrection(confusion))[1], s.Estimate(nil)[1]} {
				if e.Low <= c.truth[1] && c.truth[1] <= e.High {
					covered[i] += 1.0 / rounds
				}
			}
		}
		wantNear(t, name+": the likelihood's coverage", covered[0], 0.96, 0.035)
		wantNear(t, name+": the inversion's coverage", covered[1], 0.95, 0.03)
		if covered[2] > 0.92 {
			t.Errorf("%s: the calibration does not matter here, since the intervals cover %.3f without it", name, covered[2])
		}
	}
}

func TestInversionOfOneQubitIsTheTextbookFormula(t *testing.T) {
	const up, down, read = 0.1, 0.2, 0.45
	excited := Invert([]int{55000, 45000}, NewCorrection([][]int{{9000, 1000}, {2000, 8000}}))[1]
	wantNear(t, "the population", excited.Value, (read-up)/(1-up-down), 1e-12)
	variance := read*(1-read)/1e5 + 0.25*up*(1-up)/1e4 + 0.25*down*(1-down)/1e4
	wantNear(t, "its standard error", excited.StdErr(), math.Sqrt(variance)/(1-up-down), 1e-5)
}

func TestInversionRecoversABellState(t *testing.T) {
	first, second := [][]int{{90, 10}, {20, 80}}, [][]int{{95, 5, 0}, {30, 70, 0}, {0, 10, 90}}
	outcomes := make([]int, 6)
	for state := range 2 {
		for i := range outcomes {
			outcomes[i] += first[state][i/3] * second[state][i%3]
		}
	}
	for state, got := range Invert(outcomes, NewCorrection(first), NewCorrection(second)) {
		wantNear(t, "a joint population", got.Value, []float64{0.5, 0, 0, 0, 0.5, 0}[state], 1e-12)
	}
}

func TestMatrixWithoutContrastIsRefused(t *testing.T) {
	for _, confusion := range [][][]int{nil, {{50, 50}, {50, 50}}, {{52, 48}, {47, 53}}, {{9, 1}, {0, 0}}, {{9, 1}, {1}}} {
		if NewCorrection(confusion) != nil {
			t.Errorf("%v was inverted", confusion)
		}
	}
}

// addShot adds one shot's log-likelihood ratios.
func addShot(s *Sample, logRatios []float32) {
	s.Add(slices.Collect(slices.Chunk(logRatios, 1)), []int{0})
}

func BenchmarkAdd(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 3))
	readout := blobs{0, 4}
	var column []float32
	var rows []int
	for row := range 1 << 14 {
		column = append(column, readout.logRatios(readout.shoot(random, []float64{0.5, 0.5}))...)
		rows = append(rows, row)
	}
	s := NewSample(2)
	for b.Loop() {
		s.Add([][]float32{column}, rows)
	}
}
