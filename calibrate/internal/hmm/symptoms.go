package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
)

// The tests in this file are cheap, and say which parts of the general model are worth a fit. They decide nothing:
// a false alarm costs only time.

// window is a run of bins.
type window struct{ first, end int }

// windows lists every bin, and runs of 2, 4, 8... bins that overlap by half.
func (m *Model) windows() (list []window) {
	for size := 1; size < 2*m.Bins(); size *= 2 {
		for end := m.Bins(); ; end -= max(1, size/2) {
			list = append(list, window{max(0, end-size), end})
			if end <= size {
				break
			}
		}
	}
	return list
}

// windowSums maps whitened residuals to their sum over each window, with unit variance.
func (m *Model) windowSums(windows []window) *simd.Matrix {
	n := m.Features()
	weights := make([]float64, len(windows)*m.Outputs*n)
	for w, run := range windows {
		length := float64(m.Edges[run.end] - m.Edges[run.first])
		for i := run.first * m.Outputs; i < run.end*m.Outputs; i++ {
			weights[(w*m.Outputs+i%m.Outputs)*n+i] = math.Sqrt(m.Width(i/m.Outputs) / length)
		}
	}
	return simd.NewMatrix(len(windows)*m.Outputs, n, weights, nil)
}

// farthest is the window in which a shot lies farthest from its history, with the squared distance in σ².
type farthest struct {
	window
	distance float32
}

// symptoms sums up whitened residuals.
type symptoms struct {
	// farthest holds an entry for each preparation and shot.
	farthest [][]farthest
	// spikes says that too many single bins lie far out, and strays that too many longer windows do.
	spikes, strays bool
	// wider says that some window's sum is noisier after an excited preparation, and noisier that single bins are.
	wider, noisier bool
}

func (m *Model) findSymptoms(all residuals) *symptoms {
	// Noise passes these squared distances with this chance, in one output and in two.
	const chance = 4e-6
	far := []float32{1: 21.3, 2: 24.9}[m.Outputs]
	windows := m.windows()
	matrix, sums := m.windowSums(windows), make([]simd.Row, len(windows)*m.Outputs)
	s, powers := &symptoms{farthest: make([][]farthest, len(all))}, make([][]float64, len(all))
	var spikes, strays float64
	for p, tiles := range all {
		totals := make([]simd.Row, len(windows))
		for _, tile := range tiles {
			matrix.Apply(sums, tile.Features)
			var ofTile [simd.Lanes]farthest
			for w, run := range windows {
				var power [1]simd.Row
				simd.Dot(&power[0], sums[w*m.Outputs:(w+1)*m.Outputs], sums[w*m.Outputs:])
				simd.Add(totals[w:w+1], totals[w:], power[:])
				for l, distance := range &power[0] {
					if distance > ofTile[l].distance {
						ofTile[l] = farthest{run, distance}
					}
				}
			}
			for _, shot := range ofTile[:tile.Count] {
				if shot.distance > far && shot.end == shot.first+1 {
					spikes++
				} else if shot.distance > far {
					strays++
				}
			}
			s.farthest[p] = append(s.farthest[p], ofTile[:tile.Count]...)
		}
		powers[p] = make([]float64, len(windows))
		simd.ColumnSums(powers[p], totals)
		floats.Scale(1/float64(tiles.Len()*m.Outputs), powers[p])
	}
	counts := Shots(all).Counts()
	tooMany := func(count float64, windows int) bool { return count > 7+3*chance*float64(windows)*floats.Sum(counts) }
	s.spikes, s.strays = tooMany(spikes, m.Bins()), tooMany(strays, len(windows)-m.Bins())
	for p := 1; p < len(all); p++ {
		s.compare(powers[0], powers[p], m.Bins(), math.Sqrt(2*(1/counts[0]+1/counts[p])/float64(m.Outputs)))
	}
	return s
}

// leastLevelNoise is the least relative difference in two levels' noise that is worth modelling.
const leastLevelNoise = 0.06

// compare takes two preparations' mean squares in each window, of which the single bins come first,
// and the relative standard error of their ratio.
func (s *symptoms) compare(ground, excited []float64, bins int, stdErr float64) {
	// A fitted jump takes up a little of the noise, so small differences mean nothing.
	const sigmas, least = 4.5, 0.025
	for w := bins; w < len(ground); w++ {
		s.wider = s.wider || math.Log(excited[w]/ground[w]) > max(least, sigmas*stdErr)
	}
	change := math.Log(floats.Sum(excited[:bins]) / floats.Sum(ground[:bins]))
	s.noisier = s.noisier || math.Abs(change) > max(leastLevelNoise, sigmas*stdErr/math.Sqrt(float64(bins)))
}

// pivots lists the places that may stand for no signal: the digitizer's zero, and the record's start, before the pulse.
// Demodulation leaves no doubt.
func (m *Model) pivots(front *features.FrontEnd) []complex128 {
	if front.Carrier != 0 {
		return []complex128{0}
	}
	var zero [2]float64
	for output, channel := range front.Live {
		zero[output] = -front.Gain * front.Centre[channel]
	}
	return []complex128{complex(zero[0], zero[1]), features.Complex(m.Ground, 0, m.Outputs)}
}

