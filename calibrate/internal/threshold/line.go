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
func (l Line) Score(x iq.Point) float64 { return l.Axis[0]*x[0] + l.Axis[1]*x[1] - l.Threshold }

// FitLine returns the best axis and threshold for integrated shots.
func FitLine(ground, excited []iq.Point, p Policy) Line {
	shots := [][]iq.Point{ground, excited}
	f := newFrame(shots)
	placed := f.placeAll(shots)
	direction := iq.Sub(f.centres[1], f.centres[0])
	if direction[1] != 0 && len(ground) > 0 && len(excited) > 0 { // otherwise there is one channel, and no angle to tune
		direction = tuneDirection(&f, placed, p)
	}
	if direction == (iq.Point{}) {
		direction[0] = 1
	}
	direction = unit(direction)
	// Scores in the frame are centred and in σ, so that float32 loses nothing to the units or the offset.
	threshold, _ := Best(project(placed[0], direction), project(placed[1], direction), p)

	axis := f.whiten.Transposed(direction)
	sigma := 1 / math.Hypot(axis[0], axis[1])
	axis = unit(axis)
	return Line{axis, threshold*sigma + iq.Dot(axis, f.origin)}
}

func unit(v iq.Point) iq.Point {
	length := math.Hypot(v[0], v[1])
	return iq.Point{v[0] / length, v[1] / length}
}

func project(points []iq.Point, direction iq.Point) []float32 {
	scores := make([]float32, len(points))
	for n := range points {
		scores[n] = float32(direction[0]*points[n][0] + direction[1]*points[n][1])
	}
	return scores
}

// tuneDirection starts from linear discriminant analysis, which is best for equal Gaussians, and follows the errors
// of the shots themselves, which decay and unequal blobs move.
func tuneDirection(f *frame, placed [][]iq.Point, p Policy) iq.Point {
	const (
		enoughToSearch = 100 // shots of each state, below which the best of many directions is luck
		lead           = 6   // misassigned shots, by which another direction must win
	)
	groundCost, excitedCost := p.costs()
	t := lineTuner{newTuning(f, placed, []float64{groundCost, excitedCost})}
	contrast := unit(iq.Sub(f.centres[1], f.centres[0]))
	best := t.tune(boundary{angle: math.Atan2(contrast[1], contrast[0])})
	if t.fewest < enoughToSearch || t.isPlain(best) {
		return best.normal()
	}

	// Where a state has several clouds, the line between the fullest may be far from the best.
	// Tuning smooths over the width of all of them, so it can lose what the search found.
	_, toBeat := bestAlong(placed, best.angle, p)
	toBeat += lead / float64(t.fewest)
	found := searchAround(placed, best.angle, p)
	for _, other := range []boundary{t.tune(found), found} {
		if _, merit := bestAlong(placed, other.angle, p); merit > toBeat {
			best = other
			toBeat = merit
		}
	}
	return best.normal()
}

// isPlain reports whether both states are spread along a boundary as the frame's noise is, about one place.
// They are if each is a blob with a tail towards the other, and then no other direction can do better.
func (t *lineTuner) isPlain(b boundary) bool {
	// The limits, in the frame's σ, lie beyond what chance gives a few hundred shots.
	const mostShift, mostWidening = 0.3, 1.25
	normal := b.normal()
	var means, widths [2]float64
	for state, points := range t.points {
		var sum, squares float64
		for n := range points {
			along := normal[0]*points[n][1] - normal[1]*points[n][0]
			sum += along
			squares += along * along
		}
		means[state] = sum / float64(len(points))
		widths[state] = math.Sqrt(squares/float64(len(points)) - means[state]*means[state])
	}
	return math.Abs(means[1]-means[0]) < mostShift && max(widths[0], widths[1]) < mostWidening*min(1, widths[0], widths[1])
}

// searchAround tries evenly spaced directions, from a given angle on, and returns the best boundary.
func searchAround(placed [][]iq.Point, first float64, p Policy) (best boundary) {
	const directions, plenty = 32, 1000
	placed = iq.Thinned(placed, plenty)
	highest := math.Inf(-1)
	for turn := range directions {
		if trial, merit := bestAlong(placed, first+2*math.Pi*float64(turn)/directions, p); merit > highest {
			best = trial
			highest = merit
		}
	}
	return best
}

