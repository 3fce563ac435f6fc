package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
)

// setNoise fits the noise, each level's share of it, and the bursts, to the residuals of drawn paths.
func (f *fitter) setNoise(p *paths) {
	m := f.model
	f.stayed = floats.Sum(p.shots.Counts())
	if m.General.Counts != nil || f.known.Variance > 0 {
		f.whiteNoise = true
		return
	}
	f.misfitShare = 0
	for _, white := range p.residuals {
		_, count := misfit(white)
		f.misfitShare += float64(count) / f.stayed
	}
	n := m.Features()
	sample, shots := p.residuals.covariance(simd.NewMatrix(n, n, flushed(slices.Clone(p.model.Noise.factor)), nil))
	if m.General.LevelNoise != nil {
		floats.Scale(m.setLevelNoise(p), sample)
	}
	addFloor(m, sample, m.Contrast[m.SignalLevel()])
	if noise, white := f.noise.fit(sample, shots); noise != nil {
		m.Noise, f.whiteNoise = noise, white
	}
	if m.General.Bursts != nil {
		m.setBursts(p)
	}
	if m.General.Scatter != nil {
		m.setScatterRatios(p)
	}
	clear(f.stiffness)
}

// setLevelNoise returns the ground level's residual variance over that of all levels.
func (m *Model) setLevelNoise(p *paths) float64 {
	// This many residuals of unit variance are added to each level's, which steadies one that is seldom seen.
	const priorCount = 50
	power := func(level int) float64 { return (p.powers[level] + priorCount) / (p.counts[level] + priorCount) }
	ratios := slices.Clone(m.General.LevelNoise)
	for level := range ratios {
		ratios[level] *= power(level) / power(0)
	}
	m.General.LevelNoise = ratios
	return power(0) * floats.Sum(p.counts) / floats.Sum(p.powers)
}

// setBursts takes the length, rate and power under which the drawn bursts are likeliest.
func (m *Model) setBursts(p *paths) {
	// A burst has at least this many times the variance of the noise in some bin: less is a tail of the noise itself.
	const leastVariance = 4
	shots, seen := floats.Sum(p.shots.Counts()), floats.Sum(p.bursts)
	best := math.Inf(-1)
	for length := 1.0; length == 1 || length < m.Length()/4; length = math.Ceil(1.4 * length) {
		trial := &Bursts{Length: length, Power: 1, Rate: (seen + 0.5) / shots / (m.Length() + float64(m.Bins())*(length-1))}
		var power, strongest float64
		for b, sum := range p.burstPowers {
			power += (sum - p.bursts[b]) / trial.variance(m.Width(b))
			strongest = max(strongest, trial.variance(m.Width(b)))
		}
		trial.Power = max(leastVariance/strongest, power/max(seen, 1))
		var logLikelihood float64
		for b, sum := range p.burstPowers {
			variance := 1 + trial.variance(m.Width(b))
			logLikelihood += p.bursts[b]*math.Log(trial.chance(m.Width(b))) - float64(m.Outputs)/2*(p.bursts[b]*math.Log(variance)+sum/variance)
		}
		if logLikelihood > best {
			m.General.Bursts, best = trial, logLikelihood
		}
	}
}

// eachScatter visits the variance within a bin of every shot whose level there is clear.
func (p *paths) eachScatter(row, b int, visit func(level uint8, variance float64)) {
	for preparation, tiles := range p.shots {
		for t, tile := range tiles {
			for l, level := range p.levels[preparation][t][b][:tile.Count] {
				if level != unclear {
					visit(level, float64(tile.Features[row][l]))
				}
			}
		}
	}
}

