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
		tops := AllocLocal(rowBytes)
		v.greatest(tops)
		v.across(func(_, o int) {
			sum := v.sumTerms(v.load(tops.Offset(o)), o)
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

// sumTerms replaces one register's share of every row by exp(row − top), and returns the sum.
func (v isa) sumTerms(top vector, offset int) vector {
	rows, left, exp := base("rows"), length("rows"), v.newExp()
	totals := AllocLocal(2 * v.bytes)
	VMOVUPS(v.zero(), totals)
	VMOVUPS(v.zero(), totals.Offset(v.bytes))
	while(left, 1, func() {
		count, sum := clone(U32(shortSum)), v.zero()
		CMPQ(left, count)
		CMOVQLT(left, count)
		repeat(count, func() {
			term := exp(v.op(VSUBPS, top, v.load(at(rows, offset))))
			VMOVUPS(term, at(rows, offset))
			VADDPS(term, sum, sum)
			advance(rowBytes, rows)
		})
		for i, wide := range v.widen(sum) {
			VMOVUPD(v.op(VADDPD, totals.Offset(i*v.bytes), wide), totals.Offset(i*v.bytes))
		}
		advance(1-shortSum, left)
	})
	low, high := v.narrow(v.load(totals)), v.narrow(v.load(totals.Offset(v.bytes)))
	v.storeHalf(low, totals)
	v.storeHalf(high, totals.Offset(v.bytes/2))
	return v.load(totals)
}

// newExp loads the constants of eˣ = 2ⁿ·eʳ, and returns its emitter. The result is 0 unless x > −40.
func (v isa) newExp() func(x vector) vector {
	floor, log2e, ln2 := v.constant(-40), v.constant(math.Log2E), v.constant(math.Ln2)
	// Adding this rounds to a whole number, and leaves n's biased exponent in the low bits.
	rounder := v.constant(3<<(mantissaBits-1) + 127)
	series := v.constants(expSeries)
	return func(x vector) vector {
		r := v.op(VMAXPS, floor, x)
		power := v.load(rounder)
		VFMADD231PS(r, log2e, power)
		VFNMADD231PS(v.op(VSUBPS, rounder, power), ln2, r)
		VPSLLD(Imm(mantissaBits), power, power)
		term := v.horner(series, r)
		if v == avx512 {
			keep := K()
			VCMPPS(Imm(greaterThan), floor, x, keep)
			VMULPS_Z(power, term, keep, term)
			return term
		}
		VMULPS(power, term, term)
		return v.op(VANDPS, v.op(VCMPPS, Imm(greaterThan), floor, x), term)
	}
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
