package calibrate

import (
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/detector"
	"qreplay/fixtures"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// recording is each state's shots in memory, which a test can score by hand.
type recording struct {
	shape  Shape
	values [][]float64
}

func record(t *testing.T, s fixtures.Scene) recording {
	t.Helper()
	blocks, _ := simulate(t, s)
	format := blocks[0].Format
	r := recording{shape: Shape{Samples: format.Samples, Channels: format.Channels, Dt: s.Dt}}
	for _, block := range blocks {
		values := make([]float64, block.Len()*format.Values())
		shots.Decode(values, block.Data, format.Type)
		r.values = append(r.values, values)
	}
	return r
}

// madeUp is so many I/Q shots of each of two states: a signal in white noise of unit rms.
func madeUp(count, samples int, signal func(rng *rand.Rand, state int) func(n int) complex128) recording {
	rng := rand.New(rand.NewPCG(1, 2))
	r := recording{shape: Shape{Samples: samples, Channels: 2, Dt: 10e-9}, values: make([][]float64, 2)}
	for state := range r.values {
		for range count {
			at := signal(rng, state)
			for n := range samples {
				z := at(n)
				r.values[state] = append(r.values[state], real(z)+rng.NormFloat64(), imag(z)+rng.NormFloat64())
			}
		}
	}
	return r
}

func (r recording) run(t *testing.T, o Options) (*Entry, summary.Result) {
	t.Helper()
	calibration, s, err := Run(t.Context(), InMemory(r.shape, r.values...), o)
	if err != nil {
		t.Fatal(err)
	}
	return calibration.Entries()[0], s.Results[0]
}

// sums gives Σ (I·i + Q·q) for each shot of a state.
func (r recording) sums(state int, i, q []float64) (sums []float64) {
	for shot := range slices.Chunk(r.values[state], r.shape.Samples*r.shape.Channels) {
		var sum float64
		for k, value := range shot {
			sum += value * [][]float64{i, q}[k%r.shape.Channels][k/r.shape.Channels]
		}
		sums = append(sums, sum)
	}
	return sums
}

// fidelityOf is F for a rule that says whether a shot is excited.
func (r recording) fidelityOf(excited func(shot []float64) bool) float64 {
	var shares [2]float64
	for state := range shares {
		size := r.shape.Samples * r.shape.Channels
		for shot := range slices.Chunk(r.values[state], size) {
			if excited(shot) {
				shares[state] += float64(size) / float64(len(r.values[state]))
			}
		}
	}
	return shares[1] - shares[0]
}

func (r recording) fidelityAt(i, q []float64, threshold float64) float64 {
	var shares [2]float64
	for state := range shares {
		sums := r.sums(state, i, q)
		shares[state] = float64(floats.Count(func(sum float64) bool { return sum > threshold }, sums)) / float64(len(sums))
	}
	return shares[1] - shares[0]
}

// bestFidelity tries every threshold. The states have equal numbers of shots.
func (r recording) bestFidelity(i, q []float64) (best float64) {
	ground := slices.Sorted(slices.Values(r.sums(0, i, q)))
	for below, threshold := range slices.Sorted(slices.Values(r.sums(1, i, q))) {
		groundBelow, _ := slices.BinarySearch(ground, threshold)
		best = max(best, float64(groundBelow-below)/float64(len(ground)))
	}
	return best
}

// boxcarWeights are exp(i·phase) from one sample up to another, on a carrier in cycles a sample.
func boxcarWeights(samples, from, to int, phase, carrier float64) (i, q []float64) {
	i = make([]float64, samples)
	q = make([]float64, samples)
	for n := from; n < to; n++ {
		q[n], i[n] = math.Sincos(phase + 2*math.Pi*carrier*float64(n))
	}
	return i, q
}

func short(s *fixtures.Scene, _ *fixtures.Qubit) { s.Samples, s.Dt = 60, 24e-9 }

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5f, want %.5f ± %g", what, got, want, tolerance)
	}
}

