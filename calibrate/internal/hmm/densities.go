package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// The inputs of a bin: its two whitened features z, their squared length, and its scatter times Shape/Mean.
const (
	inputPower   = 2
	inputScatter = 3
)

// never is a log-likelihood that no other falls below.
const never = -1e30

// mixed averages a property of the levels over a cell's bin.
func (c *cell) mixed(m *Model, ofLevel []float64) float64 {
	if ofLevel == nil {
		return 1
	}
	if c.jump < 0 {
		return ofLevel[c.level]
	}
	return c.before*ofLevel[m.Jumps[c.jump].From] + (1-c.before)*ofLevel[c.level]
}

// variance is that of each whitened feature in a cell.
func (l *layout) variance(m *Model, c int, means []cellMean) float64 {
	return l.cells[c].mixed(m, m.General.LevelNoise) + means[c].blur
}

// densities gives the log-likelihood of each cell, and of a burst in each bin, less that of the reference record
// with the ground level's noise.
func (l *layout) densities(m *Model, means []cellMean, reference []float64) []simd.Density {
	g := m.General
	densities := make([]simd.Density, 1+m.States(), len(l.cells)+m.Bins()+1)
	densities[0].Bias = never
	for b := range m.Bins() {
		first, end := l.inBin(b)
		burst, calm := simd.Density{Bias: never}, 0.0
		if g.Bursts != nil {
			burst = m.burstDensity(b, means[first:first+m.States()])
			calm = math.Log1p(-g.Bursts.chance(m.Width(b)))
		}
		densities = append(densities, burst)
		for c := first; c < end; c++ {
			if g.Counts != nil {
				densities = append(densities, m.poisson(b, means[c].mean[0], reference[b]))
				continue
			}
			density := gaussian(means[c].mean, l.variance(m, c, means), m.Outputs, calm)
			if g.Scatter != nil {
				addScatter(&density, g.Scatter.Shape[b], l.cells[c].mixed(m, g.Scatter.Ratios))
			}
			densities = append(densities, density)
		}
	}
	return densities
}

// gaussian is log N(z; mean, variance) − log N(z; 0, 1) + bias.
func gaussian(mean [2]float64, variance float64, outputs int, bias float64) simd.Density {
	bias -= (mean[0]*mean[0] + mean[1]*mean[1]) / (2 * variance)
	if variance != 1 {
		bias -= float64(outputs) / 2 * math.Log(variance)
	}
	return simd.Density{
		Weights: [simd.Inputs]float32{float32(mean[0] / variance), float32(mean[1] / variance), float32((1 - 1/variance) / 2)},
		Bias:    float32(bias),
	}
}

// addScatter adds the log-likelihood ratio of two gamma distributions of one shape, whose means differ by a ratio.
func addScatter(density *simd.Density, shape, ratio float64) {
	density.Weights[inputScatter] = float32(1 - 1/ratio)
	density.Bias -= float32(shape * math.Log(ratio))
}

// burstCentre is the mean of the levels in a bin, and the variance about it of a bin with no burst.
func (m *Model) burstCentre(levels []cellMean) (centre [2]float64, variance float64) {
	share := 1 / float64(len(levels))
	for _, level := range levels {
		floats.AddScaled(centre[:], share, level.mean[:])
	}
	for k, level := range levels {
		distance := floats.Distance(centre[:], level.mean[:], 2)
		variance += share * (m.General.levelNoise(k) + distance*distance/float64(m.Outputs))
	}
	return centre, variance
}

func (m *Model) burstDensity(b int, levels []cellMean) simd.Density {
	g := m.General
	centre, variance := m.burstCentre(levels)
	density := gaussian(centre, variance+g.Bursts.variance(m.Width(b)), m.Outputs, math.Log(g.Bursts.chance(m.Width(b))))
	if g.Scatter != nil {
		addScatter(&density, g.Scatter.Shape[b], g.Scatter.neutral())
	}
	return density
}

// neutral is the scatter, over Mean, at which the quietest and the noisiest level are equally likely.
func (s *Scatter) neutral() float64 {
	low, high := slices.Min(s.Ratios), slices.Max(s.Ratios)
	if high < 1.0001*low {
		return low
	}
	return math.Log(high/low) / (1/low - 1/high)
}

// limit is the scatter, over Mean, that no level's noise reaches in a bin. Beyond it lies a burst or a large jump.
func (s *Scatter) limit(b int) float64 {
	const sigmas = 4.5
	// The cube root of a gamma variable is nearly Gaussian (Wilson and Hilferty).
	root := 1 + sigmas/(3*math.Sqrt(max(s.Shape[b], 0.5)))
	return slices.Max(s.Ratios) * root * root * root
}

// leastCounts keeps a level's mean count in a sample above zero, so that one photon never rules it out.
const leastCounts = 1e-6

// poisson is k·log(μ/μ₀) − (μ − μ₀) for k counts in bin b. The counts' noise is diagonal, so z is linear in k.
func (m *Model) poisson(b int, mean, reference float64) simd.Density {
	counts, width := m.General.Counts, m.Width(b)
	perUnit := m.Noise.row(b)[b] / counts.Gain * width
	atZero := counts.perSample(reference) * width
	ground, level := max(atZero, leastCounts*width), max(atZero+perUnit*mean, leastCounts*width)
	ratio := math.Log(level / ground)
	return simd.Density{Weights: [simd.Inputs]float32{float32(perUnit * ratio)}, Bias: float32(atZero*ratio - (level - ground))}
}

// groundPoisson is k·log μ₀ − μ₀ summed over a shot's bins: what the densities of counts are relative to.
func (m *Model) groundPoisson(tile Tile, lane int) (sum float64) {
	counts := m.General.Counts
	for b, ground := range m.Ground {
		mean := max(leastCounts, counts.perSample(ground))
		sum += m.Width(b) * (counts.perSample(float64(tile.Features[b][lane]))*math.Log(mean) - mean)
	}
	return sum
}
