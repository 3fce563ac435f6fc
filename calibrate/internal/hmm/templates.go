package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// templates gives every node's mean features less Ground. The nodes are the states that never jump,
// then for each kind of jump its tabulated times, less the record's end.
func (m *Model) templates() [][]float64 {
	var nodes [][]float64
	for _, contrast := range m.Contrast {
		nodes = append(nodes, m.Observed(contrast))
	}
	for _, jump := range m.Jumps {
		nodes = append(nodes, m.response(jump).nodes(m.instants(jump))...)
	}
	return nodes
}

// nodes moves each tabulated template so that the straight segments have the mean of the curve that they stand for.
// A chord lies ⅔ of its midpoint's sag inside the curve, which would pass for a slower cavity.
func (r *response) nodes(times []float64) [][]float64 {
	steps, n := len(times)-1, r.Features()
	nodes := slices.Collect(slices.Chunk(make([]float64, steps*n), n))
	for k, node := range nodes {
		r.template(node, times[k])
	}
	sag, earlier := make([]float64, n), make([]float64, n)
	for k, node := range nodes {
		next := r.before
		if k+1 < steps {
			next = nodes[k+1]
		}
		r.sag(sag, node, next, (times[k]+times[k+1])/2)
		if k == 0 {
			copy(earlier, sag)
		}
		floats.Add(earlier, sag)
		floats.AddScaled(node, 1.0/3, earlier)
		sag, earlier = earlier, sag
	}
	return nodes
}

// sag sets dst to the template at a step's middle less the mean of those at its ends.
func (r *response) sag(dst, start, end []float64, middle float64) {
	r.template(dst, middle)
	floats.AddScaled(dst, -0.5, start)
	floats.AddScaled(dst, -0.5, end)
}

// response is the field's relaxation after one kind of jump.
type response struct {
	*Model
	jump          Jump
	before, after []float64 // the features of the two states
	pole          complex128
	fade, mean    []complex128 // for each bin: exp(−pole·width), and the mean of exp(−pole·t) over it
}

func (m *Model) response(jump Jump) *response {
	r := &response{
		Model: m, jump: jump, before: m.Observed(m.Contrast[jump.From]), after: m.Observed(m.Contrast[jump.To]),
		pole: complex(m.CavityRate, m.Detuning[jump.To]), fade: make([]complex128, m.Bins()), mean: make([]complex128, m.Bins()),
	}
	for b := range r.fade {
		turn := r.pole * complex(m.Width(b), 0)
		r.fade[b] = cmplx.Exp(-turn)
		r.mean[b] = (1 - r.fade[b]) / turn
	}
	return r
}

// template averages over each bin the record μ_from(t) before the jump at u, and after it
// μ_to(t) + (μ_from(u) − μ_to(u))·exp(−pole·(t − u)).
func (r *response) template(features []float64, at float64) {
	b := r.binAt(at)
	first := b * r.Outputs
	copy(features[:first], r.before)
	copy(features[first:], r.after[first:])
	if b == r.Bins() {
		return
	}
	left := r.gapAt(r.jump, at, b)
	if before := at - float64(r.Edges[b]); before > 0 {
		fade := cmplx.Exp(-r.pole * complex(r.Width(b)-before, 0))
		area := r.gap(r.jump, b)*complex(before, 0) + left*(1-fade)/r.pole
		r.observe(features, b, r.ContrastAt(r.jump.To, b)+area*complex(1/r.Width(b), 0))
		left, b = left*fade, b+1
	}
	// The tail is cut off long before it turns subnormal, which is slow.
	for ; b < r.Bins() && math.Abs(real(left))+math.Abs(imag(left)) > 1e-15; b++ {
		r.observe(features, b, r.ContrastAt(r.jump.To, b)+left*r.mean[b])
		left *= r.fade[b]
	}
}

// gap is the signal before a jump less that after it.
func (m *Model) gap(jump Jump, b int) complex128 {
	return m.ContrastAt(jump.From, b) - m.ContrastAt(jump.To, b)
}

// gapAt interpolates between the middles of the bins, at a time within the given one.
func (m *Model) gapAt(jump Jump, at float64, bin int) complex128 {
	other := bin + 1
	if at < m.Middle(bin) {
		other = bin - 1
	}
	gap := m.gap(jump, bin)
	if other < 0 || other == m.Bins() {
		return gap
	}
	share := (at - m.Middle(bin)) / (m.Middle(other) - m.Middle(bin))
	return gap + complex(share, 0)*(m.gap(jump, other)-gap)
}
