package hmm

import (
	"errors"
	"math"
	"slices"
)

// General holds what the general model adds. A model that has it allows any number of jumps between any of its levels,
// and is scored by the recursion over a lattice. One that lacks it allows two jumps, and is scored from a list of histories.
// Its parts are replaced, never changed in place.
type General struct {
	// Drive is the cavity's filling in each bin, as a share of its steady value. The rates of driven jumps follow it.
	Drive []float64 `json:"drive"`
	// Ramp, if it is not zero, scales the drive in the bins before RampEnd, while the cavity rings up.
	// How a rate follows the ring-up is not known, and T1 should not depend on it.
	Ramp    float64 `json:"ramp,omitempty"`
	RampEnd int     `json:"ramp_end_bin,omitempty"`
	// Blip says that the excited level has the ground level's signal, and shows only by visiting the first level
	// past the prepared ones, as a spin does by tunnelling out of its dot.
	Blip bool `json:"blip,omitempty"`
	// LevelNoise is each level's noise variance over the ground level's. It is nil where they are equal.
	LevelNoise []float64 `json:"level_noise,omitempty"`
	Scatter    *Scatter  `json:"scatter,omitempty"`
	Bursts     *Bursts   `json:"bursts,omitempty"`
	Counts     *Counts   `json:"counts,omitempty"`
	Jitter     *Jitter   `json:"jitter,omitempty"`
}

// Scatter describes the variance of the samples within each bin, which tells levels apart where their noise differs.
// It follows a gamma distribution.
type Scatter struct {
	// FirstRow is where the bins' variances start in a shot's features.
	FirstRow int `json:"first_row"`
	// Mean is each bin's mean variance in the ground level, and Shape half its degrees of freedom: 0 for a bin that has none.
	Mean  []float64 `json:"mean"`
	Shape []float64 `json:"shape"`
	// Ratios is each level's mean over the ground level's.
	Ratios []float64 `json:"ratios"`
}

// Bursts describes short, strong interference. A bin that one hits says nothing of the level.
type Bursts struct {
	Rate   float64 `json:"rate"`   // per sample
	Length float64 `json:"length"` // in samples
	// Power is a burst's mean square over the variance of one sample's noise.
	Power float64 `json:"power"`
}

// chance is the probability that a burst hits a bin of the given width.
func (b *Bursts) chance(width float64) float64 {
	const most = 0.2
	return min(most, b.Rate*(width+b.Length-1))
}

// variance is what a burst adds to a bin of the given width, in units of that bin's noise.
func (b *Bursts) variance(width float64) float64 {
	// This is the mean overlap of the burst with a bin that it hits.
	overlap := width * b.Length / (width + b.Length - 1)
	return b.Power * overlap * overlap / width
}

// Counts says that the samples are counts of photons, with Poisson noise. A feature f stands for f/Gain + Centre
// counts in each sample of its bin.
type Counts struct {
	Gain   float64 `json:"gain"`
	Centre float64 `json:"centre"`
}

func (c *Counts) perSample(feature float64) float64 { return feature/c.Gain + c.Centre }
func (c *Counts) feature(perSample float64) float64 { return (perSample - c.Centre) * c.Gain }

// mostExtraLevels is the most levels that the general model adds to the prepared ones.
const mostExtraLevels = 2

// FirstLeaked is the first level that counts as leakage. It is States where there is none.
func (m *Model) FirstLeaked() int {
	if m.Blips() {
		return m.Preparations() + 1
	}
	return m.Preparations()
}

// Blips reports whether the excited state shows only as a visit to another level.
func (m *Model) Blips() bool { return m.General != nil && m.General.Blip }

// SignalLevel is the level whose contrast with the ground level is the readout's signal.
func (m *Model) SignalLevel() int {
	if m.Blips() {
		return m.Preparations()
	}
	return 1
}

// ChiefDecay is the jump by which the excited level is meant to be left: the start of a blip, or else the decay.
func (m *Model) ChiefDecay() int {
	if !m.Blips() {
		return Decay
	}
	return max(Decay, slices.IndexFunc(m.Jumps, func(jump Jump) bool { return jump.From == 1 && jump.To == m.SignalLevel() }))
}

// rateAt is a jump's rate in a bin.
func (m *Model) rateAt(jump *Jump, b int) float64 {
	if !jump.Driven {
		return jump.Rate
	}
	drive := m.General.Drive[b]
	driven := jump.Rate * drive
	if b < m.General.RampEnd {
		driven *= m.General.Ramp
	}
	return driven + jump.Idle*max(0, 1-drive)
}

// exposure is the time in a bin during which the qubit can jump.
func (m *Model) exposure(b int) float64 {
	return max(0, min(m.Width(b), float64(m.Edges[b+1])-m.Prepared))
}

func (g *General) levelNoise(level int) float64 {
	if g.LevelNoise == nil {
		return 1
	}
	return g.LevelNoise[level]
}

// positive reports whether there are n values, all finite and above zero.
func positive(values []float64, n int) bool {
	return len(values) == n && !slices.ContainsFunc(values, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) })
}

// notNegative reports whether there are n values, none below zero.
func notNegative(values []float64, n int) bool { return len(values) == n && slices.Min(values) >= 0 }

// validateGeneral takes the number of rows in a shot's features.
func (m *Model) validateGeneral(rows int) error {
	const mostEvents = 1e6 // in a record
	g, states, bins := m.General, m.States(), m.Bins()
	if len(m.Jumps) < m.Preparations() || len(m.Jumps) > states*(states-1) || len(m.Doubles) > 0 {
		return errors.New("the model has the wrong number of jumps")
	}
	for _, jump := range m.Jumps {
		levels := []int{jump.From, jump.To}
		if slices.Min(levels) < 0 || slices.Max(levels) >= states || jump.From == jump.To ||
			jump.Rate <= 0 || jump.Idle < 0 || (jump.Rate+jump.Idle)*m.Length() > mostEvents {
			return errors.New("a jump of the model is impossible")
		}
	}
	switch {
	case !notNegative(g.Drive, bins) || slices.Max(g.Drive) > mostDrive || g.Ramp < 0 || g.Ramp > mostEvents || g.Blip && states == m.Preparations():
		return errors.New("the model's drive or levels are impossible")
	case g.LevelNoise != nil && !positive(g.LevelNoise, states):
		return errors.New("the model's noise levels are impossible")
	case g.Scatter != nil && (g.Scatter.FirstRow != m.Features() || rows != m.Features()+bins ||
		!positive(g.Scatter.Mean, bins) || !notNegative(g.Scatter.Shape, bins) || !positive(g.Scatter.Ratios, states)):
		return errors.New("the model's variances within bins are impossible")
	case g.Bursts != nil && !positive([]float64{g.Bursts.Rate, g.Bursts.Length - 0.5, g.Bursts.Power}, 3):
		return errors.New("the model's bursts are impossible")
	case g.Counts != nil && (m.Outputs != 1 || !(g.Counts.Gain > 0)):
		return errors.New("the model's photon counts are impossible")
	case g.Jitter != nil && !g.Jitter.valid():
		return errors.New("the model's phases, gains or delays are impossible")
	}
	return nil
}
