package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
)

// A fit starts from these numbers of jumps in a record.
const usualDecays, usualExcitations = 0.15, 0.01

// blank is a model with the front end's bins, the usual rates, and no records yet.
func blank(front *features.FrontEnd, states int) *Model {
	m := &Model{
		Edges: front.Edges, Outputs: front.Outputs(), Mixing: front.Mixing(), Repeat: 1,
		Ground: make([]float64, front.Features()), Detuning: make([]float64, states),
	}
	steps := m.binSteps()
	m.Jumps = []Jump{{From: 1, To: 0, Rate: usualDecays / m.Length(), Steps: steps}, {From: 0, To: 1, Rate: usualExcitations / m.Length(), Steps: steps}}
	for state := range states {
		m.Contrast = append(m.Contrast, make([]float64, m.Features()))
		m.Start = append(m.Start, slices.Repeat([]float64{0.01}, states))
		m.Start[state][state] = 1 - 0.01*float64(states-1)
		if state > Excitation {
			m.Jumps = append(m.Jumps, Jump{From: state, To: state - 1, Rate: 0.3 / m.Length(), Steps: steps})
			m.Doubles = append(m.Doubles, [2]int{state, Decay})
		}
	}
	return m
}

// Plain describes shots by their plain means and the ground shots' noise, as if no qubit ever jumped.
// It serves the filters that need no model.
func Plain(front *features.FrontEnd, shots Shots) *Model {
	m, _, _ := plainMeans(front, shots)
	return m
}

func plainMeans(front *features.FrontEnd, shots Shots) (m *Model, means, counts [][]float64) {
	m, shots = blank(front, len(shots)), shots.Leading(front.Features())
	for _, tiles := range shots {
		means, counts = append(means, tiles.Mean()), append(counts, slices.Repeat([]float64{float64(tiles.Len())}, m.Bins()))
	}
	m.Noise = groundNoise(m, shots.Thinned(2048)[0], floats.SubTo(make([]float64, m.Features()), means[1], means[0]))
	m.setMeans(means, counts, make([]float64, m.States()))
	m.CavityRate = 1 / m.riseTime()
	return m, means, counts
}

// firstGuess is Plain with the decay taken out of each excited state's mean.
func firstGuess(front *features.FrontEnd, shots Shots) (m *Model, stiffness []float64) {
	m, means, counts := plainMeans(front, shots)
	below := slices.Clone(means[0])
	for state := 1; state < m.States(); state++ {
		plain := slices.Clone(means[state])
		left := guessSurvival(m, shots.Thinned(2048)[state], plain, below)
		for i := range plain {
			share := max(1e-3, left.at(m.Middle(i/m.Outputs)))
			means[state][i] = below[i] + (plain[i]-below[i])/share
			counts[state][i/m.Outputs] = float64(shots[state].Len()) * share * share
		}
		below = plain
		m.Jumps[[]int{1: Decay, 2: SecondDecay}[state]].Rate = left.rate
		odds{jump: -1, preparation: state, state: state - 1}.scale(m, (1-left.at(0))/m.Start[state][state-1])
	}
	stiffness = make([]float64, m.States())
	m.setMeans(means, counts, stiffness)
	return m, stiffness
}

// beyondSigma is about the share of a Gaussian that lies over 1σ to one side.
const beyondSigma = 1.0 / 6

// groundNoise leaves out the ground shots that look excited, which would pass for slow noise.
func groundNoise(m *Model, ground Tiles, contrast []float64) *Covariance {
	const leastShots = 30
	kernel := slices.Clone(contrast)
	for i := range kernel {
		kernel[i] *= m.Width(i / m.Outputs)
	}
	scores := ground.Project(nil, kernel)
	if len(scores) >= leastShots {
		reordered := slices.Clone(scores)
		median, lowSide := iq.Median(reordered), iq.Quantile(reordered, beyondSigma)
		ground = ground.Where(func(shot int) bool { return scores[shot] <= median+3*(median-lowSide) })
	}
	n, mean := m.Features(), ground.Mean()
	floats.Scale(-1, mean)
	negated, outer := broadcast(mean), newSymmetricSum(n)
	for _, tile := range ground {
		left, right := outer.next()
		mask := tile.mask()
		simd.Add(left, tile.Features, negated)
		simd.Scale(left, &mask)
		copy(right, left)
	}
	free := float64(max(1, ground.Len()-1))
	sample := outer.total()
	floats.Scale(1/free, sample)
	// A floor far below the contrast keeps noiseless or discrete records from giving a singular covariance.
	addFloor(m, sample, contrast)
	fitter := newNoiseFitter(m)
	if noise, _ := fitter.fit(sample, free); noise != nil {
		return noise
	}
	return NewCovariance(n, identity(n))
}

func addFloor(m *Model, sample, contrast []float64) {
	peak := floats.Norm(contrast, math.Inf(1))
	for i := range contrast {
		sample[i*len(contrast)+i] += 1e-6 * peak * peak / m.Width(i/m.Outputs)
	}
}

func identity(n int) []float64 {
	matrix := make([]float64, n*n)
	for i := range n {
		matrix[i*n+i] = 1
	}
	return matrix
}

// crossing is the first time at which the excited contrast passes a share of its peak.
func (m *Model) crossing(share float64) float64 {
	sizes := make([]float64, m.Bins())
	for b := range sizes {
		sizes[b] = cmplx.Abs(m.signalAt(b))
	}
	level := share * slices.Max(sizes)
	b := slices.IndexFunc(sizes, func(size float64) bool { return size >= level })
	if b <= 0 {
		return 0
	}
	return m.Middle(b-1) + (m.Middle(b)-m.Middle(b-1))*(level-sizes[b-1])/(sizes[b]-sizes[b-1])
}

// riseTime guesses the cavity's response time from the ring-up.
func (m *Model) riseTime() float64 { return max(0.3, m.crossing(0.7)-m.crossing(0.2)) }

// searchCavity tries a grid of responses, since with a ringing cavity the likelihood has several maxima.
func (f *fitter) searchCavity() {
	few := f.shots.Thinned(512)
	best := logLikelihood(f.model, few)
	try := func(change func(*Model)) {
		m := f.model.Clone()
		change(m)
		if l := logLikelihood(m, few); l > best+2 {
			f.model, best = m, l
		}
	}
	turns := func() {
		rate := f.model.CavityRate
		for state := 0; f.model.Outputs == 2 && state < f.model.Preparations()-1; state++ {
			for _, turn := range []float64{-2.5, -1.2, -0.5, 0.5, 1.2, 2.5} {
				try(func(m *Model) { m.Detuning[state] = turn * rate })
			}
		}
	}
	turns()
	rate, detuning := f.model.CavityRate, f.model.Detuning[0]
	for _, factor := range []float64{0.15, 0.4, 2.5, 8} {
		try(func(m *Model) { m.CavityRate, m.Detuning[0] = min(fastestCavity, factor*rate), factor*detuning })
		try(func(m *Model) { m.CavityRate, m.Detuning[0] = min(fastestCavity, factor*rate), detuning })
	}
	if f.model.CavityRate != rate {
		turns()
	}
	if f.model.Preparations() == 2 {
		f.model.Detuning[1] = -f.model.Detuning[0] // as for a drive midway between the two resonances
	}
}

func logLikelihood(m *Model, shots Shots) float64 {
	s := NewScorer(m)
	scores := s.NewScores()
	var sum float64
	for p, tiles := range shots {
		for _, tile := range tiles {
			s.Score(scores, tile.Features)
			for _, l := range scores.Prepared[p][:tile.Count] {
				sum += float64(l)
			}
		}
	}
	return sum
}