func TestGivenWeightsScoreAsAPlainSumDoes(t *testing.T) {
	r := record(t, scene(t, "transmon", 4000, short))
	i, q := boxcarWeights(60, 7, 29, 0.9, 0)
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range i {
		i[n] += 0.3 * rng.NormFloat64() // so that they vary within the model's bins
	}
	threshold := 0.3*floats.Sum(r.sums(0, i, q))/4000 + 0.7*floats.Sum(r.sums(1, i, q))/4000
	var fineI, fineQ []float64
	for n := range i {
		fineI = append(fineI, -i[n], -i[n])
		fineQ = append(fineQ, -q[n], -q[n])
	}
	envelope, _ := boxcarWeights(60, 7, 29, 0, 0)
	entry, result := r.run(t, Options{Weights: []GivenWeights{{I: i, Q: q, Threshold: &threshold}, {I: fineI, Q: fineQ, Dt: 12e-9}, {I: envelope}}})

	wantClose(t, "F at the given threshold", fidelity(result, "given"), r.fidelityAt(i, q, threshold), 1e-9)
	wantClose(t, "the threshold", *result.Filters["given"].Threshold/threshold, 1, 1e-5)
	wantClose(t, "F at the best threshold", fidelity(result, "given_retuned"), r.bestFidelity(i, q), 0.005)
	wantClose(t, "F of the negated weights on a finer grid", fidelity(result, "given_2"), fidelity(result, "given_retuned"), 0.001)
	wantClose(t, "F of an envelope", fidelity(result, "given_3"), r.bestFidelity(boxcarWeights(60, 7, 29, 0.9, 0)), 0.005)
	change := result.Comparisons.Changes[0].Best
	wantClose(t, "the gain", change.Gain.Value, fidelity(result, result.Best)-fidelity(result, "given"), 1e-9)
	if !change.Better() || change.Baseline != "given" || change.Filter != result.Best {
		t.Errorf("the change is %+v, and the best filter %s", change, result.Best)
	}
	wantWarnings(t, result)
	back, err := entry.Weights("given")
	if err != nil || !floats.EqualApprox(back.I, i, 1e-5) || !floats.EqualApprox(back.Q, q, 1e-5) {
		t.Errorf("the calibration gives other weights back (%v)", err)
	}
}

func TestBasebandWeightsArePutOnTheCarrier(t *testing.T) {
	r := record(t, scene(t, "heterodyne", 2000, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Samples, s.Dt = 256, 4e-9 }))
	i, q := boxcarWeights(256, 45, 180, 2, 0)
	onCarrier, _ := boxcarWeights(256, 45, 180, 0.9, 62.1e6*4e-9)
	_, result := r.run(t, Options{Weights: []GivenWeights{{I: i, Q: q}, {I: onCarrier}}})
	for _, name := range []Filter{"given", "given_2"} {
		wantClose(t, string(name), fidelity(result, name), r.bestFidelity(onCarrier, nil), 0.006)
	}
	if !strings.Contains(result.Given[0].Assumed[0], "baseband") || result.Given[1].Assumed != nil {
		t.Errorf("assumed %+v", result.Given)
	}
}

// Weights that hold the carrier fix its phase, so only their real part counts on one channel.
func TestComplexWeightsOnOneChannelKeepTheirPhase(t *testing.T) {
	r := record(t, scene(t, "heterodyne", 1500, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Samples, s.Dt = 256, 4e-9 }))
	i, q := boxcarWeights(256, 45, 180, 0.9+1.2, 62.1e6*4e-9)
	_, result := r.run(t, Options{Weights: []GivenWeights{{I: i, Q: q}}})
	wantClose(t, "F", fidelity(result, "given"), r.bestFidelity(i, nil), 0.015)
	if m := result.Given[0].Mistake; m == nil || math.Abs(m.Turn+1.2) > 0.2 {
		t.Errorf("weights that are turned by 1.2 rad have the mistake %+v", m)
	}
}

