package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

// apply takes as many rows of the matrix at once as the registers hold. A low block is made wide, since the processor
// needs eight independent sums to keep busy.
func (v isa) apply() {
	type block struct{ height, width int } // in rows of the matrix, and in registers
	blocks := map[isa][]block{
		avx2:   {{6, 2}, {4, 2}, {2, 4}, {1, 4}},
		avx512: {{8, 2}, {4, 2}, {2, 2}, {1, 2}},
		neon:   {{4, 4}, {2, 4}, {1, 4}},
	}[v]
	v.kernel("apply", "dst, src []Row, weights, bias []float32", func() {
		dst, rows, weights, bias, stride := base("dst"), length("dst"), base("weights"), base("bias"), length("src")
		SHLQ(Imm(2), stride)
		for _, b := range blocks {
			height, width := b.height, b.width
			while(rows, height, func() {
				for offset := 0; offset < rowBytes; offset += width * v.bytes {
					v.applyBlock(at(dst, offset), newStrided(weights, stride, height), bias, height, width)
				}
				step := GP64()
				IMUL3Q(Imm(uint64(height)), stride, step)
				ADDQ(step, weights)
				advance(height*rowBytes, dst)
				advance(height*4, bias)
			})
		}
	})
}

func (v isa) applyBlock(dst Mem, weights strided, bias integer, height, width int) {
	sums := vectors(width*height, func(i int) vector { return v.broadcast(at(bias, i/width*4)) })
	src := base("src")
	while(length("src"), 1, func() {
		x := vectors(width, func(i int) vector { return v.load(at(src, dst.Disp+i*v.bytes)) })
		for i := range height {
			weight := v.broadcast(weights.item(i))
			for k := range width {
				VFMADD231PS(x[k], weight, sums[width*i+k])
			}
		}
		advance(rowBytes, src)
		advance(4, weights.pointers...)
	})
	for i, sum := range sums {
		VMOVUPS(sum, dst.Offset(i/width*rowBytes+i%width*v.bytes))
	}
}

// outers emits kernels that add one height×width block of an outer product, from rows i of a and j of b.
// AVX-512 has the registers for a taller block; the edges are left to AVX2.
func (v isa) outers() {
	shapes := map[isa][][2]int{
		avx2:   {{3, 4}, {3, 1}, {1, 4}, {1, 1}},
		avx512: {{6, 4}, {1, 4}},
		neon:   {{4, 4}, {4, 1}, {1, 4}, {1, 1}},
	}
	for _, shape := range shapes[v] {
		height, width := shape[0], shape[1]
		v.function(fmt.Sprintf("outer%dx%d", height, width), "sum *float64, cols int, a, b [][]Row, i, j int", func() {
			if v == neon {
				v.narrowOuter(height, width)
				return
			}
			for offset := 0; offset < rowBytes/2; offset += v.bytes {
				sums := v.outerSums(height, width, offset)
				sum, stride := argument("sum"), argument("cols")
				SHLQ(Imm(3), stride)
				for i := range height {
					v.addLanes(at(sum, 0), sums[i*width:(i+1)*width])
					ADDQ(stride, sum)
				}
			}
		})
	}
}

// outerSums sums products over the tiles. Lanes l and l + 16 share a partial sum.
func (v isa) outerSums(height, width, offset int) []vector {
	const sliceBytes = 24
	sums := vectors(height*width, func(int) vector { return v.zero() })
	a, b, i, j := base("a"), base("b"), argument("i"), argument("j")
	SHLQ(Imm(rowShift), i)
	SHLQ(Imm(rowShift), j)
	repeat(length("a"), func() {
		left, right := clone(at(a, 0)), clone(at(b, 0))
		ADDQ(i, left)
		ADDQ(j, right)
		for _, offset := range []int{offset, offset + rowBytes/2} {
			x := vectors(height, func(i int) vector { return v.load(at(left, i*rowBytes+offset)) })
			for j := range width {
				y := v.load(at(right, j*rowBytes+offset))
				for i := range height {
					VFMADD231PS(x[i], y, sums[i*width+j])
				}
			}
		}
		advance(sliceBytes, a, b)
	})
	return sums
}

// narrowOuter takes two registers for the eight lanes that addLanes sums at once, and so rounds as it does.
func (v isa) narrowOuter(height, width int) {
	rowSums := func(offset int) []vector {
		sums := v.outerSums(height, width, offset)
		return vectors(height, func(i int) vector { return v.sumQuads(sums[i*width : (i+1)*width]) })
	}
	for offset := 0; offset < rowBytes/2; offset += 2 * v.bytes {
		low := rowSums(offset)
		high := rowSums(offset + v.bytes)
		sum, stride := argument("sum"), argument("cols")
		SHLQ(Imm(3), stride)
		for i := range height {
			totals := v.widen(v.op(VADDPS, low[i], high[i]))
			if width == 1 {
				VADDSD(at(sum, 0), totals[0], totals[0])
				VMOVSD(totals[0], at(sum, 0))
			} else {
				for k, total := range totals {
					VMOVUPD(v.op(VADDPD, at(sum, k*v.bytes), total), at(sum, k*v.bytes))
				}
			}
			ADDQ(stride, sum)
		}
	}
}

