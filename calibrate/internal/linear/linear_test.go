package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/calibrate/internal/threshold"
	"qreplay/calibrate/theory"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

var evenPrior = threshold.Policy{Prior: 0.5}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, tolerance)
	}
}

// binned makes so many shots of each state, with a bin for each sample.
func binned(states, count, samples, channels int, shot func(rng *rand.Rand, state int) []float64) (*features.FrontEnd, hmm.Shots) {
	front := &features.FrontEnd{Samples: samples, Channels: channels, Live: []int{0, 1}[:channels], Gain: 1}
	for edge := range samples + 1 {
		front.Edges = append(front.Edges, edge)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	shots := make(hmm.Shots, states)
	rows := make([]simd.Row, samples*channels)
	for state := range shots {
		for range count {
			for i, value := range shot(rng, state) {
				rows[i][0] = float32(value)
			}
			shots[state].Append(rows, 0)
		}
	}
	return front, shots
}

func countedFidelity(f *Filter, shots hmm.Shots) float64 {
	var shares [2]float64
	for state := range shares {
		for _, score := range shots[state].Project(nil, f.Kernel) {
			if float64(score) > f.Threshold {
				shares[state]++
			}
		}
		shares[state] /= float64(shots[state].Len())
	}
	return shares[1] - shares[0]
}

func TestFiltersReachThePapersFidelities(t *testing.T) {
	const samples, lifetime, snr = 40, 40.0, 20.0
	front, shots := binned(2, 12_000, samples, 1, func(rng *rand.Rand, state int) []float64 {
		decay := float64(state) * lifetime * rng.ExpFloat64()
		values := make([]float64, samples)
		for n := range values {
			values[n] = 2*max(0, min(1, decay-float64(n))) - 1 + math.Sqrt(lifetime/snr)*rng.NormFloat64()
		}
		return values
	})
	fitted, err := hmm.Fit(t.Context(), front, shots, hmm.Known{})
	if err != nil {
		t.Fatal(err)
	}
	trainer := NewTrainer(fitted.Model, true, shots, evenPrior)
	filters := trainer.Train()
	for _, name := range []summary.Filter{summary.Boxcar, summary.Exponential, summary.OptimalLinear} {
		want := theory.Best(theory.Filter(name), snr)
		f := filters[name]
		_, predicted := trainer.Judge(f.Kernel)
		near(t, string(name)+"'s counted F", countedFidelity(f, shots), want.Fidelity, 0.008)
		near(t, string(name)+"'s predicted F", predicted, want.Fidelity, 0.006)
		if name == summary.Boxcar {
			near(t, "the boxcar's window in T1", float64(f.End-f.Start)/lifetime, want.Window, 0.04)
		}
		if err := f.Validate(samples, samples, 2); err != nil || !slices.IsSorted(f.LogOdds) {
			t.Errorf("%s has the error %v, and the log-odds %v", name, err, f.LogOdds)
		}
	}
}

// The signal fills samples 4 to 11. Q is three times as noisy as I, so Fisher's axis weighs it nine times less.
func TestWithoutAModelTheShotsChooseWindowAndAxis(t *testing.T) {
	front, shots := binned(2, 6000, 16, 2, func(rng *rand.Rand, state int) []float64 {
		var values []float64
		for n := range 16 {
			level := 0.0
			if state == 1 && n >= 4 && n < 12 {
				level = 1
			}
			values = append(values, level+rng.NormFloat64(), level+3*rng.NormFloat64())
		}
		return values
	})
	filters := NewTrainer(hmm.Plain(front, shots), false, shots, evenPrior).Train()
	boxcar := filters[summary.Boxcar]
	if boxcar.Start != 4 || boxcar.End != 12 || filters[summary.OptimalLinear] != nil {
		t.Errorf("the window is %d to %d, and the optimal filter %v", boxcar.Start, boxcar.End, filters[summary.OptimalLinear])
	}
	near(t, "the weight of Q over that of I", boxcar.Kernel[9]/boxcar.Kernel[8], 1.0/9, 0.03)
	near(t, "F", countedFidelity(boxcar, shots), math.Erf(math.Sqrt(8+8.0/9)/2/math.Sqrt2), 0.012)
}

// Three states lie on a line, 4σ apart over the record. The middle one errs on both sides.
func TestThreeStatesGetTheirBestBoundaries(t *testing.T) {
	front, shots := binned(3, 3000, 4, 2, func(rng *rand.Rand, state int) []float64 {
		var values []float64
		for range 4 {
			values = append(values, rng.NormFloat64(), 2*float64(state)+rng.NormFloat64())
		}
		return values
	})
	for name, f := range NewTrainer(hmm.Plain(front, shots), false, shots, evenPrior).Train() {
		got := assignmentFidelity(f.Ternary.Plane, inPlane(shots, f.Ternary.Kernels))
		near(t, string(name)+"'s assignment fidelity", got, 1-2*math.Erfc(math.Sqrt2)/3, 0.006)
	}
}

// gaussians are scores of unit width about 0 and 4, of which a share of the excited ones have decayed to 0.
func gaussians(count int, decayed float64) (scores [2][]float32) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range count {
		level := 4.0
		if rng.Float64() < decayed {
			level = 0
		}
		scores[0] = append(scores[0], float32(rng.NormFloat64()))
		scores[1] = append(scores[1], float32(level+rng.NormFloat64()))
	}
	return scores
}

