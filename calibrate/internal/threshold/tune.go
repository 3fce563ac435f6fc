package threshold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"qreplay/internal/iq"
)

// What it costs, in misassigned shots, to leave the starting boundaries: for each rad² and each σ².
const (
	turnCost  = 20
	shiftCost = 1
)

// tuner is a smoothed count of misassigned shots as a function of the discriminants' terms.
type tuner struct {
	points [][]iq.Point // in the frame
	costs  []float64    // of one shot of each state
	start  []float64
	stiff  []float64 // the penalty on each term's squared change
	reach  float64   // in σ: a shot this far inside its region is wholly right
}

// tune starts from linear discriminant analysis, which is best for equal Gaussians, and follows the errors of the
// shots themselves, which decay and unequal blobs move.
func tune(f frame, shots [][]iq.Point, costs []float64) []float64 {
	t := tuner{start: f.discriminants()}
	fewest, separation := math.MaxInt, 0.0
	for state, points := range shots {
		fewest = min(fewest, len(points))
		separation = max(separation, 2*math.Sqrt(iq.Dot(f.centres[state], f.centres[state])))
	}
	if fewest == 0 || separation == 0 {
		return t.start
	}
	floats.Scale(1/separation, t.start)
	unit := max(1, separation/4)
	for state, points := range shots {
		placed := make([]iq.Point, len(points))
		for i, x := range points {
			placed[i] = f.place(x)
		}
		t.points = append(t.points, placed)
		t.costs = append(t.costs, costs[state]*float64(fewest)/float64(len(points)))
		t.stiff = append(t.stiff, turnCost, turnCost, shiftCost/(unit*unit))
	}
	// Far-apart blobs have few shots between them, so a wide kernel finds the way and narrower ones follow.
	// Overlapping blobs have no fine structure to follow, and keep a wide one.
	final := 4 * math.Pow(float64(fewest), -0.2) * (1 + 2/(1+separation*separation))
	terms := slices.Clone(t.start)
	for t.reach = max(final, separation/6); ; t.reach = max(final, t.reach/3) {
		terms = t.descend(terms)
		if t.reach == final {
			break
		}
	}
	floats.Scale(separation, terms)
	return terms
}

func (t *tuner) descend(from []float64) []float64 {
	// The optimiser asks for the loss and its gradient separately, and one pass gives both.
	var loss float64
	last, gradient := make([]float64, 0, len(from)), make([]float64, len(from))
	evaluate := func(terms []float64) float64 {
		if !slices.Equal(terms, last) {
			loss, last = t.loss(terms, gradient), append(last[:0], terms...)
		}
		return loss
	}
	problem := optimize.Problem{Func: evaluate, Grad: func(dst, terms []float64) {
		evaluate(terms)
		copy(dst, gradient)
	}}
	settings := optimize.Settings{FuncEvaluations: 40, Converger: &optimize.FunctionConverge{Absolute: 0.02, Iterations: 2}}
	before := evaluate(from)
	method := optimize.BFGS{Linesearcher: &optimize.MoreThuente{}}
	// A line search that stalls is an error to the optimiser, but its best point so far is still of use.
	if result, _ := optimize.Minimize(problem, from, &settings, &method); result != nil && evaluate(result.X) < before {
		return result.X
	}
	return from
}