// slope is how a level's features change with the phase, the gain or the delay.
func (m *Model) slope(axis, level int, pivot complex128) []float64 {
	const small = 1e-3
	record := m.Baseband(m.Ground)
	floats.Add(record, m.Contrast[level])
	change := [axes]pose{{factor: cmplx.Rect(1, small)}, {factor: 1 + small}, {factor: 1, shift: small}}[axis]
	slope := m.moved(record, change, pivot)
	floats.Sub(slope, record)
	floats.Scale(1/small, slope)
	return m.Observed(slope)
}

// excess gives the variance of the noise along a direction, over that of a reference,
// and the direction's squared length under the reference.
func (c *Covariance) excess(reference *Covariance, direction []float64) (ratio, length float64) {
	kernel := reference.Solve(slices.Clone(direction))
	length = max(floats.Dot(kernel, direction), 1e-100)
	return c.Variance(kernel) / length, length
}

// wobble is a sign in the fitted noise that each shot has its own phase, gain or delay.
type wobble struct {
	pivot complex128
	// resolution is the change that moves a record by 1σ, and spread the rms that the noise suggests.
	resolution, spread float64
}

// findWobble looks for noise along an axis that stationary noise, the same in I and Q, does not explain.
func (f *fitter) findWobble(axis int) (found wobble, ok bool) {
	const sigmas, least = 4, 0.1
	m := f.model
	if f.whiteNoise || axis == phaseAxis && m.Outputs == 1 || m.Bins() < 4 {
		return found, false
	}
	n := m.Features()
	matrix, _ := f.noise.stationary(m.Noise.block(0, n), f.stayed)
	for i := 0; i < n && m.Outputs == 2; i += 2 {
		for j := 0; j < n; j += 2 {
			mean := (matrix[i*n+j] + matrix[(i+1)*n+j+1]) / 2
			matrix[i*n+j], matrix[i*n+j+1], matrix[(i+1)*n+j], matrix[(i+1)*n+j+1] = mean, 0, 0, mean
		}
	}
	stationary, white := NewCovariance(n, matrix), m.Noise.innovations()
	if stationary == nil {
		return found, false
	}
	pivots := m.pivots(f.front)
	if m.General != nil && m.General.Jitter != nil && (m.General.Jitter.Phase.Varies() || m.General.Jitter.Gain.Varies()) {
		pivots = []complex128{complex(m.General.Jitter.Pivot[0], m.General.Jitter.Pivot[1])}
	}
	widest := 1 + max(least, sigmas*math.Sqrt(2/f.stayed))
	for _, pivot := range pivots {
		for level := range m.Preparations() {
			slope := m.slope(axis, level, pivot)
			unexplained, _ := m.Noise.excess(stationary, slope)
			ratio, length := m.Noise.excess(white, slope)
			if ok = ok || unexplained > 1+max(least, sigmas*math.Sqrt(2/f.stayed)); ratio > widest {
				found, widest = wobble{pivot: pivot, resolution: 1 / math.Sqrt(length), spread: math.Sqrt((ratio - 1) / length)}, ratio
			}
		}
	}
	return found, ok && found.spread > 0
}

// jumpsOften reports whether more than a few shots jump and jump back, or the starts press against their bound.
// The list of histories is then slow to fit, and falls short.
func (f *fitter) jumpsOften() bool {
	const returning = 0.03
	m := f.model
	up, down := m.Jumps[Excitation].Rate*m.Length(), m.Jumps[Decay].Rate*m.Length()
	return up*down/2 > returning && up*f.shots.Counts()[0] > 100
}

// outgrown reports whether a model with two jumps shows any sign of a fault that the general model covers.
func (f *fitter) outgrown(all residuals) bool {
	return f.showsFault(all) && f.read.differ()
}

// differ reports whether the ground and excited shots differ at all. Where they do not, their levels mean nothing.
// Half of the shots give a direction, and the others are compared along it.
func (s Shots) differ() bool {
	const sigmas, mostShots = 4, 2048
	var halves [2][2]Tiles
	for p, tiles := range s.Thinned(mostShots)[:2] {
		for half := range halves {
			halves[half][p] = tiles.Where(func(shot int) bool { return shot%2 == half })
		}
	}
	direction := halves[0][1].Mean()
	floats.Sub(direction, halves[0][0].Mean())
	gap := floats.Dot(direction, halves[1][1].Mean()) - floats.Dot(direction, halves[1][0].Mean())
	var variance float64
	for _, tiles := range halves[1] {
		variance += tiles.variance(direction, 0) / float64(tiles.Len())
	}
	return gap > sigmas*math.Sqrt(variance)
}

func (f *fitter) showsFault(all residuals) bool {
	if f.jumpsOften() {
		return true
	}
	if f.known.Variance > 0 {
		return false
	}
	if s := f.model.findSymptoms(all); s.spikes || s.strays || s.wider || s.noisier {
		return true
	}
	for axis := range axes {
		if _, ok := f.findWobble(axis); ok {
			return true
		}
	}
	return false
}
