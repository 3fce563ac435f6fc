// Package mixture models integrated shots as a blob for each state, Gaussian or Poisson, with the tails that jumps
// during the readout draw between blobs, failed preparations, and leakage. docs/methods.md gives the model.
package mixture

import (
	"math"
	"slices"
	"sync"

	"qreplay/internal/iq"
)

const (
	maxPrepared = 3
	maxLeaks    = 3
	maxLevels   = maxPrepared + maxLeaks
	maxRate     = 5.0 // jumps per readout
)

// Model is a fitted mixture. Use it through a pointer, and do not change it once it has scored a shot.
type Model struct {
	Frame
	Parameters
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`
	// Flexible is set where Parameters do not follow the clouds' shapes. Its further blobs do, and stand for no state.
	// It then gives the likelihoods, while Parameters still mark leakage.
	Flexible *Parameters `json:"flexible,omitempty"`

	misfit string // how Parameters fail, as a sentence
	once   sync.Once
	scorer *scorer
}

// Frame places a shot x at Whiten·(x − Origin). There the noise is about 1 whatever the units, or a count is 1.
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
	// Poisson says that shots are counts. A level's variance is then its mean.
	Poisson bool `json:"poisson,omitempty"`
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

// pooled reports whether a level has the covariance that the prepared states share.
func (p *Parameters) pooled(level int) bool { return !p.Unequal && level < p.prepared() }

// toTarget is the vector from a level's centre to that of the level that it jumps to.
func (p *Parameters) toTarget(level int) iq.Point {
	return iq.Sub(p.Levels[p.Levels[level].Target].Centre, p.Levels[level].Centre)
}

// meanNoise is the mean of the ground and excited covariances.
func (p *Parameters) meanNoise() iq.Cov { return p.Levels[0].Cov.Plus(1, p.Levels[1].Cov).Scaled(0.5) }

// separation is the distance between ground and excited, in the σ of their mean covariance.
func (p *Parameters) separation() float64 {
	return math.Sqrt(p.meanNoise().Inverse().Form(iq.Sub(p.Levels[1].Centre, p.Levels[0].Centre)))
}

// failed is the share of a preparation that starts in another prepared state.
func (p *Parameters) failed(prep int) (share float64) {
	for l, inLevel := range p.Start[prep][:p.prepared()] {
		if l != prep {
			share += inLevel
		}
	}
	return share
}

func (p *Parameters) clone() Parameters {
	c := *p
	c.Levels = slices.Clone(p.Levels)
	c.Start = make([][]float64, len(p.Start))
	n := len(p.Levels)
	shares := make([]float64, len(p.Start)*n)
	for i, row := range p.Start {
		c.Start[i] = shares[i*n : (i+1)*n : (i+1)*n]
		copy(c.Start[i], row)
	}
	return c
}

// place keeps far outliers finite, and puts a shot that is not a number far from every blob.
// It works on scalars, because Go copies arrays through memory.
func (f *Frame) place(x *iq.Point, channels int) (i, q float64) {
	const far = 1e30
	di := x[0] - f.Origin[0]
	i = f.Whiten.II * di
	if channels == 2 {
		q = f.Whiten.QI*di + f.Whiten.QQ*(x[1]-f.Origin[1])
	}
	if i*i+q*q < far*far {
		return i, q
	}
	return far, 0
}

func (f *Frame) restore(y iq.Point) iq.Point {
	return iq.Along(f.Origin, 1, f.Whiten.Inverse().Times(y))
}

// States is the number of preparations.
func (m *Model) States() int { return m.prepared() }

// Fits reports whether the model passed its check on the shots that it has just been fitted to.
func (m *Model) Fits() bool { return m.misfit == "" }

// Leaks reports whether the model has a leakage blob.
func (m *Model) Leaks() bool { return len(m.Levels) > m.prepared() }
