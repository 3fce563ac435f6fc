package hmm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"qreplay/calibrate/internal/simd"
)

// toy has flat records on uneven bins, a ringing cavity, and noise that is correlated in time and between I and Q.
func toy(size float64, steps, states int) (*Model, *mat.SymDense) {
	m := &Model{
		Edges: []int{0, 1, 2, 4, 7, 10}, Outputs: 2, CavityRate: 0.6, Detuning: []float64{-0.5, 0.3, 0}[:states], Repeat: 1,
		Jumps:  []Jump{{From: 1, To: 0, Rate: 0.08}, {From: 0, To: 1, Rate: 0.01}, {From: 2, To: 1, Rate: 0.15}}[:states],
		Ground: slices.Repeat([]float64{0.3, -0.2}, 5), Start: [][]float64{{0.9, 0.1}, {0.05, 0.95}},
	}
	for j := range m.Jumps {
		for k := range 5 * steps {
			m.Jumps[j].Steps = append(m.Jumps[j].Steps, float64(m.Edges[k/steps])+m.Width(k/steps)*float64(k%steps)/float64(steps))
		}
	}
	if states == 3 {
		m.Start, m.Doubles = [][]float64{{0.9, 0.09, 0.01}, {0.04, 0.95, 0.01}, {0.01, 0.09, 0.9}}, [][2]int{{SecondDecay, Decay}}
	}
	for _, level := range [][]float64{{0, 0}, {0.8 * size, 0.6 * size}, {-0.2 * size, size}}[:states] {
		m.Contrast = append(m.Contrast, slices.Repeat(level, 5))
	}
	noise := mat.NewSymDense(10, nil)
	for i := range 10 {
		for j := range 10 {
			value := 0.3 * math.Exp(-math.Abs(m.Middle(i/2)-m.Middle(j/2))/4) * []float64{1, 0.4}[(i+j)%2]
			if i == j {
				value += 1 / m.Width(i/2)
			}
			noise.SetSym(i, j, value)
		}
	}
	m.Noise = NewCovariance(10, mat.DenseCopyOf(noise).RawMatrix().Data)
	return m, noise
}

// path is a history in continuous time: states[k] holds until times[k], and the last to the end.
type path struct {
	states []int
	times  []float64
	weight float64
}

// record follows the cavity in small steps, and averages over each bin.
func (p path) record(m *Model) []float64 {
	const fine = 200
	mean, field, k := slices.Clone(m.Ground), m.ContrastAt(p.states[0], 0), 0
	for b := range m.Bins() {
		for n := m.Edges[b] * fine; n < m.Edges[b+1]*fine; n++ {
			for k < len(p.times) && (float64(n)+0.5)/fine > p.times[k] {
				k++
			}
			target, half := m.ContrastAt(p.states[k], 0), cmplx.Exp(-complex(m.CavityRate, m.Detuning[p.states[k]])/(2*fine))
			field = target + (field-target)*half
			mean[2*b], mean[2*b+1] = mean[2*b]+real(field)/(fine*m.Width(b)), mean[2*b+1]+imag(field)/(fine*m.Width(b))
			field = target + (field-target)*half
		}
	}
	return mean
}

// listPaths lists every history on a grid of jump times, with its probability given its first state.
func listPaths(m *Model, grid int) []path {
	var all []path
	step, length := m.Length()/float64(grid), m.Length()
	for state, jump := range []Jump{m.Jumps[Excitation], m.Jumps[Decay], m.Jumps[len(m.Jumps)-1]}[:m.States()] {
		all = append(all, path{[]int{state}, nil, math.Exp(-jump.Rate * length)})
		for u := step / 2; u < length; u += step {
			first, next := jump.Rate*math.Exp(-jump.Rate*u)*step, 0.0
			if state == 2 {
				next = m.Jumps[Decay].Rate
			}
			all = append(all, path{[]int{state, jump.To}, []float64{u}, first * math.Exp(-next*(length-u))})
			for v := u + step/2; v < length && next > 0; v += step {
				all = append(all, path{[]int{2, 1, 0}, []float64{u, v}, first * next * math.Exp(-next*(v-u)) * step})
			}
		}
	}
	return all
}

func draw(rng *rand.Rand, means [][]float64, noise *mat.SymDense) Tile {
	tile := Tile{make([]simd.Row, 10), simd.Lanes}
	for lane := range simd.Lanes {
		normal, _ := distmv.NewNormal(means[rng.IntN(len(means))], noise, rng)
		for i, x := range normal.Rand(nil) {
			tile.Features[i][lane] = float32(x)
		}
	}
	return tile
}