// sumQuads sums each four lanes of one or four vectors. Word k of each 16 bytes of the result is from vector k.
func (v isa) sumQuads(x []vector) vector {
	pairUp := func(a, b vector) vector {
		return v.op(VADDPS, v.op(VSHUFPS, Imm(0x88), b, a), v.op(VSHUFPS, Imm(0xdd), b, a))
	}
	n := len(x)
	return pairUp(pairUp(x[0], x[1%n]), pairUp(x[2%n], x[3%n]))
}

// addLanes adds the lanes of one or four vectors to as many float64s, eight lanes at a time.
func (v isa) addLanes(sum Mem, x []vector) {
	quads := v.sumQuads(x)
	quad := func(i int) Op {
		out := XMM()
		switch {
		case i == 0:
			return quads.AsX()
		case v == avx512:
			VEXTRACTF32X4(Imm(uint64(i)), quads, out)
		default:
			VEXTRACTF128(Imm(1), quads, out)
		}
		return out
	}
	for i := 0; i < v.bytes/16; i += 2 {
		total := YMM()
		VADDPS(quad(i), quad(i+1), total.AsX())
		VCVTPS2PD(total.AsX(), total)
		if len(x) == 1 {
			VADDSD(sum, total.AsX(), total.AsX())
			VMOVSD(total.AsX(), sum)
		} else {
			VADDPD(sum, total, total)
			VMOVUPD(total, sum)
		}
	}
}

func (v isa) elementwise() {
	pairwise := func(name string, instruction func(...Op)) {
		v.kernel(name, "dst, a, b []Row", func() {
			dst, a, b := base("dst"), base("a"), base("b")
			while(length("dst"), 1, func() {
				v.across(func(_, o int) { VMOVUPS(v.op(instruction, at(b, o), v.load(at(a, o))), at(dst, o)) })
				advance(rowBytes, dst, a, b)
			})
		})
	}
	pairwise("add", VADDPS)
	pairwise("subtract", VSUBPS)
	v.kernel("gate", "rows, by []Row", func() {
		rows, by, zero := base("rows"), base("by"), v.zero()
		while(length("rows"), 1, func() {
			v.across(func(_, o int) {
				open := v.greater(v.load(at(by, o)), zero)
				VMOVUPS(v.op(VANDPS, open, v.load(at(rows, o))), at(rows, o))
			})
			advance(rowBytes, rows, by)
		})
	})
	byOneRow := func(name string, instruction func(...Op)) {
		v.kernel(name, "rows []Row, by *Row", func() {
			rows, pointer := base("rows"), argument("by")
			by := v.row(func(o int) vector { return v.load(at(pointer, o)) })
			while(length("rows"), 1, func() {
				v.across(func(i, o int) { VMOVUPS(v.op(instruction, at(rows, o), by[i]), at(rows, o)) })
				advance(rowBytes, rows)
			})
		})
	}
	byOneRow("scale", VMULPS)
	byOneRow("shift", VADDPS)
	v.kernel("dot", "dst *Row, a, b []Row", func() {
		dst, a, b := argument("dst"), base("a"), base("b")
		// Even and odd rows have sums of their own, so that neither waits for the other.
		even, odd, left := v.row(func(int) vector { return v.zero() }), v.row(func(int) vector { return v.zero() }), length("a")
		addRow := func(sums []vector) {
			v.across(func(i, o int) { VFMADD231PS(at(b, o), v.load(at(a, o)), sums[i]) })
			advance(rowBytes, a, b)
		}
		while(left, 2, func() { addRow(even); addRow(odd) })
		while(left, 1, func() { addRow(even) })
		v.across(func(i, o int) { VMOVUPS(v.op(VADDPS, odd[i], even[i]), at(dst, o)) })
	})
	v.kernel("columnSums", "sum []float64, rows []Row", v.columnSums)
}

// columnSums halves a row of float64 until one number is left.
func (v isa) columnSums() {
	sum, rows := base("sum"), base("rows")
	while(length("rows"), 1, func() {
		x := vectors(2*rowBytes/v.bytes, func(i int) vector { return v.op(VCVTPS2PD, at(rows, i*v.bytes/2)) })
		for n := len(x) / 2; n > 0; n /= 2 {
			for i := range n {
				VADDPD(x[i+n], x[i], x[i])
			}
		}
		total, high := x[0], YMM()
		if v == avx512 {
			VEXTRACTF64X4(Imm(1), total, high)
			VADDPD(high, total.AsY(), total.AsY())
		}
		if v != neon {
			VEXTRACTF128(Imm(1), total.AsY(), high.AsX())
			VADDPD(high.AsX(), total.AsX(), total.AsX())
		}
		VUNPCKHPD(total.AsX(), total.AsX(), high.AsX())
		VADDSD(high.AsX(), total.AsX(), total.AsX())
		VADDSD(at(sum, 0), total.AsX(), total.AsX())
		VMOVSD(total.AsX(), at(sum, 0))
		advance(rowBytes, rows)
		advance(8, sum)
	})
}
