package learned

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// draw makes so many shots of each state.
func draw(seed uint64, states, count int, shot func(rng *rand.Rand, state int) []float64) hmm.Shots {
	rng := rand.New(rand.NewPCG(seed, 0))
	shots := make(hmm.Shots, states)
	for state := range shots {
		for range count {
			values := shot(rng, state)
			rows := make([]simd.Row, len(values))
			for j, v := range values {
				rows[j][0] = float32(v)
			}
			shots[state].Append(rows, 0)
		}
	}
	return shots
}

func evenGrid(bins, outputs int) Grid {
	return Grid{Edges: Refine([]int{0, bins}, bins), Outputs: outputs}
}

// correlated is a step of 0.6 halfway along 30 bins, under white noise and an offset of rms 3 that all bins share.
func correlated(rng *rand.Rand, state int) []float64 {
	values := make([]float64, 30)
	shared := 3 * rng.NormFloat64()
	for j := range values {
		values[j] = 100 + shared + rng.NormFloat64() + 0.6*float64(state*(j/15))
	}
	return values
}

// accuracy is the share of shots whose own state has the greatest output.
func accuracy(n *Network, shots hmm.Shots) float64 {
	evaluator := n.NewEvaluator()
	var right float64
	for state, tiles := range shots {
		for _, tile := range tiles {
			outputs := hmm.Tile{Features: evaluator.Apply(tile.Features)}
			for lane := range tile.Count {
				if floats.MaxIdx(outputs.Shot(lane)) == state {
					right++
				}
			}
		}
	}
	return right / floats.Sum(shots.Counts())
}