// addScatter fits a gamma distribution, by its moments, to each bin's variance in the ground level.
func (m *Model) addScatter(p *paths) {
	const leastShots = 50
	s := &Scatter{FirstRow: m.Features(), Mean: slices.Repeat([]float64{1}, m.Bins()), Shape: make([]float64, m.Bins()), Ratios: m.General.LevelNoise}
	var values []float64
	for b := range m.Bins() {
		values = values[:0]
		p.eachScatter(s.FirstRow+b, b, func(level uint8, variance float64) {
			if level == 0 {
				values = append(values, variance)
			}
		})
		if len(values) < leastShots {
			continue
		}
		// This leaves out the bursts, and well under one value in a thousand of any gamma distribution's own.
		median, upper := iq.Median(values), iq.Quantile(values, 0.9)
		values = slices.DeleteFunc(values, func(v float64) bool { return v > upper+4*(upper-median) })
		mean := floats.Sum(values) / float64(len(values))
		variance := floats.Dot(values, values)/float64(len(values)) - mean*mean
		// A bin that has no more values than features holds only rounding errors.
		noise := m.Noise.At(b*m.Outputs, b*m.Outputs)
		if mean > 1e-3*noise && variance > 0 {
			s.Mean[b], s.Shape[b] = mean, min(mean*mean/variance, m.Width(b))
		}
	}
	m.General.Scatter = s
	m.setScatterRatios(p)
}

func (m *Model) setScatterRatios(p *paths) {
	const priorShape = 50
	s := *m.General.Scatter
	sums, shapes := slices.Repeat([]float64{priorShape}, m.States()), slices.Repeat([]float64{priorShape}, m.States())
	for b, shape := range s.Shape {
		limit := s.limit(b)
		p.eachScatter(s.FirstRow+b, b, func(level uint8, variance float64) {
			if ratio := variance / s.Mean[b]; ratio < limit {
				sums[level] += shape * ratio
				shapes[level] += shape
			}
		})
	}
	s.Ratios = floats.DivTo(sums, sums, shapes)
	m.General.Scatter = &s
}

// setCountRates fits each level's counts in each bin. They are drawn toward the level's overall rate,
// by as much as their differences from bin to bin are chance (an empirical Bayes estimate).
func (m *Model) setCountRates(means, shots [][]float64) {
	counts := m.General.Counts
	for level, mean := range means {
		var photons, samples, chiSquared float64
		for b := range mean {
			mean[b] = max(0, counts.perSample(mean[b]))
			photons += mean[b] * shots[level][b] * m.Width(b)
			samples += shots[level][b] * m.Width(b)
		}
		overall := (photons + 0.5) / samples
		for b, rate := range mean {
			chiSquared += (rate - overall) * (rate - overall) * shots[level][b] * m.Width(b) / overall
		}
		prior := samples / max(1e-3, chiSquared-float64(m.Bins()-1))
		for b, rate := range mean {
			seen := shots[level][b] * m.Width(b)
			mean[b] = counts.feature((rate*seen + overall*prior) / (seen + prior))
		}
	}
	if m.Blips() {
		means[1] = means[0]
	}
	copy(m.Ground, means[0])
	for level, mean := range means {
		floats.SubTo(m.Contrast[level], mean, m.Ground)
	}
	// The linear filters take the noise midway between the ground level's and the signal's.
	variances := make([]float64, m.Bins())
	for b := range variances {
		midway := counts.perSample(m.Ground[b] + m.Contrast[m.SignalLevel()][b]/2)
		variances[b] = max(midway, leastCounts) * counts.Gain * counts.Gain / m.Width(b)
	}
	m.Noise = diagonalCovariance(variances)
}

func diagonalCovariance(variances []float64) *Covariance {
	n := len(variances)
	matrix := make([]float64, n*n)
	for i, variance := range variances {
		matrix[i*n+i] = variance
	}
	return NewCovariance(n, matrix)
}

// innovations is uncorrelated noise with the variance that each feature has when the earlier ones are known.
// It is what remains of a covariance that has taken in something slow, such as a fault that the model lacks.
func (c *Covariance) innovations() *Covariance {
	variances := make([]float64, c.n)
	for i := range variances {
		variances[i] = c.row(i)[i] * c.row(i)[i]
	}
	return diagonalCovariance(variances)
}
