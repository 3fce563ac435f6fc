package main

import . "github.com/mmcloughlin/avo/build" //nolint:staticcheck // Instructions read as assembly.

// Segment and Pair are both four fields of four bytes.
const historyBytes = 16

func (v isa) histories() {
	v.kernel("scoreSegments", "dst, nodes []Row, segments []Segment", v.scoreSegments)
	v.kernel("splitSegments", "weights, counts, spreads, posterior, nodes []Row, segments []Segment", v.splitSegments)
	v.kernel("scorePairs", "dst, scores []Row, pairs []Pair", v.scorePairs)
	v.kernel("splitPairs", "singles, counts, posterior []Row, pairs []Pair", v.splitPairs)
}

func (v isa) scoreSegments() {
	dst, nodes, segment, half := base("dst"), base("nodes"), base("segments"), v.constant(0.5)
	while(length("segments"), 1, func() {
		from, to := rowOffset(at(segment, 0)), rowOffset(at(segment, 4))
		curve, bias := v.broadcast(at(segment, 8)), v.broadcast(at(segment, 12))
		v.across(func(_, o int) {
			a, b := v.load(indexed(nodes, from, o)), v.load(indexed(nodes, to, o))
			gap, score := v.op(VSUBPS, a, b), v.op(VADDPS, a, b)
			VFMADD213PS(bias, half, score)
			VFMADD231PS(v.op(VMULPS, curve, gap), gap, score)
			VMOVUPS(score, at(dst, o))
		})
		advance(rowBytes, dst)
		advance(historyBytes, segment)
	})
}

func (v isa) splitSegments() {
	weights, counts, spreads, posterior := base("weights"), base("counts"), base("spreads"), base("posterior")
	nodes, segment, half := base("nodes"), base("segments"), v.constant(0.5)
	while(length("segments"), 1, func() {
		from, to, curve := rowOffset(at(segment, 0)), rowOffset(at(segment, 4)), v.broadcast(at(segment, 8))
		VADDPS(curve, curve, curve)
		v.across(func(_, o int) {
			p := v.load(at(posterior, o))
			e := v.op(VMULPS, curve, v.op(VSUBPS, indexed(nodes, from, o), v.load(indexed(nodes, to, o))))
			v.addTo(indexed(weights, from, o), v.op(VMULPS, p, v.op(VSUBPS, e, half)))
			v.addTo(indexed(weights, to, o), v.op(VMULPS, p, v.op(VADDPS, e, half)))
			v.addTo(at(counts, o), p)
			v.addTo(at(spreads, o), v.op(VMULPS, e, v.op(VMULPS, e, p)))
		})
		advance(rowBytes, counts, spreads, posterior)
		advance(historyBytes, segment)
	})
}

func (v isa) scorePairs() {
	dst, scores, pair := base("dst"), base("scores"), base("pairs")
	while(length("pairs"), 1, func() {
		first, second, shared := rowOffset(at(pair, 0)), rowOffset(at(pair, 4)), rowOffset(at(pair, 8))
		bias := v.broadcast(at(pair, 12))
		v.across(func(_, o int) {
			score := v.op(VSUBPS, indexed(scores, shared, o), v.load(indexed(scores, second, o)))
			VADDPS(indexed(scores, first, o), score, score)
			VMOVUPS(v.op(VADDPS, bias, score), at(dst, o))
		})
		advance(rowBytes, dst)
		advance(historyBytes, pair)
	})
}

func (v isa) splitPairs() {
	singles, counts, posterior, pair := base("singles"), base("counts"), base("posterior"), base("pairs")
	while(length("pairs"), 1, func() {
		first, second, shared := rowOffset(at(pair, 0)), rowOffset(at(pair, 4)), rowOffset(at(pair, 8))
		v.across(func(_, o int) {
			p := v.load(at(posterior, o))
			v.addTo(indexed(singles, first, o), p)
			v.addTo(indexed(singles, second, o), p)
			VMOVUPS(v.op(VSUBPS, p, v.load(indexed(singles, shared, o))), indexed(singles, shared, o))
			v.addTo(at(counts, o), p)
		})
		advance(rowBytes, counts, posterior)
		advance(historyBytes, pair)
	})
}
