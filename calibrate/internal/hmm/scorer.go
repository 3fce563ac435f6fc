package hmm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// stepVariance is the variance of a jump's place within its step, which is taken as Gaussian.
const stepVariance = 1.0 / 12

// Scorer is the Bayes filter: it sums a shot's likelihood over all histories, in the log domain.
//
// A template m has log-likelihood ℓ = m·C⁻¹(x − g) − ½·m·C⁻¹m. Along a segment from node a to node b, at squared
// distance Δ², ℓ is a parabola in the jump's place, so the integral over that place has the closed form
//
//	(ℓa + ℓb)/2 + Δ²/8 + ½·v·(ℓb − ℓa)²/(1 + vΔ²) − ½·log(1 + vΔ²),  v = stepVariance.
//
// Jump times are thus continuous, and no SNR is too high for the grid. A Scorer is safe for concurrent use.
//
// A general model is scored by its recursion instead.
type Scorer struct {
	model     *Model
	recursion *recursion // for a general model, which has none of the rest

	*catalogue
	templates [][]float64
	stays     *simd.Matrix // gives the log-likelihood of the nodes that never jump
	jumps     []jumpNodes
	segments  [][]simd.Segment // for each family
	pairs     [][]simd.Pair
	ends      []*simd.Matrix // for each family: history → final state
}

// jumpNodes is the range of the nodes of one jump.
type jumpNodes struct {
	from, first, end int
	// departures gives their log-likelihoods less that of staying in the state from. In white noise its weights
	// are zero before the jump, which saves a third of the products.
	departures *simd.Matrix
}

// NewScorer prepares a model for scoring. The model must not change afterwards.
func NewScorer(m *Model) *Scorer {
	if m.General != nil {
		return &Scorer{model: m, recursion: newRecursion(m, newLayout(m), m.Ground)}
	}
	s := &Scorer{model: m, catalogue: m.catalogue(), templates: m.templates()}
	white := cloneRows(s.templates)
	kernels, bias := make([]float64, 0, s.nodes*m.Features()), make([]float64, s.nodes)
	for j, w := range white {
		kernels = append(kernels, m.Noise.Whiten(w)...)
		kernel := m.Noise.kernelOf(kernels[j*len(w):])
		bias[j] = -floats.Dot(kernel, m.Ground) - floats.Dot(w, w)/2
	}
	s.splitKernels(kernels, bias)
	logPriors := s.logPriors(m)
	for _, f := range s.families {
		s.segments = append(s.segments, s.familySegments(f, white, logPriors))
		s.pairs = append(s.pairs, s.familyPairs(f, white, logPriors))
		ends := make([]float64, m.States()*(f.end-f.stay))
		for i, h := range s.histories[f.stay:f.end] {
			ends[h.end*(f.end-f.stay)+i] = 1
		}
		s.ends = append(s.ends, simd.NewMatrix(m.States(), f.end-f.stay, ends, nil))
	}
	return s
}

// splitKernels takes a kernel and a bias for each node.
func (s *Scorer) splitKernels(kernels, bias []float64) {
	m := s.model
	n, first := m.Features(), m.States()
	s.stays = simd.NewMatrix(first, n, flushed(kernels[:first*n]), bias)
	for _, jump := range m.Jumps {
		end := first + len(m.instants(jump)) - 1
		for node := first; node < end; node++ {
			floats.Sub(kernels[node*n:][:n], kernels[jump.From*n:][:n])
			bias[node] -= bias[jump.From]
		}
		departures := simd.NewMatrix(end-first, n, flushed(kernels[first*n:end*n]), bias[first:])
		s.jumps = append(s.jumps, jumpNodes{from: jump.From, first: first, end: end, departures: departures})
		first = end
	}
}

// flushed zeroes values whose float32 products would be subnormal, and so slow.
func flushed(values []float64) []float64 {
	for i, v := range values {
		if math.Abs(v) < 1e-18 {
			values[i] = 0
		}
	}
	return values
}

func (s *Scorer) familySegments(f family, white [][]float64, logPriors []float64) []simd.Segment {
	segments := make([]simd.Segment, 0, f.doubles-f.stay)
	for i := f.stay; i < f.doubles; i++ {
		h := s.histories[i]
		length := floats.Distance(white[h.from], white[h.to], 2)
		stretch := 1 + stepVariance*length*length
		segments = append(segments, simd.Segment{
			From: int32(h.from), To: int32(h.to), Curve: float32(stepVariance / (2 * stretch)),
			Bias: float32(logPriors[i] + length*length/8 - math.Log(stretch)/2),
		})
	}
	return segments
}

