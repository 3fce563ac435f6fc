// Command asm writes the vector kernels of package simd. Each kernel is described once and emitted for AVX2, AVX-512
// and NEON with the same order of operations, so the three agree bit for bit. Run it with `go generate ./calibrate/internal/simd`.
package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build" //nolint:staticcheck // Instructions read as assembly.
	"github.com/mmcloughlin/avo/pass"
)

// layouts gives avo, which does not see package simd, types of the right size.
var layouts = strings.NewReplacer("Row", "[32]float32", "[]Segment", "[]byte", "[]Pair", "[]byte",
	"[]Link", "[]byte", "[]Density", "[]byte", "[]piece", "[]byte", "*Extremes", "*byte", "*levels", "*byte")

func main() {
	for _, v := range []isa{avx2, avx512, neon} {
		v.apply()
		v.outers()
		v.elementwise()
		v.histories()
		v.expSum()
		v.lattice()
		v.spreads()
		v.bins()
		v.packed()
	}
	pass.Compile = pass.Concat(pass.Compile, pass.Func(moveToARM64))
	Generate()
	writeGo()
}

// function emits one function, named for the instruction set.
func (v isa) function(name, parameters string, body func()) {
	v.declare(name+v.name, parameters)
	TEXT(name+v.name, NOSPLIT, "func("+layouts.Replace(parameters)+")")
	labels = 0
	body()
	VZEROUPPER()
	RET()
}

// kernel is a function with a portable twin, and a Go function that chooses among them.
func (v isa) kernel(name, parameters string, body func()) {
	v.function(name, parameters, body)
	v.dispatch(name, parameters, true)
}

// stage is a kernel that only the vector paths use.
func (v isa) stage(name, parameters string, body func()) {
	v.function(name, parameters, body)
	v.dispatch(name, parameters, false)
}
