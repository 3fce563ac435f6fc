// Package simd holds the vector kernels. They work across shots: a Row is one quantity for Lanes shots,
// and a tile ([]Row) is a vector of quantities for those shots. No lane affects another,
// so a NaN in one shot stays in that shot.
//
// Each exported function checks its bounds, then runs the fastest [Path] that the machine has.
// AVX2, AVX-512 and NEON agree bit for bit, and the portable path agrees with them up to rounding.
package simd

//go:generate go run -C asm . -out ../kernels_amd64.s

import "os"

// Lanes is the number of shots that a kernel handles at once.
const Lanes = 32

// Row is one quantity for Lanes shots.
type Row [Lanes]float32

// instructions is an instruction set.
type instructions uint8

const (
	portable instructions = iota
	avx2
	avx512
	neon
)

func (i instructions) String() string { return [...]string{"portable", "avx2", "avx512", "neon"}[i] }

var active = choose(os.Getenv("QREPLAY_KERNELS"))

// choose returns the named instruction set if the machine has it, and otherwise its best.
func choose(name string) instructions {
	sets := supported() // slowest first
	for _, i := range sets {
		if i.String() == name {
			return i
		}
	}
	return sets[len(sets)-1]
}

// Path names the kernels in use: "portable", "avx2", "avx512" or "neon".
// The environment variable QREPLAY_KERNELS can ask for a slower one.
func Path() string { return active.String() }

// need panics, as an index would, unless there are n items. Assembly checks nothing itself.
func need[T any](items []T, n int) []T {
	if n > 0 {
		_ = items[n-1]
	}
	return items[:n]
}
