package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

// The layouts of Link and Density, and the lattice's constants, as package simd declares them.
const (
	linkNext, linkStay, linkLevel, linkClass, linkFrom, linkEnter, linkBytes = 0, 4, 8, 12, 16, 20, 24

	inputs       = 4
	densityBytes = 4 * (inputs + 1)
	cellSums     = 3
	exponentBias = 127

	leastLogDensity = -40
	leastValue      = 1e-15
	leastPosterior  = 1e-12
)

func (v isa) lattice() {
	v.kernel("tabulate", "table, inputs []Row, densities []Density, outlier, tops *Row", v.tabulate)
	v.kernel("stepBackward", "values, kept, later, jumps, table []Row, shared []int32, links []Link, tops, logScale *Row", v.stepBackward)
	v.kernel("gatherJumps", "jumps, values []Row, links []Link", v.gatherJumps)
	v.kernel("spreadJumps", "inflow, leaving []Row, links []Link", v.spreadJumps)
	v.kernel("stepForward", "inflow, next, leaving, tally, values, later, jumps []Row, links []Link", v.stepForward)
	v.kernel("addCellSums", "sums, posterior, densities, inputs []Row, outlier *Row", v.addCellSums)
	v.kernel("logarithm", "dst, src []Row", func() {
		dst, src := base("dst"), base("src")
		while(length("dst"), 1, func() {
			v.across(func(_, o int) { VMOVUPS(v.log(v.load(at(src, o))), at(dst, o)) })
			advance(rowBytes, dst, src)
		})
	})
}

func (v isa) tabulate() {
	tops := at(argument("tops"), 0)
	for offset := 0; offset < rowBytes; offset += 2 * v.bytes {
		v.logDensities(tops, offset)
	}
	likelihoods := func(g group, row integer) []vector {
		return v.exp(g.each(func(o int) vector { return v.op(VSUBPS, tops.Offset(o), v.load(at(row, o))) }), toFloor)
	}
	outlier, table := argument("outlier"), base("table")
	for _, g := range v.groups() {
		for i, likelihood := range likelihoods(g, outlier) {
			VMOVUPS(likelihood, at(outlier, g[i]))
		}
	}
	repeat(length("table"), func() {
		for _, g := range v.groups() {
			for i, likelihood := range likelihoods(g, table) {
				VMOVUPS(v.op(VADDPS, at(outlier, g[i]), likelihood), at(table, g[i]))
			}
		}
		advance(rowBytes, table)
	})
}

// logDensities stores the log-likelihoods of the outlier and of each density, and their greatest, for two registers' lanes.
func (v isa) logDensities(tops Mem, offset int) {
	observed, density, table := base("inputs"), base("densities"), base("table")
	x := vectors(2*inputs, func(i int) vector { return v.load(at(observed, i/2*rowBytes+offset+i%2*v.bytes)) })
	evaluate := func(dst integer) []vector {
		sums := vectors(2, func(int) vector { return v.broadcast(at(density, 4*inputs)) })
		for k := range inputs {
			weight := v.broadcast(at(density, 4*k))
			VFMADD231PS(x[2*k], weight, sums[0])
			VFMADD231PS(x[2*k+1], weight, sums[1])
		}
		for i, sum := range sums {
			VMOVUPS(sum, at(dst, offset+i*v.bytes))
		}
		advance(densityBytes, density)
		return sums
	}
	top := evaluate(argument("outlier"))
	repeat(length("table"), func() {
		for i, sum := range evaluate(table) {
			VMAXPS(sum, top[i], top[i])
		}
		advance(rowBytes, table)
	})
	for i := range top {
		VMOVUPS(top[i], tops.Offset(offset+i*v.bytes))
	}
}

// stepBackward sets each value to its cell's likelihood times that of the later inputs, and then rescales them.
func (v isa) stepBackward() {
	values, kept, later, jumps := base("values"), base("kept"), base("later"), base("jumps")
	table, shared, link := base("table"), base("shared"), base("links")
	greatest := v.row(func(int) vector { return v.zero() })
	repeat(length("values"), func() {
		row, next, level := rowOffset(at(shared, 0)), rowOffset(at(link, linkNext)), rowOffset(at(link, linkLevel))
		stay := v.broadcast(at(link, linkStay))
		v.across(func(i, o int) {
			density := v.load(indexed(table, row, o))
			VMOVUPS(density, at(kept, o))
			value := v.op(VMULPS, density, v.onward(stay, indexed(later, next, o), indexed(jumps, level, o)))
			VMOVUPS(value, at(values, o))
			VMAXPS(value, greatest[i], greatest[i])
		})
		advance(rowBytes, values, kept)
		advance(4, shared)
		advance(linkBytes, link)
	})
	v.rescaleValues(greatest)
}

