package hmm

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
)

// addLevel appends a level that no shot starts in or reaches yet.
func (f *fitter) addLevel(contrast []float64) (level int) {
	const rareStart = 1e-3
	m, level := f.model, f.model.States()
	m.Contrast, m.Detuning, f.stiffness = append(m.Contrast, contrast), append(m.Detuning, 0), append(f.stiffness, 0)
	for p := range m.Start {
		m.Start[p] = append(m.Start[p], rareStart)
		odds{jump: -1, preparation: p, state: level}.scale(m, 1)
	}
	g := m.General
	if g.LevelNoise != nil {
		g.LevelNoise = append(slices.Clone(g.LevelNoise), g.LevelNoise[1])
	}
	if g.Scatter != nil {
		g.Scatter = new(*g.Scatter)
		g.Scatter.Ratios = append(slices.Clone(g.Scatter.Ratios), g.Scatter.Ratios[1])
	}
	if f.analogue() {
		m.Noise = m.Noise.innovations()
	}
	return level
}

// nearLevels are places for a leaked level whose shots do not stand out one by one, as multiples of the readout's contrast.
// A stronger pull on the cavity moves the signal along a circle, so they lie to either side of the excited level.
var nearLevels = []complex128{0.8 + 0.4i, 0.8 - 0.4i, 1.3 + 0.5i, 1.3 - 0.5i, 0.4 + 0.5i, 0.4 - 0.5i}

// withLevel adds a leaked level: the likeliest of that which the farthest shots suggest, and of some near ones.
func (f *fitter) withLevel(s *signs) *fitter {
	const nearShare, trialShots = 0.03, 1024
	m := f.model
	if f.known.Variance > 0 || m.States() >= m.Preparations()+mostExtraLevels {
		return nil
	}
	var trials []*fitter
	// Noise that is correlated may have taken in a level that lies near another.
	if factor, share := m.seedLevel(s); share > 0 && (s.strays || s.wider || !f.whiteNoise) {
		trials = append(trials, f.withLevelAt(factor, share))
	}
	if m.Outputs == 2 && m.States() == m.Preparations() {
		for _, factor := range nearLevels {
			trials = append(trials, f.withLevelAt(factor, nearShare))
		}
	}
	var likeliest *fitter
	best := math.Inf(-1)
	for _, trial := range trials {
		steady, shots := trial.steady()
		if l := logLikelihood(steady, shots.Thinned(trialShots)); l > best {
			likeliest, best = trial, l
		}
	}
	if likeliest == nil {
		return nil
	}
	likeliest.searchDetuning(m.States())
	if !s.strays && likeliest.lastLevelEmpties() {
		return nil
	}
	return likeliest
}

// lastLevelEmpties takes the first rounds of a fit, and reports whether most shots have left the last level by then.
func (f *fitter) lastLevelEmpties() bool {
	const rounds, leastShare = 2, 0.25
	occupancy := func() float64 { return f.model.meanOccupancies()[f.model.Bins()/2][f.model.States()-1] }
	seeded := occupancy()
	for range rounds {
		if _, err := f.stepGeneral(false); err != nil {
			return true
		}
	}
	return occupancy() < leastShare*seeded
}

// withLevelAt copies the fitter with a leaked level at a multiple of the readout's contrast, in which a share of the shots is seen.
func (f *fitter) withLevelAt(factor complex128, share float64) *fitter {
	const groundShare, returnsPerRecord = 0.2, 0.1
	f = f.fork()
	m := f.model
	level := f.addLevel(m.moved(m.Contrast[m.SignalLevel()], pose{factor: factor}, 0))
	for other := range level {
		rate := 4 * share / m.Length()
		if other == 0 {
			rate *= groundShare
		}
		m.Jumps = append(m.Jumps, Jump{From: other, To: level, Rate: rate, Driven: true}, Jump{From: level, To: other, Rate: returnsPerRecord / m.Length()})
	}
	return f
}

