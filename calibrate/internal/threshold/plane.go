package threshold

import (
	"errors"
	"math"

	"qreplay/internal/iq"
)

// Plane assigns a point x to the state k with the largest Weights[k]·(x − Origin) + Offsets[k].
type Plane struct {
	Origin  iq.Point   `json:"origin"`
	Weights []iq.Point `json:"weights"`
	Offsets []float64  `json:"offsets"`
}

// Score is a state's discriminant.
func (p Plane) Score(state int, x iq.Point) float64 {
	return iq.Dot(p.Weights[state], iq.Sub(x, p.Origin)) + p.Offsets[state]
}

// Assign returns the state of x. A tie goes to the lower state.
func (p Plane) Assign(x iq.Point) int {
	i, q := x[0]-p.Origin[0], x[1]-p.Origin[1]
	best, top := 0, math.Inf(-1)
	for state := range p.Weights {
		if score := p.Weights[state][0]*i + p.Weights[state][1]*q + p.Offsets[state]; score > top {
			best = state
			top = score
		}
	}
	return best
}

// Validate reports what is wrong with a stored Plane.
func (p Plane) Validate() error {
	if len(p.Weights) < 2 || len(p.Weights) != len(p.Offsets) {
		return errors.New("linear discriminants need a weight and an offset for each of two or more states")
	}
	for state, w := range p.Weights {
		if !iq.Finite(w[0], w[1], p.Offsets[state], p.Origin[0], p.Origin[1]) {
			return errors.New("a linear discriminant is not finite")
		}
	}
	return nil
}

// QuickPlane is linear discriminant analysis with robust centres and covariance, for equally likely states.
func QuickPlane(shots [][]iq.Point) Plane {
	f := newFrame(shots)
	return f.plane(f.discriminants())
}

// FitPlane tunes QuickPlane's boundaries for the assignment fidelity.
func FitPlane(shots [][]iq.Point) Plane {
	f := newFrame(shots)
	return f.plane(tunePlane(&f, shots))
}

// frame has its origin amid the states and makes their pooled noise a unit circle.
type frame struct {
	origin  iq.Point
	whiten  iq.Root
	centres []iq.Point // in the frame
}

func newFrame(shots [][]iq.Point) frame {
	centres, cov := iq.Robust(shots)
	f := frame{origin: centres[0], whiten: cov.Root().Inverse()}
	for _, c := range centres {
		f.origin = iq.Along(f.origin, 1/float64(len(centres)), iq.Sub(c, centres[0]))
	}
	for _, c := range centres {
		f.centres = append(f.centres, f.place(c))
	}
	return f
}

func (f frame) place(x iq.Point) iq.Point { return f.whiten.Times(iq.Sub(x, f.origin)) }

func (f frame) placeAll(shots [][]iq.Point) [][]iq.Point {
	placed := make([][]iq.Point, len(shots))
	for state, points := range shots {
		moved := make([]iq.Point, len(points))
		for n := range points {
			// On scalars, because Go copies arrays through memory.
			i, q := points[n][0]-f.origin[0], points[n][1]-f.origin[1]
			moved[n][0] = f.whiten.II * i
			moved[n][1] = f.whiten.QI*i + f.whiten.QQ*q
		}
		placed[state] = moved
	}
	return placed
}

// discriminants lists each state's two weights and offset, in the frame: its Gaussian log-likelihood.
func (f frame) discriminants() []float64 {
	var terms []float64
	for _, c := range f.centres {
		terms = append(terms, c[0], c[1], -iq.Dot(c, c)/2)
	}
	return terms
}

func (f frame) plane(terms []float64) Plane {
	p := Plane{Origin: f.origin}
	for ; len(terms) > 0; terms = terms[3:] {
		p.Weights = append(p.Weights, f.whiten.Transposed(iq.Point{terms[0], terms[1]}))
		p.Offsets = append(p.Offsets, terms[2])
	}
	return p
}