// bestAlong is the best boundary whose normal has a given angle.
func bestAlong(placed [][]iq.Point, angle float64, p Policy) (b boundary, merit float64) {
	b.angle = angle
	b.offset, merit = Best(project(placed[0], b.normal()), project(placed[1], b.normal()), p)
	return b, merit
}

// boundary is a line in the frame, by the angle of its normal and its distance from the origin.
type boundary struct{ angle, offset float64 }

func (b boundary) normal() iq.Point {
	sin, cos := math.Sincos(b.angle)
	return iq.Point{cos, sin}
}

// lineTuner minimises the smoothed count of misassigned shots of two states.
type lineTuner struct{ tuning }

// tune takes Newton steps with each kernel in turn.
func (t *lineTuner) tune(start boundary) boundary {
	const (
		steps, tries = 12, 4
		longestTurn  = 0.3 // rad
	)
	at := start
	for reach := range t.reaches {
		here := t.expand(at, start, reach)
		for range steps {
			// Away from the minimum the loss may curve downwards, where the penalty's own curvature stands in.
			curvature := here.curvature.Clamped(t.shiftStiffness(), math.Inf(1))
			step := curvature.Inverse().Times(here.slope)
			if iq.Dot(step, here.slope)/2 < tolerance {
				break
			}
			scale := min(1, longestTurn/math.Abs(step[0]), reach/math.Abs(step[1]))
			moved := false
			for try := 0; try < tries && !moved; try++ {
				next := boundary{at.angle - scale*step[0], at.offset - scale*step[1]}
				if there := t.expand(next, start, reach); there.loss < here.loss {
					at = next
					here = there
					moved = true
				}
				scale /= 3
			}
			if !moved {
				break
			}
		}
	}
	return at
}

// expansion is the loss at a boundary, with its derivatives in the angle and the offset.
type expansion struct {
	loss      float64
	slope     iq.Point
	curvature iq.Cov
}

// expand gives the smoothed number of misassigned shots, plus the penalty for leaving the start.
func (t *lineTuner) expand(at, start boundary, reach float64) expansion {
	turn := at.angle - start.angle
	shift := at.offset - start.offset
	e := expansion{
		loss:      (turnCost*turn*turn + t.shiftStiffness()*shift*shift) / 2,
		slope:     iq.Point{turnCost * turn, t.shiftStiffness() * shift},
		curvature: iq.Cov{II: turnCost, QQ: t.shiftStiffness()},
	}
	for state, points := range t.points {
		// d is how far a shot lies on the wrong side, in units of reach, and along is its slope in the angle.
		scale := float64(1-2*state) / reach
		normal := iq.Along(iq.Point{}, scale, at.normal())
		offset := scale * at.offset
		var wrong, slope, slopeAlong, slopeAcross, bend, bendAlong, bendAlong2 float64
		for n := range points {
			i, q := points[n][0], points[n][1]
			across := normal[0]*i + normal[1]*q
			d := across - offset
			if !(d > -1) {
				continue
			}
			if d >= 1 {
				wrong++
				continue
			}
			along := normal[0]*q - normal[1]*i
			step, kernel := smoothStep(d)
			kernelSlope := -15.0 / 4 * d * (1 - d*d)
			wrong += step
			slope += kernel
			slopeAlong += kernel * along
			slopeAcross += kernel * across
			bend += kernelSlope
			bendAlong += kernelSlope * along
			bendAlong2 += kernelSlope * along * along
		}
		cost := t.costs[state]
		e.loss += cost * wrong
		e.slope = iq.Along(e.slope, cost, iq.Point{slopeAlong, -scale * slope})
		e.curvature = e.curvature.Plus(cost, iq.Cov{II: bendAlong2 - slopeAcross, IQ: -scale * bendAlong, QQ: scale * scale * bend})
	}
	return e
}