// seedLevel gives each far shot's signal, in its farthest window, as a multiple of the readout's contrast.
// It returns the densest cluster of those multiples, and its share of the shots.
func (m *Model) seedLevel(s *signs) (factor complex128, share float64) {
	const farShare, leastSeeds, radius = 0.02, 24, 0.25
	type seed struct {
		preparation, shot int
		farthest
	}
	var seeds []seed
	for p, ofPreparation := range s.farthest {
		for shot, far := range ofPreparation {
			if far.end > far.first+1 {
				seeds = append(seeds, seed{p, shot, far})
			}
		}
	}
	shots := floats.Sum(s.paths.shots.Counts())
	slices.SortFunc(seeds, func(a, b seed) int { return cmp.Compare(b.distance, a.distance) })
	var factors []complex128
	for _, seed := range seeds[:min(len(seeds), max(leastSeeds, int(farShare*shots)))] {
		record := s.paths.shots[seed.preparation].shot(seed.shot)[:m.Features()]
		floats.Sub(record, m.Ground)
		record = m.Baseband(record)
		var overlap complex128
		var length float64
		for b := seed.first; b < seed.end; b++ {
			overlap += complex(m.Width(b), 0) * cmplx.Conj(m.signalAt(b)) * features.Complex(record, b, m.Outputs)
			length += m.Width(b) * squared(m.signalAt(b))
		}
		factors = append(factors, overlap/complex(length, 0))
	}
	for _, centre := range factors {
		var sum complex128
		var members float64
		for _, other := range factors {
			if cmplx.Abs(other-centre) < radius*max(1, cmplx.Abs(centre)) {
				sum += other
				members++
			}
		}
		if members/shots > share {
			factor, share = sum/complex(members, 0), members/shots
		}
	}
	return factor, share
}

// searchDetuning tries a grid of responses to a jump into a level, since the likelihood has several maxima.
func (f *fitter) searchDetuning(level int) {
	if f.model.Outputs == 1 {
		return
	}
	m, shots := f.steady()
	few, trial := shots.Thinned(768), m.Clone()
	best := logLikelihood(m, few)
	for _, turn := range []float64{-1.2, 1.2, -3, 3} {
		trial.Detuning[level] = turn * m.CavityRate
		if l := logLikelihood(trial, few); l > best {
			f.model.Detuning[level], best = trial.Detuning[level], l
		}
	}
}

// withBlip starts afresh from a model in which the excited level looks like the ground level, and passes through
// a third on its way there. The sign of that is a mean contrast that is small beside the excited shots' spread.
//
// Shots that are in the third level with probability p have a mean of m = p·d and an extra variance of v = p(1 − p)·d²,
// so its contrast is d = m + v/m. The mean's area is d times the visit's length, and its centre is the wait plus that length.
func (f *fitter) withBlip(*signs) *fitter {
	const mostPresent = 0.7
	m := f.model
	if m.States() != 2 || m.General.Jitter != nil || f.known.Variance > 0 || m.Bins() < 4 {
		return nil
	}
	ground, difference := f.shots[0].Mean()[:m.Features()], f.shots[1].Mean()[:m.Features()]
	floats.Sub(difference, ground)
	difference = m.Baseband(difference)
	peak, strongest := 0, 0.0
	for b := range m.Bins() {
		if strength := squared(features.Complex(difference, b, m.Outputs)) * math.Sqrt(m.Width(b)); strength > strongest {
			peak, strongest = b, strength
		}
	}
	mean := cmplx.Abs(features.Complex(difference, peak, m.Outputs))
	direction := features.Complex(difference, peak, m.Outputs) / complex(mean, 0)
	axis := []float64{real(direction), imag(direction)}[:m.Outputs]
	size := mean + (f.shots[1].variance(axis, peak*m.Outputs)-f.shots[0].variance(axis, peak*m.Outputs))/mean
	var area, moment float64
	contrast := make([]float64, m.Features())
	for b := range m.Bins() {
		along := real(features.Complex(difference, b, m.Outputs)/direction) * m.Width(b)
		area += along
		moment += along * m.Middle(b)
		features.SetComplex(contrast, b, m.Outputs, complex(size, 0)*direction)
	}
	if !(mean < mostPresent*size && area > 0 && moment > 0) {
		return nil
	}
	visit := max(1, area/size)
	wait := max(1, visit/4, moment/area-visit)
	m.Ground, m.CavityRate = ground, 1
	clear(m.Contrast[1])
	clear(m.Detuning)
	m.Start = [][]float64{{0.98, 0.02}, {0.02, 0.98}}
	rare := 0.005 / m.Length()
	level := f.addLevel(contrast)
	m.Jumps[Excitation].Rate = rare
	if f.known.DecayRate == 0 {
		m.Jumps[Decay].Rate = 0.02 / wait
	}
	m.Jumps = append(m.Jumps, Jump{From: 1, To: level, Rate: 1 / wait}, Jump{From: level, To: 0, Rate: 1 / visit}, Jump{From: 0, To: level, Rate: rare})
	m.General.Blip = true
	m.General.Drive = m.filling()
	f.searchCavity()
	f.cavityGuess = f.model.CavityRate
	return f
}

