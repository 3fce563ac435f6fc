package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// ballastBytes is memory that the garbage collector counts as live. Never touched, it takes up none.
	ballastBytes = 56 << 20
	// growthPercent is how far the heap, with the ballast, may grow between collections.
	growthPercent = 50
)

// collectRarely gives a small heap room to grow between collections, which a fit's short-lived arrays would otherwise
// set off hundreds of times, and keeps a large heap from doubling. Call the result when done.
func collectRarely() (release func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	debug.SetGCPercent(growthPercent)
	ballast := make([]byte, ballastBytes)
	return func() { runtime.KeepAlive(ballast) }
}
