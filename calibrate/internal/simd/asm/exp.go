package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

const (
	mantissaBits = 23
	greaterThan  = 0x1e // the comparison that is false for a NaN
	// A float32 sum of this many terms loses under 5e-7; longer ones go on in float64.
	shortSum = 8
)

// expSeries is the minimax polynomial of eʳ on |r| ≤ ln2/2, highest power first. Its relative error is 9.2e-8.
var expSeries = []float32{0.0082902293, 0.0418983901, 0.166676401, 0.499991461, 0.999999705, 1}

// atanhSeries is that of 2·atanh(s)/s in s².
var atanhSeries = []float32{2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2}

func (v isa) expSum() {
	v.kernel("expSum", "logSum, share *Row, rows []Row", func() {
		tops, sums := AllocLocal(rowBytes), AllocLocal(rowBytes)
		v.greatest(tops)
		v.sumTerms(sums, tops)
		v.across(func(_, o int) {
			sum := v.load(sums.Offset(o))
			VMOVUPS(v.op(VDIVPS, sum, v.constant(1)), at(argument("share"), o))
			VMOVUPS(v.op(VADDPS, tops.Offset(o), v.log(sum)), at(argument("logSum"), o))
		})
	})
}

// greatest stores each lane's maximum, or NaN if it has one. VMAXPS forgets a NaN, but a sum does not.
func (v isa) greatest(dst Mem) {
	rows, lowest := base("rows"), v.constant(float32(math.Inf(-1)))
	tops := v.row(func(int) vector { return v.load(lowest) })
	sums := v.row(func(int) vector { return v.zero() })
	repeat(length("rows"), func() {
		v.across(func(i, o int) {
			x := v.load(at(rows, o))
			VMAXPS(x, tops[i], tops[i])
			VADDPS(x, sums[i], sums[i])
		})
		advance(rowBytes, rows)
	})
	// Both instructions yield their first operand when either is NaN.
	v.across(func(i, o int) { VMOVUPS(v.op(VMAXPS, v.op(VMINPS, sums[i], lowest), tops[i]), dst.Offset(o)) })
}

// sumTerms replaces every row by exp(row − top), and stores their sum.
func (v isa) sumTerms(sums, tops Mem) {
	rows, left := base("rows"), length("rows")
	totals := AllocLocal(2 * rowBytes)
	v.clear(totals)
	v.clear(totals.Offset(rowBytes))
	while(left, 1, func() {
		count := clone(U32(shortSum))
		CMPQ(left, count)
		CMOVQLT(left, count)
		v.clear(sums)
		repeat(count, func() {
			for _, g := range v.groups() {
				terms := v.exp(g.each(func(o int) vector { return v.op(VSUBPS, tops.Offset(o), v.load(at(rows, o))) }), toZero)
				for i, o := range g {
					VMOVUPS(terms[i], at(rows, o))
					v.addTo(sums.Offset(o), terms[i])
				}
			}
			advance(rowBytes, rows)
		})
		for o := 0; o < 2*rowBytes; o += v.bytes {
			VMOVUPD(v.op(VADDPD, totals.Offset(o), v.op(VCVTPS2PD, sums.Offset(o/2))), totals.Offset(o))
		}
		advance(1-shortSum, left)
	})
	for o := 0; o < 2*rowBytes; o += v.bytes {
		v.storeHalf(v.narrow(v.load(totals.Offset(o))), sums.Offset(o/2))
	}
}

// underflow is what exp gives where its argument is not above leastLogDensity.
type underflow int

const (
	toZero underflow = iota
	toFloor
)

// exp gives eˣ = 2ⁿ·eʳ for each of a group's registers, which it overwrites.
func (v isa) exp(xs []vector, below underflow) []vector {
	// Adding this rounds to a whole number, and leaves n's biased exponent in the low bits.
	const rounder = 3<<(mantissaBits-1) + exponentBias
	step := func(constant float32, instruction func(i int, c vector)) {
		c := v.constant(constant)
		for i := range xs {
			instruction(i, c)
		}
	}
	powers := vectors(len(xs), func(int) vector { return v.constant(rounder) })
	kept := make([]vector, len(xs))
	step(leastLogDensity, func(i int, floor vector) {
		if below == toZero {
			kept[i] = v.greater(xs[i], floor)
		}
		VMAXPS(floor, xs[i], xs[i])
	})
	step(math.Log2E, func(i int, c vector) { VFMADD231PS(xs[i], c, powers[i]) })
	ln2 := v.constant(math.Ln2)
	step(rounder, func(i int, c vector) {
		VFNMADD231PS(v.op(VSUBPS, c, powers[i]), ln2, xs[i])
		VPSLLD(Imm(mantissaBits), powers[i], powers[i])
		if below == toZero {
			VANDPS(kept[i], powers[i], powers[i])
		}
	})
	terms := vectors(len(xs), func(int) vector { return v.constant(expSeries[0]) })
	for _, coefficient := range expSeries[1:] {
		step(coefficient, func(i int, c vector) { VFMADD213PS(c, xs[i], terms[i]) })
	}
	for i, term := range terms {
		VMULPS(powers[i], term, term)
	}
	return terms
}

// greater has all bits set in the lanes where a > b.
func (v isa) greater(a, b vector) vector {
	if v != avx512 {
		return v.op(VCMPPS, Imm(greaterThan), b, a)
	}
	mask, out := K(), v.register()
	VCMPPS(Imm(greaterThan), b, a, mask)
	VPMOVM2D(mask, out)
	return out
}

// log splits x into 2ⁿ·m with √½ ≤ m < √2, where log m = 2·atanh((m − 1)/(m + 1)).
func (v isa) log(x vector) vector {
	n := v.op(VPSRAD, Imm(mantissaBits), v.op(VPSUBD, v.constant(math.Sqrt2/2), x))
	m, one := v.op(VPSUBD, v.op(VPSLLD, Imm(mantissaBits), n), x), v.constant(1)
	s := v.op(VDIVPS, v.op(VADDPS, one, m), v.op(VSUBPS, one, m))
	out := v.op(VMULPS, s, v.horner(v.constants(atanhSeries), v.op(VMULPS, s, s)))
	VFMADD231PS(v.op(VCVTDQ2PS, n), v.constant(math.Ln2), out)
	return out
}

func (v isa) constants(values []float32) []vector {
	return vectors(len(values), func(i int) vector { return v.constant(values[i]) })
}

func (v isa) horner(series []vector, x vector) vector {
	out := v.load(series[0])
	for _, coefficient := range series[1:] {
		VFMADD213PS(coefficient, x, out)
	}
	return out
}
