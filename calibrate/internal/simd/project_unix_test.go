//go:build unix

package simd

import (
	"math/rand/v2"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"qreplay/internal/shots"
)

// fenced returns memory between two pages that cannot be read.
func fenced(t *testing.T, pages int) []byte {
	page := os.Getpagesize()
	all, err := unix.Mmap(-1, 0, (pages+2)*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	inside := all[page : len(all)-page]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return inside
}

func TestProjectReadsOnlyItsInput(t *testing.T) {
	memory := fenced(t, 16)
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		for stored := range signals {
			for samples := 1; samples < 200; samples += 1 + samples/8 {
				f := shots.Format{Type: shots.Type(stored), Samples: samples, Channels: 1}
				b := randomBinning(rng, f, 20, 0)
				for _, count := range []int{Lanes, 1} {
					shots := randomShots(rng, f, count)
					for _, placed := range [][]byte{memory[:len(shots)], memory[len(memory)-len(shots):]} {
						copy(placed, shots)
						checkProject(t, rng, NewProjector(b), b, placed)
					}
				}
			}
		}
		return nil
	})
}
