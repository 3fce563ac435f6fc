package main

import (
	"fmt"
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // Instructions read as assembly.
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // So do operands.
	"github.com/mmcloughlin/avo/reg"
)

const (
	rowShift = 7
	rowBytes = 1 << rowShift
)

type (
	vector  = reg.VecVirtual
	integer = reg.Register
)

// isa is an instruction set.
type isa struct {
	name  string
	bytes int // in a vector register
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
	neon   = isa{"NEON", 16} // written with AVX's 16-byte instructions, which arm64.go then respells
)

func (v isa) register() vector {
	switch v {
	case avx512:
		return ZMM()
	case avx2:
		return YMM()
	default:
		return XMM()
	}
}

// vectors makes n registers, each by calling f.
func vectors(n int, f func(i int) vector) []vector {
	out := make([]vector, n)
	for i := range out {
		out[i] = f(i)
	}
	return out
}

// row makes the registers that hold one Row, each by calling f with its offset.
func (v isa) row(f func(offset int) vector) []vector {
	return vectors(rowBytes/v.bytes, func(i int) vector { return f(i * v.bytes) })
}

// across calls f for each register's share of a Row.
func (v isa) across(f func(i, offset int)) {
	for i := range rowBytes / v.bytes {
		f(i, i*v.bytes)
	}
}

// group is the offsets in a Row of some registers whose instructions take turns. A long chain of dependent instructions
// otherwise fills the processor's queue, and keeps it from starting on the next register's.
type group []int

// groups cuts a Row into groups.
func (v isa) groups() []group {
	const most = 4
	var offsets group
	v.across(func(_, o int) { offsets = append(offsets, o) })
	return slices.Collect(slices.Chunk(offsets, most))
}

// each makes a register for each offset.
func (g group) each(f func(offset int) vector) []vector {
	return vectors(len(g), func(i int) vector { return f(g[i]) })
}

// op applies an instruction into a fresh register. Operands are in Go's order: op(VSUBPS, b, a) is a − b.
func (v isa) op(instruction func(...Op), operands ...Op) vector {
	out := v.register()
	instruction(append(operands, out)...)
	return out
}

func (v isa) load(from Op) vector       { return v.op(VMOVUPS, from) }
func (v isa) broadcast(from Op) vector  { return v.op(VBROADCASTSS, from) }
func (v isa) constant(x float32) vector { return v.bits(math.Float32bits(x)) }

var constants = map[uint32]Mem{}

func (v isa) bits(pattern uint32) vector {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = ConstData(fmt.Sprintf("x%08x", pattern), U32(pattern))
	}
	return v.broadcast(constants[pattern])
}

func (v isa) zero() vector {
	out := v.register()
	VXORPS(out, out, out)
	return out
}

// clear zeroes the Row in memory.
func (v isa) clear(row Mem) {
	zero := v.zero()
	v.across(func(_, o int) { VMOVUPS(zero, row.Offset(o)) })
}

// addTo adds x to the vector in memory.
func (v isa) addTo(m Mem, x vector) { VMOVUPS(v.op(VADDPS, m, x), m) }

// half is the register of half the width that shares x's low bits. NEON has none, and ignores the high half.
func (v isa) half(x vector) Op {
	if v == avx512 {
		return x.AsY()
	}
	return x.AsX()
}

// widen converts the two halves of a NEON register to float64.
func (v isa) widen(x vector) [2]vector {
	high := v.register()
	VUNPCKHPD(x, x, high)
	return [2]vector{v.op(VCVTPS2PD, x), v.op(VCVTPS2PD, high)}
}

// narrow rounds x to float32, which fills half a register.
func (v isa) narrow(x vector) Op {
	out := v.half(v.register())
	switch v {
	case avx512:
		VCVTPD2PS(x, out)
	case avx2:
		VCVTPD2PSY(x, out)
	case neon:
		VCVTPD2PSX(x, out)
	}
	return out
}

// storeHalf stores what narrow gave.
func (v isa) storeHalf(x Op, to Mem) {
	if v == neon {
		VMOVSD(x, to)
	} else {
		VMOVUPS(x, to)
	}
}

// broadcastDouble fills a register with one float64.
func (v isa) broadcastDouble(from Mem) vector {
	if v == neon {
		return v.op(VMOVDDUP, from)
	}
	return v.op(VBROADCASTSD, from)
}

func argument(name string) integer { return Load(Param(name), GP64()) }
func base(name string) integer     { return Load(Param(name).Base(), GP64()) }
func length(name string) integer   { return Load(Param(name).Len(), GP64()) }

func at(pointer integer, offset int) Mem { return Mem{Base: pointer, Disp: offset} }

func indexed(pointer, index integer, offset int) Mem {
	return Mem{Base: pointer, Index: index, Scale: 1, Disp: offset}
}

func clone(from Op) integer {
	out := GP64()
	MOVQ(from, out)
	return out
}

func advance(by int, pointers ...integer) {
	for _, p := range pointers {
		ADDQ(I32(by), p)
	}
}

// rowOffset turns the int32 row index at m into bytes.
func rowOffset(m Mem) integer {
	out := GP64()
	MOVL(m, out.As32())
	SHLQ(Imm(rowShift), out)
	return out
}

var labels int

func newLabel(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprintf("%s%d", name, labels))
}

// while runs body and takes step from count, as long as count is at least step.
func while(count integer, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	CMPQ(count, I32(step))
	JL(done)
	Label(string(loop))
	body()
	SUBQ(I32(step), count)
	CMPQ(count, I32(step))
	JGE(loop)
	Label(string(done))
}

// repeat runs body count times, which must be at least once.
func repeat(count integer, body func()) {
	loop := newLabel("loop")
	Label(string(loop))
	body()
	DECQ(count)
	JNZ(loop)
}

// strided addresses n items a stride apart, with one pointer for every four.
type strided struct {
	pointers       []integer
	stride, triple integer
}

func newStrided(first, stride integer, n int) strided {
	s := strided{pointers: []integer{clone(first)}, stride: stride}
	if n > 3 {
		s.triple = GP64()
		LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, s.triple)
	}
	for i := 4; i < n; i += 4 {
		next := GP64()
		LEAQ(Mem{Base: s.pointers[i/4-1], Index: stride, Scale: 4}, next)
		s.pointers = append(s.pointers, next)
	}
	return s
}

func (s strided) item(i int) Mem {
	pointer := s.pointers[i/4]
	return [...]Mem{at(pointer, 0), indexed(pointer, s.stride, 0),
		{Base: pointer, Index: s.stride, Scale: 2}, indexed(pointer, s.triple, 0)}[i%4]
}