// compare checks the scorer's log-likelihood ratios and final states against a plain sum over the histories.
func compare(t *testing.T, scorer *Scorer, noise *mat.SymDense, all []path, means [][]float64, tolerance float64) {
	t.Helper()
	tile := draw(rand.New(rand.NewPCG(1, 2)), means, noise)
	m := scorer.model
	scores, final := scorer.NewScores(), make([]simd.Row, m.States())
	scorer.Score(scores, tile.Features)
	scorer.Final(final, scores, scorer.Initial(scores))
	normal, _ := distmv.NewNormal(make([]float64, 10), noise, nil)
	for lane := range simd.Lanes {
		x := tile.Shot(lane)
		base := normal.LogProb(floats.SubTo(make([]float64, 10), x, m.Ground))
		prepared, ends := make([]float64, m.Preparations()), make([]float64, m.States())
		for i, h := range all {
			likelihood := h.weight * math.Exp(normal.LogProb(floats.SubTo(make([]float64, 10), x, means[i]))-base)
			for p := range prepared {
				prepared[p] += m.Start[p][h.states[0]] * likelihood
				ends[h.states[len(h.states)-1]] += m.Start[p][h.states[0]] * likelihood
			}
		}
		for p, want := range prepared {
			if got := float64(scores.Prepared[p][lane]); math.Abs(got-math.Log(want)) > tolerance {
				t.Errorf("shot %d, preparation %d: log-likelihood %.5f, want %.5f", lane, p, got, math.Log(want))
			}
			if got, want := float64(final[p][lane]), ends[p]/floats.Sum(ends); math.Abs(got-want) > tolerance {
				t.Errorf("shot %d: ends in state %d with probability %.5f, want %.5f", lane, p, got, want)
			}
		}
	}
}

func TestScorerEqualsBruteForceOverItsHistories(t *testing.T) {
	m, noise := toy(3, 2, 2)
	s := NewScorer(m)
	var all []path
	var means [][]float64
	for i, prior := range s.priors(m) {
		const width = 0.02
		for place := -2 + width/2; place < 3; place += width {
			density := math.Exp(-(place-0.5)*(place-0.5)/(2*stepVariance)) / math.Sqrt(2*math.Pi*stepVariance)
			h := s.histories[i]
			all, means = append(all, path{states: []int{h.start, h.end}, weight: prior * density * width}), append(means, s.mean(h, place))
		}
	}
	compare(t, s, noise, all, means, 2e-4)
}

func TestScorerEqualsBruteForceInContinuousTime(t *testing.T) {
	for _, c := range []struct {
		states, grid int
		tolerance    float64
	}{{2, 400, 0.005}, {3, 50, 0.1}} {
		m, noise := toy(2, mostSteps, c.states)
		if c.states == 3 {
			m.Detuning[1] = m.Detuning[0] // The model adds the responses to two jumps, which is exact for one pole.
		}
		all := listPaths(m, c.grid)
		var means [][]float64
		for _, h := range all {
			means = append(means, h.record(m))
		}
		compare(t, NewScorer(m), noise, all, means, c.tolerance)
	}
}

func TestPriorsOfEachStartSumToOne(t *testing.T) {
	m, _ := toy(2, 2, 3)
	m.Doubles = append(m.Doubles, [2]int{Decay, Excitation}, [2]int{Excitation, Decay})
	c := m.catalogue()
	for state, f := range c.families {
		if sum := floats.Sum(c.priors(m)[f.stay:f.end]); math.Abs(sum-1) > 1e-12 {
			t.Errorf("the histories from state %d sum to %v", state, sum)
		}
	}
}

// A density that integrates to more than 1 would let a jump and its return outscore a qubit that never jumps.
func TestReturnsDoNotOutscoreAQuietQubit(t *testing.T) {
	m, noise := toy(30, 1, 2)
	tile := draw(rand.New(rand.NewPCG(3, 4)), [][]float64{path{states: []int{1}}.record(m)}, noise)
	without := logLikelihood(m, Shots{nil, {tile}})
	m.Doubles = [][2]int{{Decay, Excitation}, {Excitation, Decay}}
	if with := logLikelihood(m, Shots{nil, {tile}}); math.Abs(with-without) > 1 {
		t.Errorf("allowing returns moves the log-likelihood of quiet shots by %g", with-without)
	}
}

func TestRateGradientMatchesFiniteDifferences(t *testing.T) {
	m, noise := toy(2, 2, 3)
	rng := rand.New(rand.NewPCG(5, 6))
	var means [][]float64
	for _, h := range listPaths(m, 4) {
		means = append(means, h.record(m))
	}
	shots := Shots{{draw(rng, means, noise)}, {draw(rng, means, noise)}, {draw(rng, means, noise)}}
	gradient := expect(m, shots, passParts{rates: true}).rates.gradient
	for k, o := range m.odds() {
		const step = 0.01
		up, down := m.Clone(), m.Clone()
		o.scale(up, 1+step)
		o.scale(down, 1-step)
		if want := (logLikelihood(up, shots) - logLikelihood(down, shots)) / (2 * step); math.Abs(gradient[k]-want) > 0.01 {
			t.Errorf("odds %+v: gradient %.4f, want %.4f", o, gradient[k], want)
		}
	}
}
