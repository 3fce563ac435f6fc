package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

// Offsets in vec.piece.
const (
	pieceValues = 0
	pieceScale  = 4
	pieceBias   = 8
	pieceBytes  = 16
)

// bins emits kernels that sum runs of rows. Each piece gives one or two rows of dst, and the next piece's lie step rows on.
func (v isa) bins() {
	const parameters = "dst, src []Row, pieces []piece, step int"
	v.stage("sumOne", parameters, func() { v.sumPieces(1) })
	v.stage("sumTwo", parameters, func() { v.sumPieces(2) })
	v.stage("weighOne", parameters+", weights []float32", func() { v.weighPieces(1) })
	v.stage("weighTwo", parameters+", weights []float32", func() { v.weighPieces(2) })
	v.stage("carry", "row *Row, total *[32]float64", func() {
		row, total := argument("row"), argument("total")
		for o := 0; o < 2*rowBytes; o += v.bytes {
			sum := v.op(VADDPD, at(total, o), v.op(VCVTPS2PD, at(row, o/2)))
			VMOVUPD(sum, at(total, o))
			v.storeHalf(v.narrow(sum), at(row, o/2))
		}
	})
}

// eachPiece lets add sum a piece's values into each output, then scales and stores them.
func (v isa) eachPiece(outputs int, add func(count integer, sums [][]vector)) {
	dst, piece, step := base("dst"), base("pieces"), argument("step")
	SHLQ(Imm(rowShift), step)
	repeat(length("pieces"), func() {
		sums := make([][]vector, outputs)
		for k := range sums {
			sums[k] = v.row(func(int) vector { return v.zero() })
		}
		count := GP64()
		MOVL(at(piece, pieceValues), count.As32())
		add(count, sums)
		scale := v.broadcast(at(piece, pieceScale))
		for k, sum := range sums {
			bias := v.broadcast(at(piece, pieceBias+4*k))
			v.across(func(i, o int) {
				VFMADD213PS(bias, scale, sum[i])
				VMOVUPS(sum[i], at(dst, k*rowBytes+o))
			})
		}
		ADDQ(step, dst)
		advance(pieceBytes, piece)
	})
}

// sumPieces sums interleaved channels.
func (v isa) sumPieces(channels int) {
	src := base("src")
	v.eachPiece(channels, func(count integer, sums [][]vector) {
		SHRQ(Imm(uint64(channels-1)), count)
		repeat(count, func() {
			for c, sum := range sums {
				v.across(func(i, o int) { VADDPS(at(src, c*rowBytes+o), sum[i], sum[i]) })
			}
			advance(channels*rowBytes, src)
		})
	})
}

// weighPieces sums with interleaved weights, one for each output.
func (v isa) weighPieces(outputs int) {
	src, weights := base("src"), base("weights")
	v.eachPiece(outputs, func(count integer, sums [][]vector) {
		repeat(count, func() {
			w := vectors(outputs, func(k int) vector { return v.broadcast(at(weights, 4*k)) })
			v.across(func(i, o int) {
				x := v.load(at(src, o))
				for k, sum := range sums {
					VFMADD231PS(x, w[k], sum[i])
				}
			})
			advance(rowBytes, src)
			advance(4*outputs, weights)
		})
	})
}
