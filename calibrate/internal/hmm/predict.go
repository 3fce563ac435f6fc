package hmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// Errors splits the predicted error 1 − F by what happened in the shots that were called wrongly.
type Errors struct {
	Overlap, Decay, Excitation, Preparation, Leakage float64
	// StdErr is that of the total, from the simulation.
	StdErr float64
	// Doubt is the total that a general model's own odds imply. It is steadier, so it serves to compare two models.
	Doubt float64
}

// Total is 1 − F.
func (e Errors) Total() float64 {
	return e.Overlap + e.Decay + e.Excitation + e.Preparation + e.Leakage
}

func (e *Errors) cause(m *Model, preparation int, h history) *float64 {
	switch {
	case h.start >= m.Preparations():
		return &e.Leakage
	case h.start != preparation:
		return &e.Preparation
	case h.jump == Excitation:
		return &e.Excitation
	case h.jump >= 0:
		return &e.Decay
	}
	return &e.Overlap
}

// stratum is a history under one preparation.
type stratum struct {
	history
	preparation int
	probability float64
	effort      float64 // running sum of the share of the simulation that it gets
}

// PredictBayes gives the errors of the Bayes filter, with its threshold on the log-odds. Those of a good linear
// kernel have a closed form, so only the difference is simulated, on about the given number of shots.
// Most of them go to the histories that the kernel finds doubtful.
func PredictBayes(m *Model, threshold float64, kernel []float64, shots int) Errors {
	if m.General != nil {
		return simulateErrors(m, threshold, shots/4)
	}
	s := NewScorer(m)
	projection := NewTwoClass(m, 0, 1).Project(kernel, 0)
	cut := projection.Threshold(1 / (1 + math.Exp(threshold)))
	var errs Errors
	strata := s.strata(kernel, cut, projection.Noise, &errs)
	tiles := shots / simd.Lanes
	total := strata[len(strata)-1].effort
	noise := m.noiseTiles(tiles / 2)
	scores, features := s.NewScores(), make([]simd.Row, m.Features())
	linear, margin := simd.NewMatrix(1, len(kernel), kernel, []float64{-cut}), make([]simd.Row, 1)
	var variance float64
	for t := range tiles {
		at := total * (float64(t) + 0.5) / float64(tiles)
		i := sort.Search(len(strata)-1, func(i int) bool { return strata[i].effort > at })
		st, before := strata[i], 0.0
		if i > 0 {
			before = strata[i-1].effort
		}
		simd.Add(features, broadcast(s.mean(st.history, (at-before)/(st.effort-before))), noise[t%len(noise)])
		s.Score(scores, features)
		linear.Apply(margin, features)
		weight := st.probability * total / (st.effort - before) / float64(tiles*simd.Lanes)
		for l := range simd.Lanes {
			excited := float64(scores.Prepared[1][l]-scores.Prepared[0][l]) > threshold
			if excited == (margin[0][l] > 0) {
				continue
			}
			variance += weight * weight
			if excited == (st.preparation == 1) {
				*errs.cause(m, st.preparation, st.history) -= weight
			} else {
				*errs.cause(m, st.preparation, st.history) += weight
			}
		}
	}
	errs.StdErr = math.Sqrt(variance)
	for _, part := range []*float64{&errs.Overlap, &errs.Decay, &errs.Excitation, &errs.Preparation, &errs.Leakage} {
		*part = max(0, *part)
	}
	return errs
}

// strata sets errs to the kernel's errors, and shares the effort as Neyman did, by probability times standard deviation.
func (s *Scorer) strata(kernel []float64, cut, noise float64, errs *Errors) []stratum {
	const places = 8
	m, priors := s.model, s.priors(s.model)
	var strata []stratum
	var effort float64
	for i, h := range s.histories {
		first, last := floats.Dot(kernel, s.mean(h, 0)), floats.Dot(kernel, s.mean(h, 1))
		var above float64
		for k := range places {
			above += math.Erfc((cut-first-(last-first)*(float64(k)+0.5)/places)/(math.Sqrt2*noise)) / (2 * places)
		}
		for p, wrong := range []float64{above, 1 - above} {
			probability := m.Start[p][h.start] * priors[i]
			*errs.cause(m, p, h) += probability * wrong
			effort += probability * math.Sqrt(above*(1-above)+0.002)
			strata = append(strata, stratum{h, p, probability, effort})
		}
	}
	return strata
}

// mean is the features of a history whose first jump falls at the given place in its step.
func (s *Scorer) mean(h history, place float64) []float64 {
	mean := slices.Clone(s.model.Ground)
	if h.secondJump >= 0 {
		floats.Add(mean, s.histories[h.second].middle(s.templates))
		floats.Sub(mean, s.templates[s.histories[h.shared].from])
		h = s.histories[h.first]
	}
	floats.AddScaled(mean, 1-place, s.templates[h.from])
	floats.AddScaled(mean, place, s.templates[h.to])
	return mean
}

// noiseTiles draws the same noise every time, in pairs of opposite sign.
func (m *Model) noiseTiles(count int) [][]simd.Row {
	n, random := m.Features(), rand.New(rand.NewPCG(1, 2))
	colour, white := simd.NewMatrix(n, n, flushed(slices.Clone(m.Noise.factor)), nil), make([]simd.Row, n)
	minusOne := broadcast([]float64{-1})
	var tiles [][]simd.Row
	for range min(count, 4096) / 2 {
		for i := range white {
			for l := range simd.Lanes {
				white[i][l] = float32(random.NormFloat64())
			}
		}
		tile := make([]simd.Row, n)
		colour.Apply(tile, white)
		opposite := slices.Clone(tile)
		simd.Scale(opposite, &minusOne[0])
		tiles = append(tiles, tile, opposite)
	}
	return tiles
}

// WithNoise is the model with the noise power multiplied by a factor.
func (m *Model) WithNoise(factor float64) *Model {
	c := m.Clone()
	c.Noise = m.Noise.scaled(factor)
	if g := c.General; g != nil && g.Counts != nil {
		// The same features stand for more photons or fewer.
		g.Counts = &Counts{Gain: g.Counts.Gain * factor, Centre: g.Counts.Centre / factor}
	}
	if g := c.General; g != nil && g.Bursts != nil {
		g.Bursts = &Bursts{Rate: g.Bursts.Rate, Length: g.Bursts.Length, Power: g.Bursts.Power / factor}
	}
	return c
}

// Shortened is the model of the first samples of the record. A bin that is cut short is taken to hold white noise.
func (m *Model) Shortened(samples int) *Model {
	bins, _ := slices.BinarySearch(m.Edges, samples)
	c := m.Truncated(bins)
	c.Edges = append(slices.Clone(m.Edges[:bins]), samples)
	n, growth := c.Features(), math.Sqrt(m.Width(bins-1)/c.Width(bins-1))
	for i := n - c.Outputs; i < n; i++ {
		floats.Scale(growth, c.Noise.row(i)[n-c.Outputs:])
	}
	return c
}
