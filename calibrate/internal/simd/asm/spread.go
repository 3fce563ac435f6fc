package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
)

// Offsets in vec.levels.
const (
	centre64 = 0
	gain64   = 16
	centre32 = 24
)

// stored is a type that a digitizer writes.
type stored struct {
	name            string
	size            int
	signed          bool
	least, greatest func(...Op)
}

var (
	int16s  = stored{"Int16", 2, true, VPMINSW, VPMAXSW}
	uint16s = stored{"Uint16", 2, false, VPMINUW, VPMAXUW}
)

// spreads emits kernels that turn size bytes of each of 32 shots, a stride apart, into one centred Row for each value.
// They transpose 32-bit words first and unpack them after, so narrow types need fewer shuffles.
func (v isa) spreads() {
	for _, t := range []stored{
		{"Int8", 1, true, VPMINSB, VPMAXSB}, {"Uint8", 1, false, VPMINUB, VPMAXUB},
		int16s, uint16s, {"Float32", 4, true, VMINPS, VMAXPS},
	} {
		v.spread("spread"+t.name, func(first, stride, offset integer) { v.spreadValues(t, first, stride, offset) })
	}
	v.spread("spreadFloat64", v.spreadDoubles)
}

// spread emits a kernel that calls group for each register's worth of lanes, with its first shot and its offset in a Row.
func (v isa) spread(name string, group func(first, stride, offset integer)) {
	v.function(name, "dst []Row, extremes *Extremes, src []byte, stride, size int, l *levels", func() {
		offset := clone(U32(0))
		first, stride := base("src"), argument("stride")
		loop := newLabel("lanes")
		Label(string(loop))
		group(first, stride, offset)
		step := GP64()
		IMUL3Q(Imm(uint64(v.bytes/4)), stride, step)
		ADDQ(step, first)
		advance(v.bytes, offset)
		CMPQ(offset, I32(rowBytes))
		JL(loop)
	})
}

// blockBytes is how much of each shot is transposed at once.
func (v isa) blockBytes() int { return map[isa]int{neon: 16, avx2: 16, avx512: 64}[v] }

// eachBlock runs body on every block of the shots. The last block steps back to end where they end,
// so nothing is read past the input.
func (v isa) eachBlock(valueSize int, shots strided, offset integer, body func(dst integer)) {
	block, rowsPerByte := v.blockBytes(), rowBytes/valueSize
	dst, left := base("dst"), argument("size")
	ADDQ(offset, dst)
	loop, done := newLabel("block"), newLabel("done")
	advance(-block, left)
	Label(string(loop))
	body(dst)
	TESTQ(left, left)
	JZ(done)
	step := clone(U32(block))
	CMPQ(left, step)
	CMOVQLT(left, step)
	SUBQ(step, left)
	for _, pointer := range shots.pointers {
		ADDQ(step, pointer)
	}
	IMUL3Q(U32(rowsPerByte), step, step)
	ADDQ(step, dst)
	JMP(loop)
	Label(string(done))
}

// transpose loads a block of each shot, and hands emit word w of every shot for each w.
// The words of 4k to 4k + 3 come together and in order.
func (v isa) transpose(shot func(lane int) Mem, emit func(w int, words vector)) {
	if v == neon {
		v.transposeQuads(vectors(4, func(i int) vector { return v.load(shot(i)) }), 0, emit)
		return
	}
	if v == avx2 {
		x := vectors(4, func(i int) vector {
			out := YMM()
			VBROADCASTF128(shot(i), out)
			VINSERTF128(Imm(1), shot(i+4), out, out)
			return out
		})
		v.transposeQuads(x, 0, emit)
		return
	}
	// Half a cache line at a time would fetch it twice when the stride is a multiple of 4096, so read it whole first.
	var quads [4][]vector
	for i := range 4 {
		var halves [2][2]vector
		for pair := range 2 {
			for half := range 2 {
				x := ZMM()
				VBROADCASTF64X4(shot(i+8*pair).Offset(32*half), x)
				VINSERTF64X4(Imm(1), shot(i+8*pair+4).Offset(32*half), x, x)
				halves[half][pair] = x
			}
		}
		for half, x := range halves {
			quads[2*half] = append(quads[2*half], v.op(VSHUFF32X4, Imm(0x88), x[1], x[0]))
			quads[2*half+1] = append(quads[2*half+1], v.op(VSHUFF32X4, Imm(0xdd), x[1], x[0]))
		}
	}
	for q, x := range quads {
		v.transposeQuads(x, 4*q, emit)
	}
}

// transposeQuads transposes the 4×4 words in each 128 bits of x.
func (v isa) transposeQuads(x []vector, first int, emit func(w int, words vector)) {
	for i, interleave := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
		a, b := v.op(interleave, x[1], x[0]), v.op(interleave, x[3], x[2])
		emit(first+2*i, v.op(VUNPCKLPD, b, a))
		emit(first+2*i+1, v.op(VUNPCKHPD, b, a))
	}
}