func TestMistakesInWeightsAreNamed(t *testing.T) {
	r := record(t, scene(t, "transmon", 2000, short, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Pulse = []fixtures.Step{{Amplitude: 1}, {Time: 480e-9}} }))
	var all []GivenWeights
	for _, w := range []struct {
		from  int
		phase float64
	}{{7, 0.9}, {7, -0.9}, {22, 0.9}, {7, 2.1}} {
		i, q := boxcarWeights(60, w.from, w.from+20, w.phase, 0)
		all = append(all, GivenWeights{I: i, Q: q})
	}
	_, result := r.run(t, Options{Weights: all})
	wantWarnings(t, result, summary.WeightsMistaken, summary.WeightsMistaken, summary.WeightsMistaken)
	if m := result.Given[1].Mistake; m == nil || !m.Conjugate || m.DelaySamples != 0 || m.Turn != 0 {
		t.Errorf("conjugated weights have the mistake %+v", m)
	}
	if m := result.Given[2].Mistake; m == nil || m.Conjugate || m.DelaySamples < -18 || m.DelaySamples > -12 {
		t.Errorf("weights that are 15 samples late have the mistake %+v", m)
	}
	// The conjugate of these lies 0.14 rad from the readout axis, with the states exchanged, so either cure is right.
	if m := result.Given[3].Mistake; m == nil || !m.Conjugate && math.Abs(m.Turn+1.2) > 0.2 {
		t.Errorf("weights that are turned by 1.2 rad have the mistake %+v", m)
	}
}

func TestWrongFiltersAndWeightsAreRefused(t *testing.T) {
	traces := record(t, scene(t, "transmon", 50, short))
	integrated := record(t, scene(t, "integrated", 50))
	ramp := floats.Span(make([]float64, 40), 1, 2)
	for _, c := range []struct {
		shots recording
		o     Options
		want  string
	}{
		{traces, Options{Weights: []GivenWeights{{I: ramp}}}, "there are 40 weights, and the record has 60 samples"},
		{traces, Options{Weights: []GivenWeights{{I: ramp, Dt: 48e-9}}}, "reach from 0s to 1.92us, and the record's 60 samples from 0 to 1.44us"},
		{traces, Options{Weights: []GivenWeights{{I: make([]float64, 60)}}}, "every weight is zero"},
		{traces, Options{Weights: []GivenWeights{{I: []float64{math.NaN()}}}}, "not a finite number"},
		{integrated, Options{Weights: []GivenWeights{{I: ramp}}}, "integrated already"},
		{traces, Options{Filters: []Filter{"svm"}}, `no filter "svm"`},
		{traces, Options{Filters: []Filter{"given"}}, "needs weights"},
		{integrated, Options{Filters: []Filter{"boxcar"}}, "none of Options.Filters"},
	} {
		if _, _, err := Run(t.Context(), InMemory(c.shots.shape, c.shots.values...), c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error that says %q", err, c.want)
		}
	}
}

func TestLearnedFiltersFindNothingInShuffledLabels(t *testing.T) {
	r := record(t, scene(t, "transmon", 1600, short))
	all := slices.Collect(slices.Chunk(slices.Concat(r.values...), 120))
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	r.values = [][]float64{slices.Concat(all[:1600]...), slices.Concat(all[1600:]...)}
	_, result := r.run(t, Options{Filters: []Filter{"lda", "neural"}})
	if got := slices.Sorted(maps.Keys(result.Filters)); !slices.Equal(got, []Filter{"lda", "neural"}) || !result.Best.Learned() {
		t.Errorf("the filters are %v, and the best %s", got, result.Best)
	}
	for name, f := range result.Filters {
		wantNear(t, string(name), f.Fidelity, 0)
	}
}