func TestSettleKeepsOnlyAPlausibleThreshold(t *testing.T) {
	scores := gaussians(5000, 0)
	near(t, "a threshold near the best", Settle(scores, 2.03, evenPrior), 2.03, 0)
	near(t, "a threshold far from it", Settle(scores, 3, evenPrior), 2, 0.1)
}

func TestAdvantageIsMcNemars(t *testing.T) {
	scores := [2][]float32{{-1, 1, 1, 1, 3}, {1, 3, 3, 3, 3}}
	// The higher threshold mends three ground shots, and spoils one excited shot.
	near(t, "the advantage", advantage(rule{scores, 0}, rule{scores, 2}, 0.5), (3-1)/math.Sqrt(3+1), 1e-12)
	near(t, "the advantage over itself", advantage(rule{scores, 0}, rule{scores, 0}, 0.5), 0, 0)
}

func TestCountedLogOddsFollowTheTrueDensities(t *testing.T) {
	const decayed = 0.05
	scores := gaussians(50_000, decayed)
	f, scale := FromScores([]float64{1}, scores, nil, evenPrior)
	f.CountLogOdds(scores)
	for _, x := range []float64{-1, 0, 1, 2, 2.5, 3} {
		want := math.Log(decayed + (1-decayed)*math.Exp(4*x-8))
		near(t, "the log-odds", f.LogOddsAt(x*scale-f.Threshold), want, 0.3+0.1*math.Abs(want))
	}
	if middle := len(f.Scores) / 2; f.Scores[middle] != 0 || f.LogOdds[middle] != 0 {
		t.Errorf("the table's middle, which ForInitialState starts from, is %g at %g", f.LogOdds[middle], f.Scores[middle])
	}
}

func TestIntegratedFilterHasUnitNoiseAndGaussianOdds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	points := make([][]iq.Point, 2)
	for state := range points {
		for range 8000 {
			points[state] = append(points[state], iq.Point{7 + 0.1*rng.NormFloat64(), 0.3*float64(state) + 0.1*rng.NormFloat64()})
		}
	}
	f := ForIntegrated(points, 2, threshold.Policy{Prior: 0.1})
	var ground []float64
	for _, point := range points[0] {
		ground = append(ground, floats.Dot(f.Kernel, point[:])-f.Threshold)
	}
	mean, spread := stat.MeanStdDev(ground, nil)
	near(t, "the noise", spread, 1, 0.06)
	near(t, "the threshold above the ground state", -mean, 1.5+math.Log(9)/3, 0.15)
	near(t, "the log-odds 1σ past the threshold", f.LogOddsAt(1), math.Log(9)+3, 0.2)
}

func TestDamagedFiltersAreRefused(t *testing.T) {
	for want, damage := range map[string]func(*Filter){
		"does not match the bins":  func(f *Filter) { f.End = 3 },
		"out of order":             func(f *Filter) { f.Scores[1] = f.Scores[0] },
		"another number of states": func(f *Filter) { f.Ternary = &Ternary{} },
	} {
		f := &Filter{Kernel: []float64{1, 1}, End: 2}
		f.tabulateGaussian(3, 0.5)
		damage(f)
		if err := f.Validate(2, 2, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}
