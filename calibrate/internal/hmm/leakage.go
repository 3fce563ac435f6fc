package hmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
)

// residuals holds, for each preparation, the shots less their posterior mean, whitened.
type residuals []Tiles

// examine finds the residuals of the fitter's shots.
func (f *fitter) examine() residuals {
	m := f.model
	s := NewScorer(m)
	n, scores := m.Features(), s.NewScores()
	explained := make([]float64, n*s.nodes)
	for j, template := range s.templates {
		for i, v := range template {
			explained[i*s.nodes+j] = -v
		}
	}
	negatedGround := floats.ScaleTo(make([]float64, n), -1, m.Ground)
	unexplain, whiten := simd.NewMatrix(n, s.nodes, flushed(explained), negatedGround), simd.NewMatrix(n, n, flushed(m.Noise.whitener()), nil)
	weights, difference := make([]simd.Row, s.nodes), make([]simd.Row, n)
	counts, spreads := make([]simd.Row, len(s.histories)), make([]simd.Row, len(s.histories))
	all := make(residuals, len(f.shots))
	for p, tiles := range f.shots {
		for _, tile := range tiles {
			s.Score(scores, tile.Features)
			s.condition(scores, p, tile)
			clear(weights)
			s.split(weights, counts, spreads, scores)
			unexplain.Apply(difference, weights)
			simd.Add(difference, difference, tile.Features)
			white, mask := Tile{make([]simd.Row, n), tile.Count}, tile.mask()
			whiten.Apply(white.Features, difference)
			simd.Scale(white.Features, &mask)
			all[p] = append(all[p], white)
		}
	}
	return all
}

// misfit marks the shots whose χ² is far beyond chance.
func misfit(white Tiles) (marks []bool, count int) {
	n := float64(len(white[0].Features))
	limit := float32(n + 10*math.Sqrt(2*n) + 40)
	for _, tile := range white {
		var chiSquared simd.Row
		simd.Dot(&chiSquared, tile.Features, tile.Features)
		for _, c := range chiSquared[:tile.Count] {
			marks = append(marks, c > limit)
			if c > limit {
				count++
			}
		}
	}
	return marks, count
}

// groundMisfits reports whether many ground shots fit no history. They seldom jump, so even a rough model should fit them.
func (r residuals) groundMisfits() bool {
	const leastShots, leastShare = 10, 0.005
	marks, count := misfit(r[0])
	return float64(count) > max(leastShots, leastShare*float64(len(marks)))
}

// drop leaves the misfits out of the fit, unless they are so many that it is the model that is at fault.
func (f *fitter) drop(all residuals) (dropped int) {
	f.shots = slices.Clone(f.shots)
	for p, white := range all {
		marks, count := misfit(white)
		dropped += count
		if count > 0 && count < len(marks)/5 {
			f.shots[p] = f.shots[p].Where(func(shot int) bool { return !marks[shot] })
		}
	}
	return dropped
}

// withLeakage tries one more state, which nobody prepared. It returns nil unless the shots clearly hold one.
func (f *fitter) withLeakage(ctx context.Context, all residuals) *fitter {
	if f.model.Leaks() {
		return nil
	}
	strays := f.strays(all)
	if strays == nil {
		return nil
	}
	leaky := *f
	m := f.model.Clone()
	leaky.model, leaky.stiffness = m, append(slices.Clone(f.stiffness), 0)
	mean := slices.Concat(strays...).Mean()
	floats.Sub(mean, m.Ground)
	m.Jumps = append(m.Jumps, Jump{From: m.States(), To: m.States() - 1, Rate: 0.05 / m.Length(), Steps: m.Jumps[Decay].Steps})
	m.Contrast, m.Detuning = append(m.Contrast, m.Baseband(mean)), append(m.Detuning, 0)
	for p := range m.Start {
		m.Start[p] = append(m.Start[p], (float64(strays[p].Len())+0.5)/float64(f.shots[p].Len()))
		odds{jump: -1, preparation: p, state: m.States() - 1}.scale(m, 1)
	}
	for range 2 {
		leaky.maximise(expect(leaky.model, f.shots, passParts{scatter: true}))
	}
	// A tentative fit ends here, since the general model finds the level with its rates.
	if !leaky.leakageIsDistinct() || !f.known.Tentative && (leaky.converge(ctx) != nil || !leaky.leakageIsDistinct()) {
		return nil
	}
	return &leaky
}

