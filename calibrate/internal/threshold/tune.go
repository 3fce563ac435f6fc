package threshold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"qreplay/internal/iq"
)

const (
	// What it costs, in misassigned shots, to leave the starting boundaries: for each rad² and each σ².
	turnCost  = 20
	shiftCost = 1
	// tolerance is the gain, in misassigned shots, that is no longer worth a step.
	tolerance = 0.02
)

// tuning is the shots whose smoothed count of errors is to be minimised.
type tuning struct {
	points     [][]iq.Point // in the frame
	costs      []float64    // of one shot of each state
	fewest     int          // shots of any state
	separation float64      // in σ
}

// newTuning takes the cost of each state's error rate.
func newTuning(f *frame, placed [][]iq.Point, costs []float64) tuning {
	t := tuning{points: placed, fewest: math.MaxInt}
	for state, points := range placed {
		t.fewest = min(t.fewest, len(points))
		t.separation = max(t.separation, 2*math.Sqrt(iq.Dot(f.centres[state], f.centres[state])))
	}
	for state, points := range placed {
		t.costs = append(t.costs, costs[state]*float64(t.fewest)/float64(len(points)))
	}
	return t
}

// shiftStiffness is shiftCost, less for far-apart blobs, between which the boundary has further to move.
func (t *tuning) shiftStiffness() float64 {
	const usual = 4 // σ of separation
	stretch := max(1, t.separation/usual)
	return shiftCost / (stretch * stretch)
}

// reaches yields the half-widths of the smoothing kernel, in σ: a shot that far inside its region is wholly right.
// Far-apart blobs have few shots between them, so a wide kernel finds the way and narrower ones follow.
// Overlapping blobs have no fine structure to follow, and keep a wide one.
func (t *tuning) reaches(yield func(float64) bool) {
	const firstShare, narrowing = 1.0 / 6, 3
	last := 4 * math.Pow(float64(t.fewest), -0.2) * (1 + 2/(1+t.separation*t.separation))
	for reach := firstShare * t.separation; reach > last; reach /= narrowing {
		if !yield(reach) {
			return
		}
	}
	yield(last)
}

// planeTuner is the smoothed count of misassigned shots as a function of the terms of several states' discriminants.
type planeTuner struct {
	tuning
	start     []float64
	stiffness []float64 // the penalty on each term's squared change
	reach     float64
}

// tunePlane starts from linear discriminant analysis and follows the errors of the shots themselves.
func tunePlane(f *frame, shots [][]iq.Point) []float64 {
	t := planeTuner{tuning: newTuning(f, f.placeAll(shots), slices.Repeat([]float64{1}, len(shots))), start: f.discriminants()}
	if t.fewest == 0 || t.separation == 0 {
		return t.start
	}
	floats.Scale(1/t.separation, t.start)
	t.stiffness = slices.Repeat([]float64{turnCost, turnCost, t.shiftStiffness()}, len(shots))
	terms := slices.Clone(t.start)
	for t.reach = range t.reaches {
		terms = t.descend(terms)
	}
	floats.Scale(t.separation, terms)
	return terms
}

// descend runs BFGS, and returns the best point that it saw. It drives gonum's line search itself, because
// optimize.Minimize starts goroutines that take longer than a small fit does.
func (t *planeTuner) descend(from []float64) []float64 {
	const mostEvaluations, calmSteps = 40, 2
	at := optimize.Location{X: slices.Clone(from), Gradient: make([]float64, len(from))}
	at.F = t.loss(at.X, at.Gradient)
	best, least := from, at.F
	if floats.Norm(at.Gradient, 2) < 1e-9 {
		return best
	}
	method := optimize.LinesearchMethod{NextDirectioner: &optimize.BFGS{}, Linesearcher: &optimize.MoreThuente{}}
	before, calm := at.F, 0
	operation, err := method.Init(&at)
	// A line search that stalls is an error, but the best point so far is still of use.
	for evaluations := 0; err == nil && evaluations < mostEvaluations && calm < calmSteps; operation, err = method.Iterate(&at) {
		if operation == optimize.MajorIteration {
			calm++
			if before-at.F > tolerance {
				calm = 0
			}
			before = at.F
			continue
		}
		at.F = t.loss(at.X, at.Gradient)
		evaluations++
		if at.F < least {
			best = slices.Clone(at.X)
			least = at.F
		}
	}
	return best
}
