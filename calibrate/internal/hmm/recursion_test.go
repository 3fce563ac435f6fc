package hmm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/calibrate/internal/simd"
)

// generalToy has two prepared levels and a leaked one, with a jump between every two of them.
func generalToy() (*Model, *mat.SymDense) {
	m, noise := toy(2.5, 1, 3)
	m.Start = [][]float64{{0.9, 0.09, 0.01}, {0.04, 0.93, 0.03}}
	m.Doubles, m.Jumps = nil, nil
	for i, levels := range [][2]int{{1, 0}, {0, 1}, {1, 2}, {2, 0}, {0, 2}, {2, 1}} {
		m.Jumps = append(m.Jumps, Jump{From: levels[0], To: levels[1], Rate: 0.3 / float64(i+1)})
	}
	m.General = &General{Drive: []float64{0, 0.3, 0.8, 1, 1}}
	return m, noise
}

// binChances is the exponential of the rate matrix in a bin.
func binChances(m *Model, b int) *mat.Dense {
	generator := mat.NewDense(m.States(), m.States(), nil)
	for _, jump := range m.Jumps {
		rate := jump.Rate
		if drive := m.General.Drive[b]; jump.Driven {
			rate = jump.Rate*drive + jump.Idle*(1-drive)
		}
		generator.Set(jump.From, jump.To, rate*m.Width(b))
		generator.Set(jump.From, jump.From, generator.At(jump.From, jump.From)-rate*m.Width(b))
	}
	var chances mat.Dense
	chances.Exp(generator)
	return &chances
}

// normal2 is the density of a circular Gaussian, with the given variance in each of I and Q.
func normal2(offset complex128, variance float64) float64 {
	return math.Exp(-squared(offset)/(2*variance)) / (2 * math.Pi * variance)
}

// binDensity is the density of a bin's value for a shot that enters it in one level and leaves it in another,
// behind an instant cavity and in white noise. A jump falls in any of some equal places.
func binDensity(m *Model, b int, x complex128, means []complex128, from, to, places int) float64 {
	g, noise := m.General, 1/m.Width(b)
	var calm float64
	for place := range places {
		before := (float64(place) + 0.5) / float64(places)
		gap := means[from] - means[to]
		blur := squared(gap) / float64(places*places) / 12 / 2
		variance := noise * (before*g.LevelNoise[from] + (1-before)*g.LevelNoise[to])
		calm += normal2(x-means[to]-complex(before, 0)*gap, variance+blur) / float64(places)
	}
	centre := (means[0] + means[1] + means[2]) / 3
	wide := noise * g.Bursts.variance(m.Width(b))
	for level, mean := range means {
		wide += (noise*g.LevelNoise[level] + squared(mean-centre)/2) / 3
	}
	chance := g.Bursts.chance(m.Width(b))
	return (1-chance)*calm + chance*normal2(x-centre, wide)
}

// pathSums adds up the paths of one shot, each with its probability and its likelihood.
type pathSums struct {
	prepared, ends []float64
	leaks          float64
}

// sumAllPaths visits every sequence of levels at the bins' edges, for a signal that is multiplied by a factor.
func (s *pathSums) sumAllPaths(m *Model, l *layout, shot []float64, factor complex128, share float64) {
	const leaked = 2
	pivot := complex(m.General.Jitter.Pivot[0], m.General.Jitter.Pivot[1])
	var means []complex128
	for level := range m.States() {
		means = append(means, pivot+factor*(complex(m.Ground[0], m.Ground[1])+m.ContrastAt(level, 0)-pivot))
	}
	steps := make([]*mat.Dense, m.Bins())
	for b := range steps {
		steps[b] = binChances(m, b)
		steps[b].Apply(func(from, to int, chance float64) float64 {
			places := 1
			if from != to {
				places = l.births[slices.IndexFunc(m.Jumps, func(jump Jump) bool { return jump.From == from && jump.To == to })][b].places
			}
			return chance * binDensity(m, b, complex(shot[2*b], shot[2*b+1]), means, from, to, places)
		}, steps[b])
	}
	var follow func(levels []int, weight float64)
	follow = func(levels []int, weight float64) {
		b := len(levels) - 1
		if b < m.Bins() {
			for to := range m.States() {
				follow(append(levels, to), weight*steps[b].At(levels[b], to))
			}
			return
		}
		for p, start := range m.Start {
			s.prepared[p] += start[levels[0]] * weight
			s.ends[levels[b]] += start[levels[0]] * weight
			for i, level := range levels {
				if level == leaked && (i == 0 || levels[i-1] != leaked) {
					s.leaks += start[levels[0]] * weight
				}
			}
		}
	}
	for start := range m.States() {
		follow([]int{start}, share)
	}
}

