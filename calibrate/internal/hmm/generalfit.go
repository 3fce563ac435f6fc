package hmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// generalSums holds the sums of one forward-backward pass over labelled shots.
type generalSums struct {
	*recursion
	// cells holds, for each cell, its expected number of shots and the sums of their whitened features.
	cells []float64
	rates *RateScores
	paths *paths // if asked for
}

// steady is the fitter's model without its jitter, and the shots that this describes.
func (f *fitter) steady() (*Model, Shots) {
	if f.model.General.Jitter == nil {
		return f.model, f.shots
	}
	if f.aligned == nil {
		f.align()
	}
	m := f.model.Clone()
	m.General.Jitter = nil
	return m, f.aligned
}

// expectGeneral makes one pass over the shots, for a model without jitter. It can draw a path for each shot too.
func (f *fitter) expectGeneral(m *Model, shots Shots, drawPaths bool) *generalSums {
	s := NewScorer(m)
	parts := make([]*generalSums, len(shots))
	f.known.Workers.Each(len(shots), func(p int) { parts[p] = s.expectPrepared(p, shots[p], drawPaths) })
	e := parts[0]
	for _, part := range parts[1:] {
		floats.Add(e.cells, part.cells)
		e.rates.Merge(part.rates)
		if drawPaths {
			e.paths.merge(part.paths)
		}
	}
	return e
}

// expectPrepared is the part of that pass for one preparation.
func (s *Scorer) expectPrepared(p int, tiles Tiles, drawPaths bool) *generalSums {
	scores, rates := s.newScores(true), s.NewRateScorer()
	e := &generalSums{recursion: s.recursion}
	if drawPaths {
		e.paths = newPaths(s.recursion, uint64(p))
	}
	stride := 1 + len(tiles)*simd.Lanes/(pathShots+simd.Lanes)
	for t, tile := range tiles {
		s.Score(scores, tile.Features)
		rates.addTile(scores, p, tile.Count)
		if drawPaths && t%stride == 0 {
			e.paths.add(scores.walker, rates.started, p, tile)
		}
	}
	e.cells, e.rates = make([]float64, len(scores.walker.sums)), rates.Take()
	simd.ColumnSums(e.cells, scores.walker.sums)
	return e
}

// residual gives a cell's expected number of shots, and the sum of their whitened features less its mean.
func (e *generalSums) residual(c int) (count float64, sum [2]float64) {
	sums, mean := e.cells[c*simd.CellSums:], e.means[0][c].mean
	return sums[0], [2]float64{sums[1] - sums[0]*mean[0], sums[2] - sums[0]*mean[1]}
}

// shapeTerms gives the log-likelihood's gradient along each shape, and the information that known paths would give.
func (e *generalSums) shapeTerms(shapes []shape) (gradient, information []float64) {
	const step = 1e-5
	m, here := e.model, e.means[0]
	gradient, information = make([]float64, len(shapes)), make([]float64, len(shapes))
	for k, shape := range shapes {
		moved := m.Clone()
		shape.move(moved, -step)
		for c, there := range e.layout.cellMeans(moved, m.Ground) {
			slope := [2]float64{(here[c].mean[0] - there.mean[0]) / step, (here[c].mean[1] - there.mean[1]) / step}
			count, sum := e.residual(c)
			variance := e.variance(c)
			gradient[k] += (slope[0]*sum[0] + slope[1]*sum[1]) / variance
			information[k] += count * (slope[0]*slope[0] + slope[1]*slope[1]) / variance
		}
	}
	return gradient, information
}

// variance is that of each whitened feature in a cell, for the first pose.
func (r *recursion) variance(c int) float64 {
	m := r.model
	if m.General.Counts == nil || c < m.States() {
		return r.layout.variance(m, c, r.means[0])
	}
	b := r.layout.cells[c].bin
	noise := m.Noise.row(b)[b]
	perSample := max(leastCounts, m.General.Counts.perSample(m.Ground[b]+noise*r.means[0][c].mean[0]))
	scale := m.General.Counts.Gain / noise
	return perSample / m.Width(b) * scale * scale
}

// levelMeans gives each level's record as the residuals of its shots correct it, and the number of shots in each bin.
func (e *generalSums) levelMeans() (means, counts [][]float64) {
	m := e.model
	for range m.States() {
		means, counts = append(means, make([]float64, m.Features())), append(counts, make([]float64, m.Bins()))
	}
	add := func(level, c int, share float64) {
		if m.Blips() && level == 1 {
			level = 0
		}
		b := e.layout.cells[c].bin
		count, sum := e.residual(c)
		if m.General.Counts == nil {
			share /= e.variance(c)
		}
		counts[level][b] += share * count
		floats.AddScaled(means[level][b*m.Outputs:(b+1)*m.Outputs], share, sum[:m.Outputs])
	}
	for c := m.States(); c < len(e.layout.cells); c++ {
		cell := &e.layout.cells[c]
		add(cell.level, c, 1-cell.before)
		if cell.jump >= 0 {
			add(m.Jumps[cell.jump].From, c, cell.before)
		}
	}
	for level, residual := range means {
		// Scaled to one shot's noise, the residuals are white, and can be coloured like a shot's.
		for i := range residual {
			count := &counts[level][i/m.Outputs]
			*count = max(*count, 0.5)
			residual[i] /= math.Sqrt(*count)
		}
		mean := m.Noise.colour(residual)
		for i, contrast := range m.Observed(m.Contrast[level]) {
			mean[i] = m.Ground[i] + contrast + mean[i]/math.Sqrt(counts[level][i/m.Outputs])
		}
		means[level] = mean
	}
	if m.Blips() {
		means[1] = means[0]
	}
	return means, counts
}

