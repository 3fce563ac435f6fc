// Package hmm is the readout model: free-form mean records, jumps between states with the cavity's response
// to them, imperfect preparation and correlated Gaussian noise. It scores shots against the model,
// fits the model to shots, and predicts from it. Times are in samples and signals in the front end's units.
//
// The ideal detector of Gambetta et al., Phys. Rev. A 76, 012325 (2007) is the case of constant means,
// an infinite cavity rate, white noise and perfect preparation.
package hmm

import (
	"errors"
	"math"
	"slices"

	"qreplay/calibrate/internal/features"
)

// Model describes the shots of one qubit.
type Model struct {
	Edges   []int                `json:"bin_edges"`
	Outputs int                  `json:"outputs"` // features in a bin
	Mixing  []features.Symmetric `json:"mixing,omitempty"`

	// Ground is the mean of the features for a qubit that stays in the ground state.
	Ground []float64 `json:"ground"`
	// Contrast is each state's baseband record less the ground state's.
	Contrast [][]float64 `json:"contrast"`
	// After a jump into state s the field settles as exp(−(CavityRate + i·Detuning[s])·t).
	CavityRate float64   `json:"cavity_rate"`
	Detuning   []float64 `json:"detuning"`

	// Prepared is the time of the preparation, before which nothing jumps. It is 0 unless the shots rule that out.
	Prepared float64 `json:"prepared_at"`
	Jumps    []Jump  `json:"jumps"`
	// Doubles lists the pairs of jumps that may follow one another. The second comes at Repeat times its own rate,
	// so that T1 rests on first jumps alone.
	Doubles [][2]int `json:"double_jumps,omitempty"`
	Repeat  float64  `json:"repeat"`
	// Start[p][s] is the probability that preparation p starts in state s. A state past the preparations is leakage.
	Start [][]float64 `json:"start"`

	// Noise is that of the ground level.
	Noise *Covariance `json:"noise"`

	General *General `json:"general,omitempty"`
}

// Jump is a transition, with its rate per sample.
type Jump struct {
	From int     `json:"from"`
	To   int     `json:"to"`
	Rate float64 `json:"rate"`
	// Steps holds the start of each stretch of jump time along which the template moves in a straight line.
	// The general model has none.
	Steps []float64 `json:"steps,omitempty"`
	// A driven jump has Rate in the steady cavity and Idle in the empty one. Only the general model has them.
	Driven bool    `json:"driven,omitempty"`
	Idle   float64 `json:"idle_rate,omitempty"`
}

// The first jumps of every model.
const (
	Decay = iota
	Excitation
	SecondDecay // only with a third state
)

// States counts the states, leakage included.
func (m *Model) States() int { return len(m.Contrast) }

// Preparations counts the prepared states.
func (m *Model) Preparations() int { return len(m.Start) }

// Leaks reports whether the qubit reaches a level that is no part of its readout.
func (m *Model) Leaks() bool { return m.States() > m.FirstLeaked() }

// Bins is the number of bins.
func (m *Model) Bins() int { return len(m.Edges) - 1 }

// Features is the length of a shot's feature vector.
func (m *Model) Features() int { return m.Bins() * m.Outputs }

// Length is the record's length.
func (m *Model) Length() float64 { return float64(m.Edges[m.Bins()]) }

// Width is the length of bin b.
func (m *Model) Width(b int) float64 { return float64(m.Edges[b+1] - m.Edges[b]) }

// Middle is the time of the middle of bin b.
func (m *Model) Middle(b int) float64 { return float64(m.Edges[b]+m.Edges[b+1]) / 2 }

// Survival is the share of excited shots that have not decayed by a time.
func (m *Model) Survival(time float64) float64 {
	return math.Exp(-m.Jumps[Decay].Rate * max(0, time-m.Prepared))
}

// ContrastAt is a state's baseband contrast in bin b.
func (m *Model) ContrastAt(state, b int) complex128 {
	return features.Complex(m.Contrast[state], b, m.Outputs)
}

