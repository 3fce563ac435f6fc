package threshold

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"qreplay/internal/iq"
)

var cloudScenes = flag.Int("scenes", 100, "random scenes with several clouds for each state")

// bestByTrial is the highest F of any cut along any of many directions.
func bestByTrial(shots [2][]iq.Point) (best float64) {
	const directions = 36
	type scored struct{ score, gain float64 }
	var all []scored
	for turn := range directions {
		sin, cos := math.Sincos(math.Pi * float64(turn) / directions)
		all = all[:0]
		for state, points := range shots {
			for _, x := range points {
				all = append(all, scored{cos*x[0] + sin*x[1], float64(1-2*state) / float64(len(points))})
			}
		}
		slices.SortFunc(all, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
		var fidelity float64
		for _, s := range all {
			fidelity += s.gain
			best = max(best, math.Abs(fidelity))
		}
	}
	return best
}

func TestALineAmongSeveralCloudsIsSeldomALocalOptimum(t *testing.T) {
	// The trial's F is the luckiest of many, which is worth up to this much.
	const count, luck = 1000, 0.025
	missed := 0
	for seed := range *cloudScenes {
		rng := rand.New(rand.NewPCG(uint64(seed), 5))
		var shots [2][]iq.Point
		for state := range shots {
			centres := make([]iq.Point, 2+rng.IntN(2))
			for k := range centres {
				centres[k] = iq.Point{12 * rng.Float64(), 12 * rng.Float64()}
			}
			for range count {
				centre := centres[int(math.Pow(rng.Float64(), 1.5)*float64(len(centres)))]
				shots[state] = append(shots[state], iq.Point{centre[0] + rng.NormFloat64(), centre[1] + rng.NormFloat64()})
			}
		}
		line := FitLine(shots[0], shots[1], Policy{})
		var fidelity float64
		for state, points := range shots {
			for _, x := range points {
				if line.Score(x) > 0 {
					fidelity += float64(2*state-1) / count
				}
			}
		}
		if best := bestByTrial(shots); fidelity < best-luck {
			t.Logf("seed %d: F is %.3f, and another line gives %.3f", seed, fidelity, best)
			missed++
		}
	}
	// Tuning from the discriminant alone misses in more than one scene of eight.
	if missed > *cloudScenes/16 {
		t.Errorf("%d of %d lines are far from the best", missed, *cloudScenes)
	}
}
