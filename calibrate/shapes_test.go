package calibrate

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/summary"
)

var shapeRuns = flag.Int("shapes", 5, "random runs of each kind of cloud")

// cloudKind draws a random pair of clouds, as a function that gives one shot of a state.
type cloudKind struct {
	name     string
	channels int
	draw     func(rng *rand.Rand) func(state int) complex128
}

func gaussianNoise(rng *rand.Rand) complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) }

func randomStep(rng *rand.Rand, shortest, longest float64) complex128 {
	return cmplx.Rect(shortest+(longest-shortest)*rng.Float64(), 2*math.Pi*rng.Float64())
}

var cloudKinds = []cloudKind{
	{"skewed", 2, func(rng *rand.Rand) func(int) complex128 {
		contrast := randomStep(rng, 1, 5)
		tails := []complex128{randomStep(rng, 0, 2), randomStep(rng, 1, 4)}
		gamma := distuv.Gamma{Alpha: 0.5 + 2*rng.Float64(), Beta: 1, Src: rng}
		return func(state int) complex128 {
			return complex(float64(state), 0)*contrast + complex(gamma.Rand(), 0)*tails[state] + gaussianNoise(rng)
		}
	}},
	{"heavy-tailed", 2, func(rng *rand.Rand) func(int) complex128 {
		contrast := randomStep(rng, 1, 8)
		spread := distuv.ChiSquared{K: 2.5 + 3*rng.Float64(), Src: rng}
		return func(state int) complex128 {
			return complex(float64(state), 0)*contrast + gaussianNoise(rng)*complex(math.Sqrt(spread.K/spread.Rand()), 0)
		}
	}},
	{"counted", 1, func(rng *rand.Rand) func(int) complex128 {
		dark := math.Exp(-4 + 6*rng.Float64())
		means := []float64{dark, dark + math.Exp(4*rng.Float64())}
		rng.Shuffle(2, func(a, b int) { means[a], means[b] = means[b], means[a] })
		flicker := 0.4 * float64(rng.IntN(2)) // of the laser, which makes the counts wider than Poisson
		return func(state int) complex128 {
			return complex(distuv.Poisson{Lambda: means[state] * math.Exp(flicker*rng.NormFloat64()), Src: rng}.Rand(), 0)
		}
	}},
	{"several blobs", 2, func(rng *rand.Rand) func(int) complex128 {
		var blobs [2][]complex128
		for state := range blobs {
			for range 2 + rng.IntN(2) {
				blobs[state] = append(blobs[state], randomStep(rng, 0, 8))
			}
		}
		return func(state int) complex128 {
			// The earlier blobs are the fuller.
			return blobs[state][int(math.Pow(rng.Float64(), 1.5)*float64(len(blobs[state])))] + gaussianNoise(rng)
		}
	}},
}

// drawRecords gives each state's shots. A trace holds its shot's value in every sample, with a little noise of its own.
func drawRecords(rng *rand.Rand, shot func(int) complex128, shape Shape, shots int) (prepared [2][]float64) {
	for state := range prepared {
		for range shots {
			value := shot(state)
			for range shape.Samples {
				z := value
				if shape.Samples > 1 {
					z += gaussianNoise(rng)
				}
				prepared[state] = append(prepared[state], []float64{real(z), imag(z)}[:shape.Channels]...)
			}
		}
	}
	return prepared
}

func weighted(values, weights []float64) (scores []float64) {
	for shot := range slices.Chunk(values, len(weights)) {
		scores = append(scores, floats.Dot(shot, weights))
	}
	return scores
}

func shareAbove(scores []float64, threshold float64) float64 {
	return float64(floats.Count(func(s float64) bool { return s > threshold }, scores)) / float64(len(scores))
}