// spreadValues serves types of up to 32 bits.
func (v isa) spreadValues(t stored, first, stride, offset integer) {
	levels, perWord, unpack := argument("l"), 4/t.size, v.newUnpack(t)
	centres := vectors(2, func(c int) vector { return v.broadcast(at(levels, centre32+4*c)) })
	v.spreadWords(t, perWord, newStrided(first, stride, v.bytes/4), offset, func(words vector, row int) vector {
		return v.op(VSUBPS, centres[row%2], unpack(words, row%perWord))
	})
}

// spreadWords stores the rows that fill makes of each word. The extremes stay packed until the end.
func (v isa) spreadWords(t stored, rowsPerWord int, shots strided, offset integer, fill func(words vector, row int) vector) {
	low, high := v.extremeWords(t)
	v.eachBlock(4/rowsPerWord, shots, offset, func(dst integer) {
		v.transpose(shots.item, func(w int, words vector) {
			t.least(words, low, low)
			t.greatest(words, high, high)
			for row := w * rowsPerWord; row < (w+1)*rowsPerWord; row++ {
				VMOVUPS(fill(words, row), at(dst, row*rowBytes))
			}
		})
	})
	extremes, unpack := argument("extremes"), v.newUnpack(t)
	for k := range 4 / t.size {
		v.merge(VMINPS, unpack(low, k), v.register(), indexed(extremes, offset, 0))
		v.merge(VMAXPS, unpack(high, k), v.register(), indexed(extremes, offset, rowBytes))
	}
}

func (v isa) merge(instruction func(...Op), x, scratch Op, into Mem) {
	instruction(into, x, scratch)
	VMOVUPS(scratch, into)
}

// extremeWords gives the starting points of a search for the least and the greatest value.
func (v isa) extremeWords(t stored) (low, high vector) {
	top := map[int]uint32{1: 0x7f7f7f7f, 2: 0x7fff7fff}[t.size]
	switch {
	case t.size == 4:
		return v.bits(0x7f800000), v.bits(0xff800000) // ±∞
	case t.signed:
		return v.bits(top), v.bits(^top)
	default:
		return v.bits(0xffffffff), v.zero()
	}
}

// newUnpack returns the emitter of value k of each word, as float32.
func (v isa) newUnpack(t stored) func(words vector, k int) vector {
	if t.size == 4 {
		return func(words vector, _ int) vector { return words }
	}
	code := v.newCode(t)
	return func(words vector, k int) vector { return v.op(VCVTDQ2PS, code(words, k)) }
}

// newCode returns the emitter of integer k of each word, as int32.
func (v isa) newCode(t stored) func(words vector, k int) vector {
	bits, shiftDown, mask := 8*t.size, VPSRLD, uint32(1)<<(8*t.size)-1
	if t.signed {
		shiftDown, mask = VPSRAD, 1
	}
	lowest := v.bits(mask)
	return func(x vector, k int) vector {
		switch above := 32 - bits*(k+1); {
		case k == 0 && !t.signed:
			x = v.op(VANDPS, lowest, x)
		case k == 0 && t.size == 2 && v != neon:
			x = v.op(VPMADDWD, lowest, x) // 1·low + 0·high extends the sign in one step
		case above == 0:
			x = v.op(shiftDown, Imm(uint64(32-bits)), x)
		default:
			x = v.op(shiftDown, Imm(uint64(32-bits)), v.op(VPSLLD, Imm(uint64(above)), x))
		}
		return x
	}
}

// spreadDoubles centres and scales before it rounds. It joins the low and high words of each value by
// interleaving, which takes lanes 0, 1, 4, 5, ... to one register, so those lanes load the first half of the shots.
func (v isa) spreadDoubles(first, stride, offset integer) {
	group := v.bytes / 4
	shots, levels := newStrided(first, stride, group), argument("l")
	centres := vectors(2, func(c int) vector { return v.broadcastDouble(at(levels, centre64+8*c)) })
	gain, extremes := v.broadcastDouble(at(levels, gain64)), argument("extremes")
	ADDQ(offset, extremes)
	lows := vectors(2, func(h int) vector { return v.op(VCVTPS2PD, at(extremes, h*v.bytes/2)) })
	highs := vectors(2, func(h int) vector { return v.op(VCVTPS2PD, at(extremes, rowBytes+h*v.bytes/2)) })
	shot := func(lane int) Mem { return shots.item(lane/4*2 + lane%2 + lane/2%2*group/2) }
	v.eachBlock(8, shots, offset, func(dst integer) {
		var previous vector
		v.transpose(shot, func(w int, words vector) {
			if w%2 == 0 {
				previous = words
				return
			}
			for h, interleave := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
				x := v.op(interleave, words, previous)
				VMINPD(x, lows[h], lows[h])
				VMAXPD(x, highs[h], highs[h])
				VSUBPD(centres[w/2%2], x, x)
				VMULPD(gain, x, x)
				v.storeHalf(v.narrow(x), at(dst, w/2*rowBytes+h*v.bytes/2))
			}
		})
	})
	for h := range 2 {
		v.storeHalf(v.narrow(lows[h]), at(extremes, h*v.bytes/2))
		v.storeHalf(v.narrow(highs[h]), at(extremes, rowBytes+h*v.bytes/2))
	}
}
