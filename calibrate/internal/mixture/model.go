// Package mixture models integrated shots as a Gaussian blob for each state, with the tails that jumps during the
// readout draw between blobs, failed preparations, and leakage. docs/integrated.md gives the model and its limits.
package mixture

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"qreplay/internal/iq"
)

const (
	maxPrepared = 3
	maxLeaks    = 3
	maxLevels   = maxPrepared + maxLeaks
	maxRate     = 5.0
)

// Model is a fitted mixture. Use it through a pointer, and do not change it once it has scored a shot.
type Model struct {
	Frame
	Parameters
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`

	once    sync.Once
	density density
}

// Frame places a shot x at Whiten·(x − Origin), where the noise is about 1 whatever the units.
type Frame struct {
	Origin iq.Point `json:"origin"`
	Whiten iq.Root  `json:"whiten"`
}

// Parameters are a mixture's, in its Frame.
type Parameters struct {
	Channels int `json:"channels"`
	// Levels lists the prepared states, then any leakage.
	Levels []Level `json:"levels"`
	// Start[p][l] is the probability that a shot of preparation p starts in level l.
	Start [][]float64 `json:"start"`
	// Stray is the share of shots in a wide Cauchy halo about their prepared state, which takes up outliers.
	Stray float64 `json:"stray"`
	// Unequal says that the prepared states' covariances were fitted separately.
	Unequal bool `json:"unequal"`
}

// Level is a state of the qubit and the blob of the shots that stay in it. A shot that jumps after a share u of the
// readout lies about u·Centre + (1 − u)·(the target's centre).
type Level struct {
	Centre iq.Point `json:"centre"`
	Cov    iq.Cov   `json:"covariance"`
	Rate   float64  `json:"rate"`   // of jumps, per readout; 0 for a level with no tail
	Target int      `json:"target"` // the level that it jumps to
}

func (p *Parameters) prepared() int { return len(p.Start) }

func (p *Parameters) clone() Parameters {
	c := *p
	c.Levels, c.Start = slices.Clone(p.Levels), slices.Clone(p.Start)
	for i, row := range c.Start {
		c.Start[i] = slices.Clone(row)
	}
	return c
}

// place keeps far outliers finite, and puts a shot that is not a number far from every blob.
func (f Frame) place(x iq.Point, channels int) iq.Point {
	const far = 1e30
	di, dq := x[0]-f.Origin[0], x[1]-f.Origin[1]
	i, q := f.Whiten.II*di, f.Whiten.QI*di+f.Whiten.QQ*dq
	if channels == 1 {
		q = 0
	}
	if !(math.Abs(i)+math.Abs(q) < far) {
		i, q = far, 0
	}
	return iq.Point{i, q}
}

func (f Frame) restore(y iq.Point) iq.Point {
	return iq.Along(f.Origin, 1, f.Whiten.Inverse().Times(y))
}

// States is the number of preparations.
func (m *Model) States() int { return m.prepared() }

// Leaks reports whether the model has a leakage blob.
func (m *Model) Leaks() bool { return len(m.Levels) > m.prepared() }

// Score writes the log-likelihood of x under each preparation, up to a common constant, and reports whether leakage
// explains x better than the prepared states do. It is safe for concurrent use, and its values are always finite.
func (m *Model) Score(logLikelihood []float64, x iq.Point) (leaked bool) {
	return m.ScoreStates(logLikelihood, nil, x)
}

// ScoreStates is Score, and also writes the log-likelihood of each state that the qubit may have been in when the
// readout began. Those leave out the calibration's failed preparations. Either slice may be nil.
func (m *Model) ScoreStates(prepared, initial []float64, x iq.Point) (leaked bool) {
	m.once.Do(func() { m.density = m.compile() })
	var at evaluation
	m.density.evaluate(&at, m.place(x, m.Channels), nil)
	for p := range min(len(prepared), m.prepared()) {
		prepared[p] = math.Log(at.total[p])
	}
	for state := range min(len(initial), m.prepared()) {
		var sum float64
		for l, share := range m.Start[state] {
			if l < m.prepared() {
				l = state
			}
			sum += share * (at.stay[l] + at.jump[l])
		}
		initial[state] = math.Log((1-m.Stray)*sum + at.halo[state])
	}
	return m.density.leaked(&at)
}

// Validate reports what is wrong with a stored Model.
func (m *Model) Validate() error {
	switch w := m.Whiten; {
	case m.Channels != 1 && m.Channels != 2:
		return fmt.Errorf("the mixture has %d channels, not 1 or 2", m.Channels)
	case m.prepared() < 2 || m.prepared() > maxPrepared || len(m.Levels) < m.prepared() || len(m.Levels) > maxLevels:
		return fmt.Errorf("the mixture has %d preparations and %d levels", m.prepared(), len(m.Levels))
	case !iq.Finite(m.Origin[0], m.Origin[1], w.II, w.QI, w.QQ) || w.II <= 0 || w.QQ <= 0:
		return errors.New("the mixture's origin or scale is not valid")
	}
	return m.validate()
}

func (p *Parameters) validate() error {
	if !(p.Stray >= minStray && p.Stray < 1) {
		return errors.New("the mixture's share of stray shots is not between 0 and 1")
	}
	for i, l := range p.Levels {
		if !(iq.Dot(l.Centre, l.Centre) < 1e60) || !l.Cov.Positive() || !iq.Finite(1/l.Cov.Det(), l.Cov.Det()) {
			return fmt.Errorf("the mixture's level %d has no valid centre and covariance", i)
		}
		if !(l.Rate >= 0 && l.Rate <= maxRate) || l.Target < 0 || l.Target >= p.prepared() || l.Target == i {
			return fmt.Errorf("the mixture's level %d has no valid jump", i)
		}
	}
	for i, row := range p.Start {
		var sum float64
		for _, share := range row {
			sum += share
		}
		if len(row) != len(p.Levels) || slices.Min(row) < 0 || !(math.Abs(sum-1) < 1e-6) {
			return fmt.Errorf("the mixture's shares for preparation %d are not one for each level, adding up to 1", i)
		}
	}
	return nil
}