// onward is Stay·successor + jump: the likelihood of the later inputs, given a cell.
func (v isa) onward(stay vector, successor, jump Mem) vector {
	sum := v.load(jump)
	VFMADD231PS(successor, stay, sum)
	return sum
}

// rescaleValues divides by the power of two below the greatest value, which needs no division and no logarithm.
func (v isa) rescaleValues(greatest []vector) {
	tops, logScale := argument("tops"), argument("logScale")
	factors := v.row(func(o int) vector {
		biased := v.op(VPSRLD, Imm(mantissaBits), greatest[o/v.bytes])
		growth := v.load(at(tops, o))
		VFMADD231PS(v.op(VCVTDQ2PS, v.op(VPSUBD, v.bits(exponentBias), biased)), v.constant(math.Ln2), growth)
		v.addTo(at(logScale, o), growth)
		return v.op(VPSLLD, Imm(mantissaBits), v.op(VPSUBD, biased, v.bits(2*exponentBias)))
	})
	values, floor := base("values"), v.constant(leastValue)
	repeat(length("values"), func() {
		v.across(func(i, o int) { VMOVUPS(v.op(VMAXPS, floor, v.op(VMULPS, at(values, o), factors[i])), at(values, o)) })
		advance(rowBytes, values)
	})
}

// clearRows zeroes the named slice.
func (v isa) clearRows(name string) {
	rows := base(name)
	while(length(name), 1, func() {
		v.clear(at(rows, 0))
		advance(rowBytes, rows)
	})
}

func (v isa) gatherJumps() {
	v.clearRows("jumps")
	jumps, values, link := base("jumps"), base("values"), base("links")
	while(length("links"), 1, func() {
		from, enter := rowOffset(at(link, linkFrom)), v.broadcast(at(link, linkEnter))
		v.across(func(_, o int) { v.addTo(indexed(jumps, from, o), v.op(VMULPS, at(values, o), enter)) })
		advance(rowBytes, values)
		advance(linkBytes, link)
	})
}

func (v isa) spreadJumps() {
	inflow, leaving, link := base("inflow"), base("leaving"), base("links")
	while(length("links"), 1, func() {
		from, enter := rowOffset(at(link, linkFrom)), v.broadcast(at(link, linkEnter))
		v.across(func(_, o int) { VMOVUPS(v.op(VMULPS, indexed(leaving, from, o), enter), at(inflow, o)) })
		advance(rowBytes, inflow)
		advance(linkBytes, link)
	})
}

func (v isa) stepForward() {
	v.clearRows("next")
	v.clearRows("leaving")
	inflow, next, leaving, tally := base("inflow"), base("next"), base("leaving"), base("tally")
	values, later, jumps, link := base("values"), base("later"), base("jumps"), base("links")
	floor := v.constant(leastPosterior)
	repeat(length("links"), func() {
		successor, level, class := rowOffset(at(link, linkNext)), rowOffset(at(link, linkLevel)), rowOffset(at(link, linkClass))
		stay := v.broadcast(at(link, linkStay))
		v.across(func(_, o int) {
			posterior := v.op(VMAXPS, floor, v.op(VMULPS, at(values, o), v.load(at(inflow, o))))
			VMOVUPS(posterior, at(inflow, o))
			v.addTo(indexed(tally, class, o), posterior)
			flow := v.op(VDIVPS, v.onward(stay, indexed(later, successor, o), indexed(jumps, level, o)), posterior)
			v.addTo(indexed(next, successor, o), v.op(VMULPS, stay, flow))
			v.addTo(indexed(leaving, level, o), flow)
		})
		advance(rowBytes, inflow, values)
		advance(linkBytes, link)
	})
}

func (v isa) addCellSums() {
	sums, posterior, densities := base("sums"), base("posterior"), base("densities")
	observed, outlier, one := base("inputs"), argument("outlier"), v.constant(1)
	repeat(length("posterior"), func() {
		v.across(func(_, o int) {
			share := v.op(VSUBPS, v.op(VDIVPS, at(densities, o), v.load(at(outlier, o))), one)
			p := v.op(VMULPS, at(posterior, o), share)
			v.addTo(at(sums, o), p)
			for k := range cellSums - 1 {
				v.addTo(at(sums, (k+1)*rowBytes+o), v.op(VMULPS, at(observed, k*rowBytes+o), p))
			}
		})
		advance(rowBytes, posterior, densities)
		advance(cellSums*rowBytes, sums)
	})
}
