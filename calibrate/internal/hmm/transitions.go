package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A bin's outcome for a shot falls in one class: it stays in level k (class k), or makes jump j (class States + j).
func (m *Model) classes() int { return m.States() + len(m.Jumps) }

// These floors keep the lattice's products clear of the subnormal numbers.
const leastStay, leastJump = 1e-4, 1e-9

// transitions gives the probability of each class in each bin, for a shot that enters the bin in the class's level.
// It is the exponential of the rate matrix, so a jump and its return within a bin count as staying.
func (m *Model) transitions() []float64 {
	states, classes := m.States(), m.classes()
	chances := make([]float64, m.Bins()*classes)
	generator, totals := make([]float64, states*states), make([]float64, states)
	exponential := newExponential(states)
	for b := range m.Bins() {
		clear(generator)
		for j := range m.Jumps {
			jump := &m.Jumps[j]
			events := m.rateAt(jump, b) * m.exposure(b)
			generator[jump.From*states+jump.To] += events
			generator[jump.From*states+jump.From] -= events
		}
		moves, ofBin := exponential.of(generator), chances[b*classes:(b+1)*classes]
		for k := range states {
			ofBin[k] = max(moves[k*states+k], leastStay)
		}
		copy(totals, ofBin)
		for j, jump := range m.Jumps {
			ofBin[states+j] = max(moves[jump.From*states+jump.To], leastJump)
			totals[jump.From] += ofBin[states+j]
		}
		// Two jumps in one bin may join levels that no single jump does. That share goes to the other classes.
		floats.Div(ofBin[:states], totals)
		for j, jump := range m.Jumps {
			ofBin[states+j] /= totals[jump.From]
		}
	}
	return chances
}

// occupancies gives the probability of each level at the start of each bin and at the record's end.
func (m *Model) occupancies(start, transitions []float64) [][]float64 {
	states := m.States()
	all := [][]float64{start}
	for chances := range slices.Chunk(transitions, m.classes()) {
		now := all[len(all)-1]
		next := floats.MulTo(make([]float64, states), now, chances[:states])
		for j, jump := range m.Jumps {
			next[jump.To] += now[jump.From] * chances[states+j]
		}
		all = append(all, next)
	}
	return all
}

// meanOccupancies is occupancies averaged over the preparations.
func (m *Model) meanOccupancies() [][]float64 {
	mean := make([]float64, m.States())
	for _, start := range m.Start {
		floats.AddScaled(mean, 1/float64(len(m.Start)), start)
	}
	return m.occupancies(mean, m.transitions())
}

// events gives how often shots make each jump, from their numbers in each level at the bins' edges.
func (m *Model) events(occupancies [][]float64) []float64 {
	events := make([]float64, len(m.Jumps))
	for b := range m.Bins() {
		for j := range m.Jumps {
			jump := &m.Jumps[j]
			events[j] += m.rateAt(jump, b) * m.exposure(b) * (occupancies[b][jump.From] + occupancies[b+1][jump.From]) / 2
		}
	}
	return events
}

// exponential takes the exponentials of small matrices, by Taylor's series and repeated squaring.
// It is called for every bin of every trial model, where mat.Dense.Exp would spend its time allocating.
type exponential struct {
	n                  int
	sum, term, product []float64
}

func newExponential(n int) *exponential {
	return &exponential{n: n, sum: make([]float64, n*n), term: make([]float64, n*n), product: make([]float64, n*n)}
}

// of returns a matrix that is valid until the next call.
func (e *exponential) of(matrix []float64) []float64 {
	const smallNorm, terms = 0.125, 7
	squarings := max(0, int(math.Ceil(math.Log2(max(floats.Norm(matrix, math.Inf(1)), smallNorm)/smallNorm))))
	scale := math.Ldexp(1, -squarings)
	clear(e.term)
	for i := range e.n {
		e.term[i*e.n+i] = 1
	}
	copy(e.sum, e.term)
	for k := 1; k <= terms; k++ {
		floats.ScaleTo(e.term, scale/float64(k), e.multiply(e.term, matrix))
		floats.Add(e.sum, e.term)
	}
	for range squarings {
		copy(e.sum, e.multiply(e.sum, e.sum))
	}
	return e.sum
}

func (e *exponential) multiply(a, b []float64) []float64 {
	n := e.n
	for i := range n {
		for j := range n {
			var sum float64
			for k := range n {
				sum += a[i*n+k] * b[k*n+j]
			}
			e.product[i*n+j] = sum
		}
	}
	return e.product
}
