package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

// packed emits the twins of spread and sumTwo for 16-bit I and Q. A sample stays one word, in one row, and is summed
// as two integers: that halves the stores, and leaves one conversion to each piece.
func (v isa) packed() {
	for _, t := range []stored{int16s, uint16s} {
		v.spread("pack"+t.name, func(first, stride, offset integer) {
			v.spreadWords(t, 1, newStrided(first, stride, v.bytes/4), offset, func(words vector, _ int) vector { return words })
		})
		v.stage("sumPacked"+t.name, "dst, src []Row, pieces []piece, step int, l *levels", func() { v.sumPacked(t) })
	}
}

func (v isa) sumPacked(t stored) {
	src, levels, code := base("src"), argument("l"), v.newCode(t)
	v.eachPiece(2, func(count integer, sums [][]vector) {
		SHRQ(Imm(1), count)
		scalar := XMM()
		VMOVQ(count, scalar)
		samples := v.op(VCVTDQ2PS, v.broadcast(scalar))
		repeat(count, func() {
			v.across(func(i, o int) {
				words := v.load(at(src, o))
				for c, sum := range sums {
					VPADDD(code(words, c), sum[i], sum[i])
				}
			})
			advance(rowBytes, src)
		})
		for c, sum := range sums {
			centre := v.broadcast(at(levels, centre32+4*c))
			for _, x := range sum {
				VCVTDQ2PS(x, x)
				VFNMADD231PS(samples, centre, x)
			}
		}
	})
}