func train(t testing.TB, shots hmm.Shots, grid Grid) *Network {
	t.Helper()
	n, err := TrainNetwork(t.Context(), shots, grid)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestRefineKeepsEdgesAndBoundsWidths(t *testing.T) {
	if got, want := Refine([]int{0, 1, 3, 13, 20}, 5), []int{0, 1, 3, 6, 9, 13, 16, 20}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMomentsMatchGonum(t *testing.T) {
	tiles := draw(1, 1, 333, correlated)[0]
	table := mat.NewDense(333, 30, nil)
	for i := range 333 {
		table.SetRow(i, tiles[i/simd.Lanes].Shot(i%simd.Lanes))
	}
	var want mat.SymDense
	stat.CovarianceMatrix(&want, table, nil)
	want.ScaleSym(332.0/333, &want)
	got := joined(momentsOf(tiles[:2], 30), momentsOf(tiles[2:], 30))
	if !mat.EqualApprox(mat.NewSymDense(30, got.covariance), &want, 1e-4) {
		t.Error("the covariances differ")
	}
}

// By Sherman and Morrison the best separation is 0.6·√(15 − 15²·9/(1 + 30·9)). The matched filter reaches 0.2.
func TestDiscriminantCancelsCorrelatedNoise(t *testing.T) {
	d := FitDiscriminant(draw(1, 2, 4000, correlated), evenGrid(30, 1))
	want := 0.6 * math.Sqrt(15-15*15*9.0/271)
	spread := math.Sqrt(floats.Dot(d.Kernel, d.Kernel) + 9*math.Pow(floats.Sum(d.Kernel), 2))
	if got := 0.6 * floats.Sum(d.Kernel[15:]) / spread; got < 0.99*want {
		t.Errorf("the kernel separates the states by %.3f, and the best by %.3f", got, want)
	}
	if math.Abs(spread-1) > 0.03 || math.Abs(d.Separation-want) > 0.1 {
		t.Errorf("the spread is %.3f, want 1; the held-out separation is %.3f, want %.3f", spread, d.Separation, want)
	}
}

func TestDegenerateShotsGiveFiniteFilters(t *testing.T) {
	for name, shot := range map[string]func(*rand.Rand, int) []float64{
		"no noise": func(_ *rand.Rand, state int) []float64 { return []float64{0, float64(state), float64(state), 7} },
		"copied feature": func(rng *rand.Rand, state int) []float64 {
			return slices.Repeat([]float64{rng.Float64() + 9*float64(state)}, 4)
		},
	} {
		shots := draw(1, 2, 3, shot)
		kernel := FitDiscriminant(shots, evenGrid(2, 2)).Kernel
		if !(slices.Max(shots[0].Project(nil, kernel)) < slices.Min(shots[1].Project(nil, kernel))) {
			t.Errorf("%s: the kernel %v does not separate the states", name, kernel)
		}
		if got := accuracy(train(t, draw(1, 2, 40, shot), evenGrid(2, 2)), shots); got != 1 {
			t.Errorf("%s: the network's accuracy is %g", name, got)
		}
	}
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	shots := draw(2, 3, 41, func(rng *rand.Rand, state int) []float64 { return correlated(rng, state)[12:18] })
	tr := newTrainer(shots, Grid{Edges: []int{0, 1, 4, 6}, Outputs: 2})
	objective := func() float64 {
		tr.load(tr.parameters)
		total := tr.loss(shots)
		for k := range tr.layers() {
			weights, _ := tr.layer(tr.parameters, k)
			if k > 0 {
				total += laterLayerDecay / tr.perState * floats.Dot(weights, weights) / 2
				continue
			}
			total += firstLayerDecay / tr.perState * floats.Dot(weights, weights) / 2
			for row := range slices.Chunk(weights, 6) {
				densities := floats.MulTo(make([]float64, 6), row, tr.roughness.densities)
				total += smoothness / tr.perState * math.Pow(floats.Distance(densities[2:], densities[:4], 2), 2) / 2
			}
		}
		return total
	}
	objective()
	tr.gradient(tr.slope, tr.draw())
	tr.addPriors()
	const step = 2e-3
	differences := make([]float64, len(tr.parameters))
	for i := range differences {
		tr.parameters[i] += step
		above := objective()
		tr.parameters[i] -= 2 * step
		differences[i] = (above - objective()) / (2 * step)
		tr.parameters[i] += step
	}
	// The sums are float32, and a step may cross the kink of an activation.
	if worst := floats.Distance(differences, tr.slope, math.Inf(1)); worst > 5e-3 {
		t.Errorf("a derivative is off by %.2g", worst)
	}
}

// Two round clouds about one centre, of rms 1 and 3, are best parted by the circle r² = 2·ln 9/(1 − 1/9).
func TestNetworkDrawsACurvedBoundary(t *testing.T) {
	shot := func(rng *rand.Rand, state int) []float64 {
		rms := float64(1 + 2*state)
		return []float64{5 + rms*rng.NormFloat64(), rms * rng.NormFloat64()}
	}
	shots := draw(1, 2, 3000, shot)
	n := train(t, shots, evenGrid(1, 2))
	square := 2 * math.Log(9) * 9 / 8
	want := (1 - math.Exp(-square/2) + math.Exp(-square/18)) / 2
	if got := accuracy(n, draw(2, 2, 20_000, shot)); math.Abs(got-want) > 0.007 {
		t.Errorf("the accuracy is %.4f, and the best possible %.4f", got, want)
	}
	if !reflect.DeepEqual(n, train(t, shots, evenGrid(1, 2))) {
		t.Error("the same shots gave another network")
	}
	if n.Validate(2, 2) != nil || n.Validate(3, 2) == nil || n.Validate(2, 3) == nil {
		t.Error("the network must be valid for two features and two states only")
	}
}

// Every state counts alike, however many shots it has.
func TestNetworkIgnoresUnequalCounts(t *testing.T) {
	shot := func(rng *rand.Rand, state int) []float64 { return []float64{2*float64(state) + rng.NormFloat64()} }
	shots := draw(1, 3, 6000, shot)
	shots[1] = shots[1][:20]
	want := 1 - 4.0/3*math.Erfc(1/math.Sqrt2)/2
	if got := accuracy(train(t, shots, evenGrid(1, 1)), draw(2, 3, 10_000, shot)); math.Abs(got-want) > 0.01 {
		t.Errorf("the accuracy is %.4f, and the best possible %.4f", got, want)
	}
}

// The states lie 2σ apart in one feature, which gives the log-odds. The excited state may also have a tone of random phase
// in the others, which those ignore.
func TestResidualsShowOnlyWhatTheLogOddsMiss(t *testing.T) {
	const features = 24
	test := func(seed uint64, count int, tone float64) ScoreTest {
		shots := draw(seed, 2, count, func(rng *rand.Rand, state int) []float64 {
			values := []float64{2*float64(state) + rng.NormFloat64()}
			phase := 2 * math.Pi * rng.Float64()
			for j := 1; j < features; j++ {
				values = append(values, 50+rng.NormFloat64()+tone*float64(state)*math.Cos(phase+float64(j)))
			}
			return values
		})
		var logOdds [2][]float32
		for state := range logOdds {
			for _, x := range shots[state].Project(nil, []float64{1}) {
				logOdds[state] = append(logOdds[state], 2*x-2)
			}
		}
		return ScoreResiduals(shots, logOdds, evenGrid(features, 1))
	}
	var chance []float64
	for seed := range uint64(40) {
		chance = append(chance, test(seed, 500, 0).Z)
	}
	if mean, spread := stat.MeanStdDev(chance, nil); math.Abs(mean) > 0.5 || math.Abs(spread-1) > 0.35 {
		t.Errorf("right log-odds give %.2f ± %.2f, want 0 ± 1", mean, spread)
	}
	if got := test(1, 5000, 0); got.Share > 0.003 {
		t.Errorf("right log-odds give %+v", got)
	}
	if got := test(1, 5000, 0.4); got.Z < 8 || got.Share < 0.02 {
		t.Errorf("log-odds that miss a tone give %+v", got)
	}
}

func TestTrainingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := TrainNetwork(ctx, draw(1, 2, 50, correlated), evenGrid(30, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

func BenchmarkFitDiscriminant(b *testing.B) {
	shots := draw(1, 2, 10_000, correlated)
	for b.Loop() {
		FitDiscriminant(shots, evenGrid(15, 2))
	}
}

func BenchmarkTrainNetwork(b *testing.B) {
	shots := draw(1, 2, 10_000, correlated)
	for b.Loop() {
		train(b, shots, evenGrid(15, 2))
	}
}