// plainThreshold is a notebook's: the best cut along the line between the means. It gives the weights and the cut.
func plainThreshold(prepared [2][]float64, size int) (weights []float64, cut float64) {
	weights = make([]float64, size)
	type scored struct{ score, gain float64 }
	var all []scored
	for state, values := range prepared {
		for shot := range slices.Chunk(values, size) {
			floats.AddScaled(weights, float64(2*state-1), shot)
		}
	}
	for state, values := range prepared {
		for _, score := range weighted(values, weights) {
			all = append(all, scored{score, float64(1 - 2*state)})
		}
	}
	slices.SortFunc(all, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
	var gain, best float64
	for i, s := range all[:len(all)-1] {
		if gain += s.gain; gain > best && all[i+1].score > s.score {
			best = gain
			cut = (s.score + all[i+1].score) / 2
		}
	}
	return weights, cut
}

func TestFidelityIsAPlainCountWhateverTheCloudsShape(t *testing.T) {
	const shots = 1500
	for k, kind := range cloudKinds {
		for seed := range *shapeRuns {
			rng := rand.New(rand.NewPCG(uint64(seed), uint64(k)))
			shape := Shape{Samples: 1, Channels: kind.channels}
			if seed%5 == 4 && kind.channels == 2 {
				shape.Samples = 6
			}
			name := fmt.Sprintf("%s, %d samples, seed %d", kind.name, shape.Samples, seed)
			shot := kind.draw(rng)
			prepared := drawRecords(rng, shot, shape, shots)
			calibration, s, err := Run(t.Context(), InMemory(shape, prepared[:]...), Options{})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			r := s.Results[0]
			counted := func(weights []float64, cut float64) float64 {
				return shareAbove(weighted(prepared[1], weights), cut) - shareAbove(weighted(prepared[0], weights), cut)
			}

			entry := calibration.Entries()[0]
			for filter, result := range r.Filters {
				w, err := entry.Weights(filter)
				if err != nil {
					continue // it is not linear
				}
				var weights []float64
				for n := range w.I {
					weights = append(weights, []float64{w.I[n], w.Q[n]}[:shape.Channels]...)
				}
				// The folds' filters differ from the last by much less than its whole sampling error.
				if got, f := counted(weights, w.Threshold), result.Fidelity; math.Abs(got-f.Value) > 2*f.StdErr() {
					t.Errorf("%s: %s has F = %.4f, and its weights give %.4f", name, filter, f.Value, got)
				}
			}

			// The plain threshold is fitted to other shots, so that it is held out too.
			plain := counted(plainThreshold(drawRecords(rng, shot, shape, shots), shape.Samples*shape.Channels))
			if best := r.Filters[r.Best].Fidelity; best.High < plain {
				t.Errorf("%s: the best F is %.4f (%s), and a plain threshold's %.4f", name, best.Value, r.Best, plain)
			}
			if kind.name == "counted" && r.Dropped > 0 {
				t.Errorf("%s: %+v dropped", name, r.DroppedBy)
			}
		}
	}
}

func runInMemory(t *testing.T, channels, shots int, shot func(rng *rand.Rand, state int) complex128) (*Summary, error) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	shape := Shape{Samples: 1, Channels: channels}
	prepared := drawRecords(rng, func(state int) complex128 { return shot(rng, state) }, shape, shots)
	_, s, err := Run(t.Context(), InMemory(shape, prepared[:]...), Options{})
	return s, err
}

func TestPhotonCountsAreOrdinaryShots(t *testing.T) {
	for _, means := range [][2]float64{{0.2, 20}, {1e-9, 100}, {0.05, 0.6}} {
		s, err := runInMemory(t, 1, 2000, func(rng *rand.Rand, state int) complex128 {
			return complex(distuv.Poisson{Lambda: means[state], Src: rng}.Rand(), 0)
		})
		if err != nil {
			t.Fatal(err)
		}
		var limit float64
		for count := range 200 {
			limit += max(0, distuv.Poisson{Lambda: means[1]}.Prob(float64(count))-distuv.Poisson{Lambda: means[0]}.Prob(float64(count)))
		}
		r := s.Results[0]
		wantWarnings(t, r)
		wantNear(t, "F", r.Filters[summary.Mixture].Fidelity, limit-1e-12)
		wantNear(t, "bright mean", &r.Levels[1].I, means[1])
	}
}