// setLevels fits the model's records to the pass.
func (f *fitter) setLevels(e *generalSums) {
	means, counts := e.levelMeans()
	if f.model.General.Counts != nil {
		f.model.setCountRates(means, counts)
		return
	}
	f.model.setMeans(means, counts, f.stiffness)
}

// stepGeneral is one round of Baum–Welch, with a Newton step in place of its update of the rates.
// It reports whether the rates have settled.
func (f *fitter) stepGeneral(refitNoise bool) (settled bool, err error) {
	steady, shots := f.steady()
	e := f.expectGeneral(steady, shots, refitNoise)
	shapes := f.model.cavityShapes(f.cavityGuess)
	gradient, curvatures := e.shapeTerms(shapes)
	odds := len(e.rates.gradient)
	size := odds + len(shapes)
	info := make([]float64, size*size)
	for k := range odds {
		copy(info[k*size:], e.rates.outer[k*odds:(k+1)*odds])
	}
	for k, curvature := range curvatures {
		info[(odds+k)*(size+1)] = curvature
	}
	q := f.newQuadratic(shapes, e.rates, gradient, info)
	step := q.step(&f.brakes)
	if step == nil || math.IsNaN(floats.Sum(step)) || math.IsNaN(floats.Sum(e.cells)) {
		return false, ErrDiverged
	}
	f.brakes.observe(step)
	f.rounds++
	f.rates = e.rates
	f.model = q.moved(step)
	f.setLevels(e)
	if refitNoise {
		f.setNoise(e.paths)
		f.model.General.Drive = f.model.filling()
	}
	return q.settled(step, f.tolerance), nil
}

// iterate takes rounds until the rates settle, within the given numbers.
func (f *fitter) iterate(ctx context.Context, least, most int) (err error) {
	const alignEvery, noiseEvery = 2, 3
	f.brakes, f.converged = brakes{}, false
	for round := 0; round < least || round < most && !f.converged; round++ {
		if f.model.General.Jitter != nil && !f.keepsPoses && round%alignEvery == 0 && round < least {
			f.align()
		}
		if f.converged, err = f.stepGeneral(round%noiseEvery == 1); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// polish takes Newton steps in the rates and the broad shape of the records together. Where the two trade off,
// as at a low SNR, Baum–Welch alone would crawl.
func (f *fitter) polish(ctx context.Context, most int) error {
	// After a step of this many standard errors the records' detail is fitted again.
	const longStep = 2
	var info []float64
	var joint brakes
	for range most {
		steady, shots := f.steady()
		e, shapes := f.expectGeneral(steady, shots, false), steady.shapes(f.cavityGuess)
		f.rates = e.rates
		if info == nil {
			info = information(steady, shapes, shots, steeringShots)
		}
		gradient, _ := e.shapeTerms(shapes)
		q := f.newQuadratic(shapes, e.rates, gradient, info)
		// The likelihood is far from quadratic in the rate of an instant cavity, which would swing to and fro.
		if f.model.CavityRate > instantCavity {
			q.pin(len(q.odds))
		}
		step := q.step(&joint)
		if step == nil || math.IsNaN(floats.Sum(step)) {
			return ErrDiverged
		}
		joint.observe(step)
		// A fit that runs out of rounds has still converged if it is well within its standard errors.
		if f.converged = q.settled(step, roughly); q.settled(step, f.tolerance) {
			break
		}
		f.model = q.moved(step)
		if !q.settled(step, longStep) {
			f.brakes = brakes{}
			if _, err := f.stepGeneral(false); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// fork copies a fitter, so that the copy's model can be changed.
func (f *fitter) fork() *fitter {
	forked := *f
	forked.model, forked.stiffness, forked.brakes = f.model.Clone(), slices.Clone(f.stiffness), brakes{}
	return &forked
}

// refitGeneral fits a general model's parameters to other shots, and keeps its levels and its faults.
func (f *fitter) refitGeneral(ctx context.Context, shots Shots, tolerance float64) (*Fitted, error) {
	const rounds, mostPolishes = 2, 5
	f = f.fork()
	f.shots, f.aligned, f.tolerance = shots, nil, tolerance
	clear(f.stiffness)
	if err := f.iterate(ctx, rounds, rounds); err != nil {
		return nil, err
	}
	if tolerance < roughly {
		if err := f.polish(ctx, mostPolishes); err != nil {
			return nil, err
		}
		if f.driveDecaysIfNeeded() {
			return f.refitGeneral(ctx, shots, tolerance)
		}
	}
	return &Fitted{Model: f.model, Converged: f.converged, Rounds: f.rounds, Misfits: int(f.misfitShare * floats.Sum(shots.Counts())), fitter: f}, nil
}

// generalCurvature measures the information with each shot's pose known. Sharpen takes the rates' own from all shots,
// with it unknown.
func (f *fitter) generalCurvature() *Curvature {
	const mostShots = 2048
	steady, shots := f.steady()
	shapes := steady.shapes(f.cavityGuess)
	return &Curvature{fitter: f, shapes: shapes, info: information(steady, shapes, shots, steady.Affordable(mostShots)), rates: f.rates}
}

// Affordable cuts a number of shots down where each is dear to score. It serves figures that need not be precise.
func (m *Model) Affordable(shots int) int {
	const usualBins, mostCut = 48, 4
	if m == nil || m.General == nil {
		return shots
	}
	return shots / max(1, min(mostCut, len(m.General.Jitter.poses())*(m.Bins()+usualBins/2)/usualBins))
}