// Scores holds the outcome for one tile of shots, and the scratch space of one goroutine.
type Scores struct {
	// Prepared is the log-likelihood under each preparation, less that of a qubit that stays in the ground state.
	Prepared []simd.Row

	walker *walker // for a general model

	nodes     []simd.Row
	histories []simd.Row // times shares: the posterior within each family
	shares    []simd.Row
	// starts[p], times startShares[p], is the posterior of the starting state under preparation p.
	starts      [][]simd.Row
	startShares []simd.Row
	started     []simd.Row // the log-likelihood of each starting state
	initial     []simd.Row
	scratch     []simd.Row
	// These add the log-probability of each starting state: under each preparation, and under any of them.
	logStarts   []*simd.Matrix
	logAnyStart *simd.Matrix
}

// NewScores makes room for one goroutine's scores.
func (s *Scorer) NewScores() *Scores { return s.newScores(false) }

// newScores can make room for the sums that a general model's fit needs.
func (s *Scorer) newScores(forFit bool) *Scores {
	states, preparations := s.model.States(), s.model.Preparations()
	rows := func(n int) []simd.Row { return make([]simd.Row, n) }
	out := &Scores{
		Prepared: rows(preparations), shares: rows(states),
		startShares: rows(preparations), started: rows(states), initial: rows(states), scratch: rows(states),
	}
	if s.recursion != nil {
		out.walker = s.recursion.newWalker(forFit)
	} else {
		out.nodes, out.histories = rows(s.nodes), rows(len(s.histories))
	}
	anyStart := make([]float64, states)
	for _, start := range s.model.Start {
		out.starts = append(out.starts, rows(states))
		out.logStarts = append(out.logStarts, newLogAdder(start))
		floats.Add(anyStart, start)
	}
	out.logAnyStart = newLogAdder(anyStart)
	return out
}

// newLogAdder adds the logarithm of a probability to each row.
func newLogAdder(probabilities []float64) *simd.Matrix {
	logs := make([]float64, len(probabilities))
	for i, p := range probabilities {
		logs[i] = math.Log(max(p, 1e-300))
	}
	return simd.NewMatrix(len(logs), len(logs), identity(len(logs)), logs)
}

// Score scores a tile of features.
func (s *Scorer) Score(out *Scores, features []simd.Row) {
	if s.recursion != nil {
		out.walker.score(out.started, features)
	} else {
		s.scoreHistories(out, features)
	}
	for p, logStart := range out.logStarts {
		logStart.Apply(out.starts[p], out.started)
		simd.ExpSum(&out.Prepared[p], &out.startShares[p], out.starts[p])
	}
}

func (s *Scorer) scoreHistories(out *Scores, features []simd.Row) {
	s.stays.Apply(out.nodes, features)
	for _, jump := range s.jumps {
		nodes := out.nodes[jump.first:jump.end]
		jump.departures.Apply(nodes, features)
		simd.Shift(nodes, &out.nodes[jump.from])
	}
	for state, f := range s.families {
		simd.ScoreSegments(out.histories[f.stay:f.doubles], out.nodes, s.segments[state])
	}
	for state, f := range s.families {
		simd.ScorePairs(out.histories[f.doubles:f.end], out.histories, s.pairs[state])
	}
	for state, f := range s.families {
		simd.ExpSum(&out.started[state], &out.shares[state], out.histories[f.stay:f.end])
	}
}

// Initial gives the posterior of the state at the record's start when the preparation is unknown.
// The rows are valid until the next call on out.
func (s *Scorer) Initial(out *Scores) []simd.Row {
	var logSum, share simd.Row
	out.logAnyStart.Apply(out.initial, out.started)
	simd.ExpSum(&logSum, &share, out.initial)
	simd.Scale(out.initial, &share)
	return out.initial
}

// Final sets the posterior of the state at the record's end, given that of the start.
func (s *Scorer) Final(final []simd.Row, out *Scores, initial []simd.Row) {
	if s.recursion != nil {
		out.walker.final(final, initial)
		return
	}
	clear(final)
	ends := out.scratch[:len(final)]
	for state, f := range s.families {
		s.ends[state].Apply(ends, out.histories[f.stay:f.end])
		simd.Scale(ends, &out.shares[state])
		simd.Scale(ends, &initial[state])
		simd.Add(final, final, ends)
	}
}

// Leaked sets the probability that each shot is in a leaked level at some time, given the posterior of its start.
// A shot that leaks again after its return counts twice.
func (s *Scorer) Leaked(leaked *simd.Row, out *Scores, initial []simd.Row) {
	if s.recursion != nil {
		out.walker.leaked(leaked, initial)
		return
	}
	*leaked = initial[s.model.FirstLeaked()]
}