// The state is whether the two halves of a record have the same sign, which neither a linear filter nor a jump can tell.
// Each half lies 2.5σ from zero, and the best rule errs when it misreads just one of them.
func TestNeuralJoinsWhereTheModelFails(t *testing.T) {
	r := madeUp(2000, 50, func(rng *rand.Rand, state int) func(int) complex128 {
		first := cmplx.Rect(float64(rng.IntN(2))-0.5, 0.5)
		return func(n int) complex128 { return first * complex(float64(1-2*state*(n/25)), 0) }
	})
	entry, result := r.run(t, Options{Workers: 1})
	if _, joined := result.Filters["neural"]; !joined {
		t.Fatalf("the neural filter did not join; the warnings are %v", result.Warnings)
	}
	misread := math.Erfc(2.5/math.Sqrt2) / 2
	wantClose(t, "F", fidelity(result, "neural"), 1-4*misread*(1-misread), 0.015)
	if result.Best != "neural" || entry.stored().Best != "neural" || result.Comparisons.Learned != nil && !result.Comparisons.Learned.Better() {
		t.Errorf("the best filter is %s, and the comparisons are %+v", result.Best, result.Comparisons)
	}
	if curve := result.Figures.Learning["neural"]; len(curve.Y) < 3 || curve.Y[0] <= curve.Y[len(curve.Y)-1] || !slices.IsSorted(curve.X) {
		t.Errorf("the learning curve %+v does not fall", curve)
	}
	other, _ := r.run(t, Options{Workers: 3, Filters: []Filter{AllFilters}})
	if !reflect.DeepEqual(detector.Of(entry.stored()).Others, detector.Of(other.stored()).Others) {
		t.Error("three workers, with neural on request, gave other filters")
	}
}

// A parametric oscillator starts with either sign, so the states have one mean, and a threshold gets half of the excited shots.
// The best rule thresholds the size of the sum, which lies 5σ from zero, at 2.64σ.
func TestSomeFilterReadsAParametricOscillator(t *testing.T) {
	r := madeUp(2000, 100, func(rng *rand.Rand, state int) func(int) complex128 {
		level := cmplx.Rect(float64(state)*(float64(rng.IntN(2))-0.5), 0.5)
		return func(int) complex128 { return level }
	})
	_, result := r.run(t, Options{})
	wantClose(t, "the best F", fidelity(result, result.Best), 1-math.Erfc(2.64/math.Sqrt2)-math.Erfc(2.36/math.Sqrt2)/2, 0.012)
}

// The excited state adds a faint beat of random phase to a step. The model's own checks pass, and only its residuals show the beat.
func TestNeuralJoinsWhereTheModelLeavesAFaintSignal(t *testing.T) {
	const samples, step, beat, period = 40, 0.4, 0.4, 20
	r := madeUp(4000, samples, func(rng *rand.Rand, state int) func(int) complex128 {
		phase := 2 * math.Pi * rng.Float64()
		return func(n int) complex128 {
			return complex(float64(state), 0) * (step + cmplx.Rect(beat, phase+2*math.Pi*float64(n)/period))
		}
	})
	// The exact likelihood ratio is averaged over a grid of the beat's phase.
	limit := r.fidelityOf(func(shot []float64) bool {
		const phases = 32
		var level, tone complex128
		for n := range samples {
			z := complex(shot[2*n], shot[2*n+1])
			level += z
			tone += z * cmplx.Rect(1, -2*math.Pi*float64(n)/period)
		}
		var ratio float64
		for k := range phases {
			matched := step*real(level) + real(tone*cmplx.Rect(beat, 2*math.Pi*float64(k)/phases))
			ratio += math.Exp(matched-samples*(step*step+beat*beat)/2) / phases
		}
		return ratio > 1
	})
	_, result := r.run(t, Options{})
	if result.Best != summary.Neural || !result.Comparisons.Learned.Better() || !warns(&result, summary.ModelMismatch) {
		t.Fatalf("the best filter is %s, and the warnings are %v", result.Best, result.Warnings)
	}
	wantClose(t, "F", fidelity(result, summary.Neural), limit, 0.02)
}

func TestNeuralStaysOutWhereTheModelHolds(t *testing.T) {
	for _, name := range []string{"transmon", "integrated"} {
		_, result := record(t, scene(t, name, 2000, short)).run(t, Options{})
		if _, joined := result.Filters[summary.Neural]; joined {
			t.Errorf("%s: the neural filter joined, with the warnings %v", name, result.Warnings)
		}
	}
}