// strays finds a one-sided tail in the direction in which the excited residuals are widest.
// Noise, a neighbour's tone included, is symmetric; a blob is not.
func (f *fitter) strays(all residuals) Shots {
	const leastStrays, cut = 8, 3.5
	n := f.model.Features()
	outer := newSymmetricSum(n)
	excited := slices.Concat(all[1:]...)
	for _, tile := range excited {
		left, right := outer.next()
		copy(left, tile.Features)
		copy(right, tile.Features)
	}
	direction := widestDirection(outer.total(), n)
	projections := make([][]float32, len(all))
	for p, white := range all {
		projections[p] = white.Project(nil, direction)
	}
	ground := slices.Clone(projections[0])
	width := (iq.Quantile(ground, 1-beyondSigma) - iq.Quantile(ground, beyondSigma)) / 2
	var tails [2]Shots
	var counts [2]int
	for p, values := range projections {
		median := iq.Median(slices.Clone(values))
		for side, sign := range []float32{1, -1} {
			tail := f.shots[p].Where(func(shot int) bool { return sign*(values[shot]-median) > cut*width })
			tails[side], counts[side] = append(tails[side], tail), counts[side]+tail.Len()
		}
	}
	for side := range tails {
		if counts[side] >= leastStrays+4*counts[1-side] {
			return tails[side]
		}
	}
	return nil
}

// widestDirection is the leading eigenvector, by repeated squaring.
func widestDirection(matrix []float64, n int) []float64 {
	power := mat.NewDense(n, n, matrix)
	for range 6 {
		power.Scale(1/max(mat.Trace(power), 1e-300), power)
		var squared mat.Dense
		squared.Mul(power, power)
		power = &squared
	}
	longest := 0
	for i := range n {
		if power.At(i, i) > power.At(longest, longest) {
			longest = i
		}
	}
	direction := power.RawRowView(longest)
	floats.Scale(1/max(floats.Norm(direction, 2), 1e-300), direction)
	return direction
}

// leakageIsDistinct requires the extra state to lie well away from every other history, and off the line from
// ground to excited in its bins: a jump whose shape the model has slightly wrong must not pass for leakage.
func (f *fitter) leakageIsDistinct() bool {
	const leastDistance, leastOffLine = 16, 9
	m := f.model
	leak := m.States() - 1
	// Labels that say little of the state leave the excited record meaningless, and then any shot may seem to fit neither.
	if m.Start[0][1]+m.Start[1][0] > 0.7 || m.Noise.Distance(m.Observed(m.Contrast[1])) < 1+4*float64(m.Features())/slices.Min(f.shots.Counts()) {
		return false
	}
	var members float64
	for p, count := range f.shots.Counts() {
		members += count * m.Start[p][leak]
	}
	// The record of few shots is itself noisy, which adds to its distance from anything.
	sampling := 2 * float64(m.Features()) / members
	templates, steps := m.templates(), len(m.Jumps[len(m.Jumps)-1].Steps)
	for j, template := range templates[:len(templates)-steps] {
		if j != leak && m.Noise.Distance(floats.SubTo(make([]float64, len(template)), templates[leak], template)) < leastDistance+sampling {
			return false
		}
	}
	offLine := make([]float64, m.Features())
	for b := range m.Bins() {
		here, excited := m.ContrastAt(leak, b), m.ContrastAt(1, b)
		if excited != 0 {
			here -= excited * complex(max(0, min(1, real(here/excited))), 0)
		}
		// Where few shots are still excited, it may be the excited record that is wrong.
		features.SetComplex(offLine, b, m.Outputs, here*complex(m.Survival(m.Middle(b)), 0))
	}
	return members >= 5 && m.Noise.Distance(m.Observed(offLine)) > leastOffLine+sampling
}
