package replay

import (
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/internal/shots"
)

func TestRailsTellAPileFromATail(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for rail, want := range map[float64]bool{2047: true, 1e9: false} {
		var rails rails
		for range 5000 {
			peak := math.Round(1700 + 150*rng.NormFloat64())
			rails.add([]float32{float32(-peak)}, []float32{float32(min(peak, rail))}, []int{0})
		}
		if shots, at := rails.clipped(shots.Int16); (shots > 0) != want || want && at != rail {
			t.Errorf("rail %v: %d shots at %v", rail, shots, at)
		}
	}
}
