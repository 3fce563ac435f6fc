package hmm

import (
	"context"
	"math"
	"slices"
)

// addition is one way to make the general model richer.
type addition struct {
	name string
	// propose changes a forked fitter, and returns it. It returns nil if the signs do not call for the addition.
	propose func(*fitter, *signs) *fitter
	// tidy, if set, simplifies a fitted addition, and returns nil if it turns out to be something else.
	tidy func(context.Context, *Search, *fitter) *fitter
	// fresh says that it does not build on the jumps of the current model.
	fresh bool
}

// control is the trial that adds nothing. It shows how much of the others' gain comes from their further rounds alone.
const control = 0

var additions = []addition{
	control: {name: "nothing", propose: (*fitter).unlessSettled},
	{name: "blip", propose: (*fitter).withBlip, tidy: tidyLevel, fresh: true},
	{name: "phase", propose: (*fitter).withPhase, tidy: tidyPhase, fresh: true},
	{name: "level", propose: (*fitter).withLevel, tidy: tidyLevel},
	{name: "bursts", propose: (*fitter).withBursts},
	{name: "level noise", propose: (*fitter).withLevelNoise},
	{name: "driven decay", propose: (*fitter).withDrivenDecay},
	{name: "delay", propose: (*fitter).withDelay, tidy: tidyDelay},
	{name: "gain", propose: (*fitter).withGain, tidy: tidyGain},
}

// signs holds what the current model's residuals show.
type signs struct {
	*symptoms
	paths *paths
}

func (f *fitter) findSigns() *signs {
	m, shots := f.steady()
	e := f.expectGeneral(m, shots, true)
	return &signs{symptoms: m.findSymptoms(e.paths.residuals), paths: e.paths}
}

// analogue reports whether the noise is Gaussian and is to be fitted: the samples are neither counts nor bits.
func (f *fitter) analogue() bool { return f.known.Variance == 0 && !f.known.Counts }

func (f *fitter) unlessSettled(*signs) *fitter {
	if f.converged {
		return nil
	}
	return f
}

func (f *fitter) withBursts(s *signs) *fitter {
	const usualShare, usualLength, usualPower = 0.05, 3, 50
	m := f.model
	if !s.spikes || !f.analogue() || m.General.Bursts != nil {
		return nil
	}
	m.General.Bursts = &Bursts{Rate: usualShare / m.Length(), Length: usualLength, Power: usualPower}
	m.setBursts(s.farBins(m))
	return f
}

// farBins takes the bins that lie far out as a first guess at the bursts.
func (s *signs) farBins(m *Model) *paths {
	const far = 14
	guess := &paths{shots: s.paths.shots, bursts: make([]float64, m.Bins()), burstPowers: make([]float64, m.Bins())}
	for _, shot := range slices.Concat(s.farthest...) {
		if shot.distance > far && shot.end == shot.first+1 {
			guess.bursts[shot.first]++
			guess.burstPowers[shot.first] += float64(shot.distance) / float64(m.Outputs)
		}
	}
	return guess
}

func (f *fitter) withLevelNoise(s *signs) *fitter {
	const sigmas = 4
	m, p := f.model, s.paths
	if !f.analogue() || m.General.LevelNoise != nil {
		return nil
	}
	for level := 1; level < m.States(); level++ {
		change := math.Log(p.powers[level] / p.counts[level] / (p.powers[0] / p.counts[0]))
		if math.Abs(change) > max(leastLevelNoise, sigmas*math.Sqrt(2/p.counts[level]+2/p.counts[0])) {
			m.General.LevelNoise = slices.Repeat([]float64{1}, m.States())
			m.Noise = m.Noise.scaled(m.setLevelNoise(p))
			return f
		}
	}
	return nil
}

// withDrivenDecay lets the decays follow the drive. Levels that differ in noise show their jumps even before the pulse,
// where those then cannot pass for failed preparations, so they always earn a trial.
func (f *fitter) withDrivenDecay(*signs) *fitter {
	if m := f.model; m.General.LevelNoise != nil && !m.Jumps[Decay].Driven && !m.Blips() {
		m.driveDecays()
	} else if !f.driveDecaysIfNeeded() {
		return nil
	}
	return f
}

// driveDecaysIfNeeded lets the decays follow the drive where fewer shots have decayed by the pulse's arrival than
// T1 demands, even with no failed preparation. The test is a lenient one: a false alarm only widens T1's interval,
// and a miss biases T1. It reports whether it changed the model.
func (f *fitter) driveDecaysIfNeeded() bool {
	const sigmas, usualFailures = 2, 0.01
	if m := f.model; m.Jumps[Decay].Driven || m.Blips() || f.known.Counts || !f.tooFewEarlyDecays(f.rates, sigmas) {
		return false
	}
	f.model = f.model.Clone()
	f.model.driveDecays()
	failedPreparation.scale(f.model, max(1, usualFailures/f.model.Start[1][0]))
	return true
}

// driveDecays makes the decays driven. An upward jump before the pulse cannot be told from the thermal population,
// so its rate stays constant.
func (m *Model) driveDecays() {
	const idleShare, ringUpTimes = 0.1, 4
	for j, jump := range m.Jumps[:m.Preparations()] {
		if j != Excitation {
			m.Jumps[j].Driven, m.Jumps[j].Idle = true, idleShare*jump.Rate
		}
	}
	m.General.Ramp = 1
	m.General.RampEnd = min(m.FindSteady().first, m.binAt(m.crossing(0.2)+ringUpTimes/m.CavityRate))
}