// tidyLevel rejects a new level that merely repeats another, and drops those of its jumps that the shots do not show.
func tidyLevel(ctx context.Context, _ *Search, f *fitter) *fitter {
	// A level in which many ground shots start is one of the qubit's own states, under labels that say little.
	const mostGroundStarts = 0.2
	if m := f.model; m.Start[0][m.States()-1] > mostGroundStarts || !m.lastLevelIsDistinct() {
		return nil
	}
	f.dropUnseenJumps()
	f.searchDetuning(f.model.States() - 1)
	if f.iterate(ctx, 2, trialRounds) != nil {
		return nil
	}
	return f
}

// lastLevelIsDistinct reports whether a typical visit to the last level can be told from one to any other.
func (m *Model) lastLevelIsDistinct() bool {
	const leastDistance = 4 // σ²
	// It must also differ from every other level by this share of the readout's own contrast.
	const leastShare = 0.15
	last := m.States() - 1
	visit := min(0.5, 1/(m.exitRate(last)*m.Length()))
	occupancies, white := m.meanOccupancies(), m.Noise.innovations()
	distance := func(a, b int) float64 {
		difference := floats.SubTo(make([]float64, m.Features()), m.Contrast[a], m.Contrast[b])
		var sum, weights float64
		for i, d := range white.Whiten(m.Observed(difference)) {
			bin := i / m.Outputs
			// A record is known only where shots are in its level.
			weight := min(occupancies[bin+1][a], occupancies[bin+1][b], occupancies[bin+1][last])
			sum += weight * d * d
			weights += weight * m.Width(bin) / float64(m.Outputs)
		}
		return visit * m.Length() * sum / weights
	}
	for other := range last {
		if !(distance(other, last) > max(leastDistance, leastShare*leastShare*distance(0, m.SignalLevel()))) {
			return false
		}
	}
	return true
}

// dropUnseenJumps drops the jumps to and from the last level whose rates are consistent with zero.
func (f *fitter) dropUnseenJumps() {
	const sigmas = 2
	m, last := f.model.Clone(), f.model.States()-1
	size := len(f.rates.gradient)
	information := slices.Clone(f.rates.outer)
	for k, o := range m.odds() {
		_, curvature := o.prior(m)
		information[k*(size+1)] += curvature
	}
	factor := NewCovariance(size, information)
	if factor == nil {
		return
	}
	variances := factor.inverse()
	m.Jumps = m.Jumps[:0]
	for j, jump := range f.model.Jumps {
		if jump.From != last && jump.To != last || variances[j*(size+1)] < 1.0/(sigmas*sigmas) || m.Blips() && jump.To == m.SignalLevel() {
			m.Jumps = append(m.Jumps, jump)
		}
	}
	f.model = m
}

// resetCavity takes the cavity's rate from the ring-up, with no detuning.
func (m *Model) resetCavity() {
	m.CavityRate = min(fastestCavity, 1/m.riseTime())
	clear(m.Detuning[:m.Preparations()])
}

// restartCavity searches for the cavity's response afresh. A fault that the model lacked may have pulled it far off.
func (f *fitter) restartCavity() {
	if f.known.Counts || f.model.Blips() {
		return
	}
	m, shots := f.steady()
	fresh := &fitter{model: m.Clone(), shots: shots}
	fresh.model.resetCavity()
	fresh.searchCavity()
	if few := shots.Thinned(1024); logLikelihood(fresh.model, few) > logLikelihood(m, few) {
		f.model = f.model.Clone()
		f.model.CavityRate, f.model.Detuning = fresh.model.CavityRate, fresh.model.Detuning
	}
}
