package threshold

import (
	"math"

	"qreplay/internal/iq"
)

// Line says that x is excited where Axis·x > Threshold. Axis has unit length.
type Line struct {
	Axis      iq.Point
	Threshold float64
}

// Score is the distance of x past the threshold: positive means excited.
func (l Line) Score(x iq.Point) float64 { return iq.Dot(l.Axis, x) - l.Threshold }

// FitLine returns the best axis and threshold for integrated shots.
func FitLine(ground, excited []iq.Point, p Policy) Line {
	shots := [][]iq.Point{ground, excited}
	f := newFrame(shots)
	terms := f.discriminants()
	if terms[1] != terms[4] { // otherwise there is one channel, and no angle to tune
		groundCost, excitedCost := p.costs()
		terms = tune(f, shots, []float64{groundCost, excitedCost})
	}
	direction := iq.Point{terms[3] - terms[0], terms[4] - terms[1]}
	if direction == (iq.Point{}) {
		direction[0] = 1
	}
	axis := f.whiten.Transposed(direction)
	length := math.Hypot(axis[0], axis[1])
	sigma := math.Hypot(direction[0], direction[1]) / length
	axis = iq.Point{axis[0] / length, axis[1] / length}

	// Scores are centred and in σ, so that float32 loses nothing to the units or the offset.
	project := func(points []iq.Point) []float32 {
		scores := make([]float32, len(points))
		for i, x := range points {
			scores[i] = float32(iq.Dot(axis, iq.Sub(x, f.origin)) / sigma)
		}
		return scores
	}
	threshold, _ := Best(project(ground), project(excited), p)
	return Line{axis, threshold*sigma + iq.Dot(axis, f.origin)}
}
