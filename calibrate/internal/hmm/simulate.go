package hmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/calibrate/internal/simd"
)

// simulation makes shots from a general model, a tile at a time, and counts the Bayes filter's errors on them.
type simulation struct {
	model     *Model
	scorer    *Scorer
	scores    *Scores
	threshold float64
	colour    *simd.Matrix
	// Noise, bursts and the rest each have their own random numbers, so that two models that differ in one share the others.
	normals        []float32
	noise, bursts  *rand.Rand
	counts         *rand.Rand
	means, white   []simd.Row
	features       []simd.Row
	lanes          []drawn
	errs           Errors
	squaredWeights float64
}

// simulateErrors gives the errors of a general model's Bayes filter, on about the given number of shots.
func simulateErrors(m *Model, threshold float64, shots int) Errors {
	// A shot that stays is seldom called wrongly, so fewer of those are needed.
	const stayEffort = 0.4
	s, d := newSimulation(m, threshold), newDrawer(m)
	stays, jumps := d.shareDraws(0, 1, shots, stayEffort)
	for start := range m.States() {
		s.restart(2 * start)
		for i := range stays[start] {
			s.add(d.stay(start, d.pickPose(i), d.stays(start)/float64(stays[start])))
		}
		s.restart(2*start + 1)
		for i := range jumps[start] {
			s.add(d.jump(start, i, jumps[start]))
		}
	}
	s.judge()
	s.errs.StdErr = math.Sqrt(s.squaredWeights)
	return s.errs
}

func newSimulation(m *Model, threshold float64) *simulation {
	n := m.Features()
	s := &simulation{
		model: m, scorer: NewScorer(m), threshold: threshold, colour: simd.NewMatrix(n, n, flushed(slices.Clone(m.Noise.factor)), m.Ground),
		means: make([]simd.Row, n), white: make([]simd.Row, n), features: make([]simd.Row, n), normals: normalTable(),
	}
	if scatter := m.General.Scatter; scatter != nil {
		s.features = make([]simd.Row, scatter.FirstRow+m.Bins())
	}
	s.scores = s.scorer.NewScores()
	return s
}

// normalTable holds Gaussian numbers in pairs of opposite sign, half a table apart. A shot's noise is a run of them.
var normalTable = sync.OnceValue(func() []float32 {
	const half = 1 << 16
	random, table := rand.New(rand.NewPCG(7, 8)), make([]float32, 2*half)
	for i := range half {
		table[i] = float32(random.NormFloat64())
		table[half+i] = -table[i]
	}
	return table
})

func (s *simulation) restart(stratum int) {
	stream := func(k uint64) *rand.Rand { return rand.New(rand.NewPCG(k, uint64(stratum))) }
	s.noise, s.bursts, s.counts = stream(1), stream(2), stream(3)
}

// add puts a history and its noise in the next lane.
func (s *simulation) add(h *drawn) {
	m, g, lane := s.model, s.model.General, len(s.lanes)
	s.lanes = append(s.lanes, *h)
	for i, mean := range h.mean {
		s.means[i][lane] = float32(mean)
	}
	if g.Counts != nil {
		s.addCounts(lane, h.mean)
	} else {
		s.addNoise(lane, h)
	}
	for b := 0; b < m.Bins() && g.Scatter != nil; b++ {
		// The cube root of a gamma variable is nearly Gaussian (Wilson and Hilferty).
		variance := 1 / (9 * max(g.Scatter.Shape[b], 0.5))
		root := max(0, 1-variance+math.Sqrt(variance)*s.counts.NormFloat64())
		s.features[g.Scatter.FirstRow+b][lane] = float32(g.Scatter.Mean[b] * h.average(b, g.Scatter.Ratios) * root * root * root)
	}
	if len(s.lanes) == simd.Lanes {
		s.judge()
	}
}

func (s *simulation) addNoise(lane int, h *drawn) {
	m, g := s.model, s.model.General
	normals := s.normals[s.noise.IntN(len(s.normals)-m.Features()):]
	for b := range m.Bins() {
		variance := h.average(b, g.LevelNoise)
		if g.Bursts != nil && s.bursts.Float64() < g.Bursts.chance(m.Width(b)) {
			variance += g.Bursts.variance(m.Width(b))
		}
		for i := b * m.Outputs; i < (b+1)*m.Outputs; i++ {
			s.white[i][lane] = float32(math.Sqrt(variance)) * normals[i]
		}
	}
}

func (s *simulation) addCounts(lane int, mean []float64) {
	m, counts := s.model, s.model.General.Counts
	for b, contrast := range mean {
		expected := max(leastCounts, counts.perSample(m.Ground[b]+contrast)) * m.Width(b)
		photons := distuv.Poisson{Lambda: expected, Src: s.counts}.Rand()
		s.means[b][lane] = float32(counts.feature(photons/m.Width(b)) - m.Ground[b])
	}
}

// judge counts the errors in the lanes that are filled. Each shot stands for both preparations, by their chances of its start.
func (s *simulation) judge() {
	m, n := s.model, s.model.Features()
	s.colour.Apply(s.features, s.white)
	simd.Add(s.features[:n], s.features, s.means)
	s.scorer.Score(s.scores, s.features)
	for lane, h := range s.lanes {
		logOdds := float64(s.scores.Prepared[1][lane] - s.scores.Prepared[0][lane])
		wrong := 1 // the preparation for which the call is wrong
		if logOdds > s.threshold {
			wrong = 0
		}
		weight := h.weight * m.Start[wrong][h.start]
		*s.errs.generalCause(m, wrong, &h) += weight
		s.errs.Doubt += h.weight * (m.Start[0][h.start] + m.Start[1][h.start]) / (1 + math.Exp(math.Abs(logOdds)))
		s.squaredWeights += weight * weight
	}
	s.lanes = s.lanes[:0]
}

// generalCause goes by a shot's start, and then by its first jump. A blip that is missed counts as overlap.
func (e *Errors) generalCause(m *Model, preparation int, h *drawn) *float64 {
	switch {
	case h.start >= m.FirstLeaked():
		return &e.Leakage
	case h.start != preparation:
		return &e.Preparation
	case h.firstJump < 0:
		return &e.Overlap
	}
	switch jump := m.Jumps[h.firstJump]; {
	case jump.To >= m.FirstLeaked():
		return &e.Leakage
	case jump.From == 0:
		return &e.Excitation
	case jump.To < jump.From:
		return &e.Decay
	}
	return &e.Overlap
}