// A slipped trigger turns a large feedthrough past the other state, so that the matched filter is far from the best weights.
func TestOptimalWeightsKeepUpWithLDAUnderJitter(t *testing.T) {
	r := madeUp(2000, 24, func(rng *rand.Rand, state int) func(int) complex128 {
		turn := cmplx.Rect(1, 0.8*float64(rng.IntN(3)/2))
		return func(n int) complex128 {
			filling := 1 - cmplx.Exp(complex(-0.2, 0.2*float64(2*state-1))*complex(float64(n), 0))
			return turn * (3 + 2*filling/complex(1, float64(1-2*state)))
		}
	})
	_, result := r.run(t, Options{Filters: []Filter{"matched", "optimal_linear", "lda"}})
	if optimal, lda := fidelity(result, summary.OptimalLinear), fidelity(result, summary.LDA); optimal < lda-0.015 {
		t.Errorf("optimal_linear reaches %.4f, and lda %.4f", optimal, lda)
	}
}

// Interference of 12 samples a period buries a weak step. Only bins far shorter than its period can cancel it.
func TestLDASeesWhatTheModelsBinsHide(t *testing.T) {
	const samples, step = 192, 0.35
	r := madeUp(2000, samples, func(rng *rand.Rand, state int) func(int) complex128 {
		spur := complex(rng.NormFloat64(), rng.NormFloat64()) * 10
		turn := 2 * math.Pi / 12.3 * (1 + 0.02*rng.NormFloat64())
		return func(n int) complex128 { return complex(step*float64(state), 0) + spur*cmplx.Rect(1, turn*float64(n)) }
	})
	entry, result := r.run(t, Options{Filters: []Filter{"lda", "matched"}, Tones: []float64{0}})
	if best := math.Erf(step * math.Sqrt(samples) / 2 / math.Sqrt2); fidelity(result, "lda") < best-0.015 || result.Best != "lda" {
		t.Errorf("lda reaches %.4f and matched %.4f; with no interference the best is %.4f", fidelity(result, "lda"), fidelity(result, "matched"), best)
	}
	w, err := entry.Weights("lda")
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "F of the exported weights", r.fidelityAt(w.I, w.Q, w.Threshold), fidelity(result, "lda"), 0.008)
}

func TestLearnedFiltersTellThreeStatesApartAfterSaving(t *testing.T) {
	for _, integrated := range []bool{false, true} {
		s := scene(t, "qutrit", 1000, short, func(s *fixtures.Scene, _ *fixtures.Qubit) { s.Integrated = integrated })
		r := record(t, s)
		i, q := boxcarWeights(r.shape.Samples, 0, min(30, r.shape.Samples), 0.9, 0)
		calibration, out, err := Run(t.Context(), InMemory(r.shape, r.values...), Options{Filters: []Filter{AllFilters}, Weights: []GivenWeights{{I: i, Q: q}}})
		if err != nil {
			t.Fatal(err)
		}
		path := t.TempDir() + "/calibration.json"
		if err := calibration.Save(path); err != nil {
			t.Fatal(err)
		}
		loaded, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		s.Seed++
		blocks, _ := simulate(t, s)
		names := []Filter{"given", "lda", "neural"}
		qubit := replay.Qubit{Detector: loaded.Entries()[0].stored().Detector, Task: replay.Task{Filters: names}}
		accounts, err := replay.Run(t.Context(), shots.InMemory(blocks), []replay.Qubit{qubit}, 1, func(shots.Range, *replay.Block) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		var fresh summary.Result
		accounts[0].Report(&fresh, replay.Setting{Units: shots.StoredUnits()})
		first := out.Results[0]
		for _, name := range names {
			wantClose(t, string(name)+" on fresh shots", fresh.Filters[name].Assignment.Value, first.Filters[first.Best].Assignment.Value, 0.025)
		}
	}
}
