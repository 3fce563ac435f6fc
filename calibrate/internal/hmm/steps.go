package hmm

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// mostSteps is the most steps of jump time in one bin.
const mostSteps = 8

// instants bounds a jump's steps, the last of which ends with the record.
func (m *Model) instants(jump Jump) []float64 {
	within := sort.SearchFloat64s(jump.Steps, m.Length())
	return append(jump.Steps[:within:within], m.Length())
}

// binAt is the bin that holds a time, or Bins for the record's end.
func (m *Model) binAt(time float64) int { return sort.SearchInts(m.Edges, int(time)+1) - 1 }

// binSteps has one step for each bin.
func (m *Model) binSteps() (steps []float64) {
	for _, edge := range m.Edges[:m.Bins()] {
		steps = append(steps, float64(edge))
	}
	return steps
}

// chooseSteps gives each jump its steps. Scoring costs in proportion to their number, so rare upward jumps get fewer.
func (m *Model) chooseSteps() {
	const rareShare, rareSlack = 0.1, 6
	finest := mostSteps
	if len(m.Doubles) > 0 {
		finest = 2 // their number grows as the square
	}
	steps := m.response(m.Jumps[Decay]).steps(1, finest)
	for j := range m.Jumps {
		m.Jumps[j].Steps = steps
	}
	if up := &m.Jumps[Excitation]; up.Rate < rareShare*m.Jumps[Decay].Rate && !slices.Contains(m.Doubles, [2]int{Decay, Excitation}) {
		up.Steps = m.response(*up).steps(rareSlack, finest)
	}
}

// steps cuts a bin until the template, as the jump time moves, stays within about ½σ of straight lines.
// It joins bins across which the template moves by little more than 1σ, and straight. slack widens these squared limits.
func (r *response) steps(slack float64, finest int) (steps []float64) {
	const cutSag, joinedSag, joinedLength = 0.25, 0.03, 1.5
	start, end, sag := make([]float64, r.Features()), make([]float64, r.Features()), make([]float64, r.Features())
	measure := func(from, to int) (squaredSag, squaredLength float64) {
		r.template(start, float64(r.Edges[from]))
		r.template(end, float64(r.Edges[to]))
		r.sag(sag, start, end, float64(r.Edges[from]+r.Edges[to])/2)
		floats.Sub(end, start)
		return r.Noise.Distance(sag) / slack, r.Noise.Distance(end) / slack
	}
	for b := 0; b < r.Bins(); {
		// Halving a step quarters the sag.
		cuts := 1
		for squared, _ := measure(b, b+1); cuts < finest && squared > cutSag*float64(cuts*cuts*cuts*cuts); {
			cuts++
		}
		for k := range cuts {
			steps = append(steps, float64(r.Edges[b])+r.Width(b)*float64(k)/float64(cuts))
		}
		first := b
		for b++; cuts == 1 && b < r.Bins(); b++ {
			if squared, length := measure(first, b+1); squared > joinedSag || length > joinedLength {
				break
			}
		}
	}
	return steps
}