func TestALongTailGivesNoLeakageAndNoAdvice(t *testing.T) {
	s, err := runInMemory(t, 2, 2000, func(rng *rand.Rand, state int) complex128 {
		return gaussianNoise(rng) + complex(float64(state)*(2+3*rng.ExpFloat64()+3*rng.ExpFloat64()), 0)
	})
	if err != nil {
		t.Fatal(err)
	}
	r := s.Results[0]
	wantWarnings(t, r, summary.ModelMismatch)
	if r.Thermal != nil || r.ExcitedPrepError != nil || r.Budget != nil || fidelity(r, summary.Mixture) < 0.94 {
		t.Errorf("thermal %v, preparation %v, budget %v, F %.3f", r.Thermal, r.ExcitedPrepError, r.Budget, fidelity(r, summary.Mixture))
	}
}

func TestAThirdCloudBesideAStateIsLeakageAndCallsForNoMoreDrive(t *testing.T) {
	// In the second scene, other odd shots lie around the cloud, and one wide blob would cover them all.
	for _, c := range []struct {
		excited complex128
		odd     float64
	}{{2.5, 0}, {5 - 3i, 0.06}} {
		s, err := runInMemory(t, 2, 5000, func(rng *rand.Rand, state int) complex128 {
			switch u := rng.Float64(); {
			case state == 1:
				return c.excited + gaussianNoise(rng)
			case u < 0.12:
				return 3.8i + gaussianNoise(rng)
			case u < 0.12+c.odd:
				return complex(2+3*rng.Float64(), 0) + gaussianNoise(rng)
			}
			return gaussianNoise(rng)
		})
		if err != nil {
			t.Fatal(err)
		}
		r := s.Results[0]
		if r.Leakage == nil || math.Abs(r.Leakage.Share[0].Value-0.12) > 0.03+c.odd {
			t.Errorf("%v: leakage is %+v, want 12%% of the ground shots", c, r.Leakage)
		}
		if r.Budget != nil && strings.Contains(r.Budget.Advice, "more drive") {
			t.Error(r.Budget.Advice)
		}
	}
}

// With a hundred shots, the fit takes early decays for failed preparations in about a quarter of the runs.
func TestFewShotsGiveNoAdviceAgainstACauseThatIsNotThere(t *testing.T) {
	const runs, shots, separation, decayRate = 80, 100, 5, 0.15
	rng := rand.New(rand.NewPCG(3, 4))
	shape := Shape{Samples: 1, Channels: 2}
	wrong := 0
	for range runs {
		prepared := drawRecords(rng, func(state int) complex128 {
			lifetime := min(1, rng.ExpFloat64()/decayRate)
			return gaussianNoise(rng) + complex(separation*lifetime*float64(state), 0)
		}, shape, shots)
		_, s, err := Run(t.Context(), InMemory(shape, prepared[:]...), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if b := s.Results[0].Budget; b != nil && (strings.Contains(b.Advice, "preparation") || strings.Contains(b.Advice, "upward")) {
			wrong++
		}
	}
	if wrong > runs/10 {
		t.Errorf("%d of %d runs blame the preparation or upward jumps, where the qubit only decays", wrong, runs)
	}
}

func TestAveragesAreRefused(t *testing.T) {
	_, err := runInMemory(t, 2, 200, func(rng *rand.Rand, state int) complex128 {
		return gaussianNoise(rng) + complex(530*float64(state), 0)
	})
	if err == nil || !strings.Contains(err.Error(), "averages") {
		t.Errorf("got %v", err)
	}
}