func TestRecursionEqualsTheSumOverAllPaths(t *testing.T) {
	const tolerance = 2e-4
	m, noise := generalToy()
	m.CavityRate = 1e9
	m.Noise = diagonalCovariance([]float64{1, 1, 1, 1, 0.5, 0.5, 1.0 / 3, 1.0 / 3, 1.0 / 3, 1.0 / 3})
	m.Jumps[Decay].Driven, m.Jumps[Decay].Idle = true, 0.05
	g := m.General
	g.LevelNoise = []float64{1, 1.5, 0.8}
	g.Bursts = &Bursts{Rate: 0.01, Length: 2, Power: 20}
	g.Jitter = &Jitter{
		Pivot: [2]float64{-1, 0.5},
		Phase: Grid{Values: []float64{-0.3, 0, 0.2}, Shares: []float64{0.2, 0.5, 0.3}},
		Gain:  Grid{Values: []float64{-0.1, 0.1}, Shares: []float64{0.4, 0.6}},
	}
	var means [][]float64
	for _, states := range [][]int{{0, 0, 0}, {1, 1, 1}, {1, 0, 1}, {1, 2, 0}, {2, 1, 0}} {
		means = append(means, path{states: states, times: []float64{1.5, 6}}.record(m))
	}
	noise.ScaleSym(2, noise)
	tile := draw(rand.New(rand.NewPCG(1, 2)), means, noise)

	scorer := NewScorer(m)
	scores, final, leaked := scorer.NewScores(), make([]simd.Row, m.States()), simd.Row{}
	scorer.Score(scores, tile.Features)
	scorer.Final(final, scores, scorer.Initial(scores))
	scorer.Leaked(&leaked, scores, scorer.Initial(scores))
	for lane := range simd.Lanes {
		shot, sums := tile.Shot(lane), pathSums{prepared: make([]float64, 2), ends: make([]float64, 3)}
		for i, phase := range g.Jitter.Phase.Values {
			for j, gain := range g.Jitter.Gain.Values {
				sums.sumAllPaths(m, scorer.recursion.layout, shot, cmplx.Rect(1+gain, phase), g.Jitter.Phase.Shares[i]*g.Jitter.Gain.Shares[j])
			}
		}
		check := func(what string, got float32, want float64) {
			if !(math.Abs(float64(got)-want) < tolerance) {
				t.Errorf("shot %d: %s is %.5f, want %.5f", lane, what, got, want)
			}
		}
		stays := 1.0
		for b := range m.Bins() {
			stays *= normal2(complex(shot[2*b]-m.Ground[0], shot[2*b+1]-m.Ground[1]), 1/m.Width(b))
		}
		for p, likelihood := range sums.prepared {
			check("a preparation's log-likelihood", scores.Prepared[p][lane], math.Log(likelihood/stays))
		}
		total := floats.Sum(sums.prepared)
		for level, likelihood := range sums.ends {
			check("the chance of a final level", final[level][lane], likelihood/total)
		}
		check("the number of leaks", leaked[lane], sums.leaks/total)
	}
}

// With jumps so rare that none comes twice, a fine lattice that forgets nothing is exact in continuous time.
func TestRecursionFollowsARingingCavityInCorrelatedNoise(t *testing.T) {
	m, noise := toy(4, 1, 2)
	m.Jumps[Decay].Rate, m.Jumps[Excitation].Rate = 2e-4, 1e-4
	m.General = &General{Drive: make([]float64, m.Bins())}
	fine := &layout{births: make([][]birth, len(m.Jumps))}
	for j := range m.Jumps {
		for b := range m.Bins() {
			fine.births[j] = append(fine.births[j], birth{places: 64, memory: m.Bins() - 1 - b})
		}
	}
	fine.listCells(m)
	all := listPaths(m, 400)
	var means [][]float64
	for _, h := range all {
		means = append(means, h.record(m))
	}
	compare(t, &Scorer{model: m, recursion: newRecursion(m, fine, m.Ground)}, noise, all, means, 0.005)
}
