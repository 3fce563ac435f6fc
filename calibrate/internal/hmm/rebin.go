package hmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
)

const (
	// mostFeatures bounds the finer bins: the noise's fit costs their cube.
	mostFeatures = 176
	// Bins are cut until this share of a shot's visits to a level begin and end within one bin.
	unresolvedShare = 0.02
	// A bin is not cut below the time in which the levels come this far apart, in σ².
	leastInformation = 2
)

// finerEdges cuts the bins that hide whole visits to a level. It returns nil if the present ones will do.
//
// With shots entering a level at a rate f and leaving it at Γ, a bin of width w hides f·Γ·w²/2 visits.
// For a given number of bins, the sum of that is least where w goes as 1/√(f·Γ).
func (f *fitter) finerEdges() []int {
	m := f.model
	occupancies, white := m.meanOccupancies(), m.Noise.innovations().Whiten(m.Observed(m.Contrast[m.SignalLevel()]))
	hidden, mostCuts := make([]float64, m.Bins()), make([]float64, m.Bins())
	var jumps float64
	for b := range hidden {
		for j := range m.Jumps {
			jump := &m.Jumps[j]
			entries := (occupancies[b][jump.From] + occupancies[b+1][jump.From]) / 2 * m.rateAt(jump, b) * m.Width(b)
			hidden[b] += entries * m.exitRate(jump.To) * m.Width(b) / 2
			jumps += entries
		}
		ofBin := white[b*m.Outputs : (b+1)*m.Outputs]
		mostCuts[b] = max(1, math.Floor(min(floats.Dot(ofBin, ofBin)/leastInformation, m.Width(b)/float64(f.front.Narrowest()), 2*m.Width(b)*m.CavityRate)))
	}
	goal := unresolvedShare * max(1, jumps) / 2
	cuts, before := slices.Repeat([]float64{1}, m.Bins()), floats.Sum(hidden)
	after := before
	for bins := m.Bins(); after > goal && bins < mostFeatures/m.Outputs; bins++ {
		best, bestGain := 0, 0.0
		for b, visits := range hidden {
			if gain := visits / (cuts[b] * (cuts[b] + 1)); cuts[b] < mostCuts[b] && gain > bestGain {
				best, bestGain = b, gain
			}
		}
		if bestGain == 0 {
			break
		}
		cuts[best]++
		after -= bestGain
	}
	if before < 2*after {
		return nil
	}
	var edges []int
	for b, count := range cuts {
		for k := range int(count) {
			edges = append(edges, m.Edges[b]+int(math.Round(m.Width(b)*float64(k)/count)))
		}
	}
	return append(edges, m.Edges[m.Bins()])
}

// frontFor is the front end that a model calls for: bins that resolve its jumps and the signal that shows its jitter,
// and the variances within them if its levels differ in noise.
func (s *Search) frontFor(c *candidate) features.FrontEnd {
	front, g := *c.front, c.model.General
	if edges := c.finerEdges(); edges != nil && !s.refined {
		front.Edges = edges
	}
	if g.Jitter != nil {
		addEdges(&front, s.SignalEdges())
	}
	if g.LevelNoise != nil && !front.Scatter {
		front.Scatter = true
		addEdges(&front, c.model.varianceEdges(len(front.Live)))
	}
	return front
}

// addEdges leaves out those that would make a bin too narrow.
func addEdges(front *features.FrontEnd, edges []int) {
	for _, edge := range edges {
		i, present := slices.BinarySearch(front.Edges, edge)
		if !present && min(edge-front.Edges[i-1], front.Edges[i]-edge) >= front.Narrowest() {
			front.Edges = slices.Insert(slices.Clone(front.Edges), i, edge)
		}
	}
}