// observe writes a baseband amplitude into bin b of a feature vector.
func (m *Model) observe(binned []float64, b int, z complex128) {
	if m.Mixing != nil {
		z = m.Mixing[b].Apply(z)
	}
	features.SetComplex(binned, b, m.Outputs, z)
}

// Observed maps a baseband record to features.
func (m *Model) Observed(baseband []float64) []float64 {
	binned := make([]float64, m.Features())
	for b := range m.Bins() {
		m.observe(binned, b, features.Complex(baseband, b, m.Outputs))
	}
	return binned
}

// Clone copies everything that a fit changes in place.
func (m *Model) Clone() *Model {
	c := *m
	c.Ground, c.Detuning, c.Jumps = slices.Clone(m.Ground), slices.Clone(m.Detuning), slices.Clone(m.Jumps)
	c.Contrast, c.Start = cloneRows(m.Contrast), cloneRows(m.Start)
	if m.General != nil {
		c.General = new(*m.General)
	}
	return &c
}

// cloneRows takes rows of one length.
func cloneRows(rows [][]float64) [][]float64 {
	return slices.AppendSeq(make([][]float64, 0, len(rows)), slices.Chunk(slices.Concat(rows...), len(rows[0])))
}

// Truncated is the model of a record cut after its first bins.
func (m *Model) Truncated(bins int) *Model {
	c := m.Clone()
	n := bins * m.Outputs
	c.Edges, c.Ground, c.Noise = m.Edges[:bins+1], c.Ground[:n], m.Noise.leading(n)
	for s := range c.Contrast {
		c.Contrast[s] = c.Contrast[s][:n]
	}
	if m.Mixing != nil {
		c.Mixing = m.Mixing[:bins]
	}
	return c
}

// Validate checks a model that was read from a file against its front end.
func (m *Model) Validate(front *features.FrontEnd) error {
	n, states := front.Features(), m.States()
	wrongLength := func(length int) func([]float64) bool { return func(row []float64) bool { return len(row) != length } }
	improper := func(row []float64) bool { return slices.Min(row) < 0 || slices.Max(row) <= 0 || slices.Max(row) > 1 }
	switch {
	case !slices.Equal(m.Edges, front.Edges) || m.Outputs != front.Outputs() || len(m.Mixing) != len(front.Mixing()):
		return errors.New("the model's bins are not the front end's")
	case len(m.Ground) != n || slices.ContainsFunc(m.Contrast, wrongLength(n)) || m.Noise == nil || m.Noise.n != n:
		return errors.New("the model's records do not have one value for each feature")
	case m.Preparations() < 2 || states < m.Preparations() || states > m.Preparations()+mostExtraLevels ||
		len(m.Detuning) != states || slices.ContainsFunc(m.Start, wrongLength(states)) || slices.ContainsFunc(m.Start, improper):
		return errors.New("the model's states do not match its preparations")
	case m.CavityRate <= 0 || m.Repeat <= 0 || m.Prepared < 0:
		return errors.New("a rate of the model is not positive")
	case m.General != nil:
		return m.validateGeneral(front.Rows())
	}
	return m.validateJumps()
}

func (m *Model) validateJumps() error {
	within := func(i, n int) bool { return i >= 0 && i < n }
	if len(m.Jumps) != m.States() || m.States() > m.Preparations()+1 || len(m.Doubles) > len(m.Jumps)*len(m.Jumps) {
		return errors.New("the model has the wrong number of jumps")
	}
	for _, jump := range m.Jumps {
		if !within(jump.From, m.States()) || !within(jump.To, m.States()) || jump.Rate <= 0 || math.IsInf(jump.Rate*m.Length(), 0) {
			return errors.New("a jump of the model is impossible")
		}
		if !within(len(jump.Steps)-1, mostSteps*m.Bins()) || jump.Steps[0] != 0 || !slices.IsSorted(jump.Steps) {
			return errors.New("the model's jump times do not match its bins")
		}
	}
	for _, double := range m.Doubles {
		if !within(double[0], len(m.Jumps)) || !within(double[1], len(m.Jumps)) {
			return errors.New("a double jump of the model is impossible")
		}
	}
	return nil
}