// varianceEdges cuts the early bins, where the levels' noise tells them apart before their signals do.
// A variance ratio v gives a squared separation of (log v)²/2 in each value.
func (m *Model) varianceEdges(channels int) (edges []int) {
	// A bin may add this share to the squared separation, counted from floor, until the decision is made.
	const growth, floor, decided = 0.07, 6, 40
	perSample := float64(channels) * math.Pow(math.Log(m.General.LevelNoise[m.SignalLevel()]), 2) / 2
	white := m.Noise.innovations().Whiten(m.Observed(m.Contrast[m.SignalLevel()]))
	var information float64
	for b := 0; b < m.Bins() && information < decided; b++ {
		cuts := math.Round(perSample * m.Width(b) / (growth * (information + floor)))
		for k := 1.0; k < min(cuts, mostPlaces); k++ {
			edges = append(edges, m.Edges[b]+int(m.Width(b)*k/min(cuts, mostPlaces)))
		}
		ofBin := white[b*m.Outputs : (b+1)*m.Outputs]
		information += perSample*m.Width(b) + floats.Dot(ofBin, ofBin)
	}
	return edges
}

// rebinned reads the shots again through that front end, and moves the model to it.
func (s *Search) rebinned(ctx context.Context, c *candidate) (*candidate, error) {
	front := s.frontFor(c)
	s.refined = true
	shots, held, err := s.Rebin(&front)
	if err != nil {
		return nil, err
	}
	s.Held = held
	f := c.fork()
	f.front, f.shots, f.aligned = &front, shots.Thinned(searchShots), nil
	rounds := 2
	if !slices.Equal(front.Edges, c.front.Edges) {
		f.model, rounds = c.model.on(&front), trialRounds-1
		f.model.addDetail(c.model, f.shots[0])
		f.noise = newNoiseFitter(f.model)
		clear(f.stiffness)
	}
	if err := f.iterate(ctx, rounds, rounds); err != nil {
		return nil, err
	}
	if front.Scatter {
		m, aligned := f.steady()
		paths := f.expectGeneral(m, aligned, true).paths
		f.model = f.model.Clone()
		f.model.addScatter(paths)
	}
	return s.judge(f), nil
}

// on moves a model to a front end whose bins divide its own. The noise is taken as white.
func (m *Model) on(front *features.FrontEnd) *Model {
	moved := m.Clone()
	moved.Edges, moved.Mixing = front.Edges, front.Mixing()
	repeat := func(values []float64, outputs int) (repeated []float64) {
		for _, edge := range front.Edges[:front.Bins()] {
			b := m.binAt(float64(edge))
			repeated = append(repeated, values[b*outputs:(b+1)*outputs]...)
		}
		return repeated
	}
	moved.Ground = moved.Observed(repeat(m.Baseband(m.Ground), m.Outputs))
	for level, contrast := range m.Contrast {
		moved.Contrast[level] = repeat(contrast, m.Outputs)
	}
	moved.General.Drive = repeat(m.General.Drive, 1)
	moved.General.RampEnd = moved.binAt(float64(m.Edges[m.General.RampEnd]))
	moved.General.Scatter = nil
	densities := make([]float64, m.Features())
	for i := range densities {
		densities[i] = math.Pow(m.Noise.row(i)[i], 2) * m.Width(i/m.Outputs)
	}
	variances := repeat(densities, m.Outputs)
	for i := range variances {
		variances[i] /= moved.Width(i / m.Outputs)
	}
	moved.Noise = diagonalCovariance(variances)
	return moved
}

// addDetail gives the ground record the shape, within its former bins, that the ground shots' mean has.
func (m *Model) addDetail(former *Model, ground Tiles) {
	detail := m.Baseband(ground.Mean()[:m.Features()])
	coarse := make([]float64, len(detail))
	for b := range m.Bins() {
		within := former.binAt(float64(m.Edges[b]))
		features.SetComplex(coarse, b, m.Outputs, m.meanBetween(detail, float64(former.Edges[within]), float64(former.Edges[within+1])))
	}
	floats.Sub(detail, coarse)
	floats.Add(m.Ground, m.Observed(detail))
}
