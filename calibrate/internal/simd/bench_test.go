package simd

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"qreplay/internal/shots"
)

// measure times, on each path, the call that prepare returns, which handles some tiles.
func measure(b *testing.B, name string, tiles int, prepare func(rng *rand.Rand) func()) {
	defer func(saved instructions) { active = saved }(active)
	for _, active = range supported() {
		b.Run(name+"/"+Path(), func(b *testing.B) {
			call := prepare(rand.New(rand.NewPCG(1, 2)))
			for b.Loop() {
				call()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*tiles*Lanes), "ns/shot")
		})
	}
}

// BenchmarkProject walks a block of about 512 KiB, as a pass over a file does.
func BenchmarkProject(b *testing.B) {
	for _, c := range []struct {
		name       string
		format     shots.Format
		weightRows int
	}{
		{"int16-250x2", transmonShot, 0},
		{"int16-2500x2", shots.Format{Type: shots.Int16, Samples: 2500, Channels: 2}, 0},
		{"int16-750x2-carrier", shots.Format{Type: shots.Int16, Samples: 750, Channels: 2}, 2},
		{"uint16-2048-carrier", shots.Format{Type: shots.Uint16, Samples: 2048, Channels: 1}, 2},
		{"int8-1000", shots.Format{Type: shots.Int8, Samples: 1000, Channels: 1}, 0},
		{"float32-300", shots.Format{Type: shots.Float32, Samples: 300, Channels: 1}, 0},
		{"float64-250x2", shots.Format{Type: shots.Float64, Samples: 250, Channels: 2}, 0},
		{"float64-1x2", shots.Format{Type: shots.Float64, Samples: 1, Channels: 2}, 0},
	} {
		size := Lanes * c.format.Bytes()
		tiles := 512 << 10 / size
		measure(b, c.name, tiles, func(rng *rand.Rand) func() {
			binning := randomBinning(rng, c.format, 1+c.format.Samples/21, c.weightRows)
			p, shots := NewProjector(binning), randomShots(rng, c.format, tiles*Lanes)
			dst, extremes := make([]Row, 2*len(binning.Edges)), new(Extremes)
			return func() {
				for tile := range tiles {
					p.Project(dst, extremes, shots[tile*size:][:size])
				}
			}
		})
	}
}

func BenchmarkApply(b *testing.B) {
	for _, rows := range []int{1, 8, 100} {
		measure(b, fmt.Sprintf("%dx80", rows), 1, func(rng *rand.Rand) func() {
			m, dst, src := NewMatrix(rows, 80, randomValues(rng, rows*80), nil), make([]Row, rows), randomTile(rng, 80)
			return func() { m.Apply(dst, src) }
		})
	}
}

func BenchmarkAddOuter(b *testing.B) {
	measure(b, "100x80", 16, func(rng *rand.Rand) func() {
		var x, y [][]Row
		for range 16 {
			x, y = append(x, randomTile(rng, 100)), append(y, randomTile(rng, 80))
		}
		sum := make([]float64, 100*80)
		return func() { AddOuter(sum, x, y) }
	})
}

func BenchmarkHistories(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	segments, pairs, nodes, posterior := randomSegments(rng, 100, 100), randomPairs(rng, 2500, 100), randomTile(rng, 100), randomTile(rng, 2500)
	x, y, z, sums := make([]Row, 2500), make([]Row, 2500), make([]Row, 100), make([]float64, 100)
	for _, c := range []struct {
		name string
		call func()
	}{
		{"ScoreSegments-100", func() { ScoreSegments(x, nodes, segments) }},
		{"SplitSegments-100", func() { SplitSegments(x, y, z, posterior, nodes, segments) }},
		{"ScorePairs-2500", func() { ScorePairs(x, nodes, pairs) }},
		{"SplitPairs-2500", func() { SplitPairs(x, y, posterior, pairs) }},
		{"ExpSum-100", func() { ExpSum(&y[0], &y[1], z) }},
		{"ExpSum-2", func() { ExpSum(&y[0], &y[1], z[:2]) }},
		{"Dot-100", func() { Dot(&y[0], nodes, posterior) }},
		{"ColumnSums-100", func() { ColumnSums(sums, nodes) }},
	} {
		measure(b, c.name, 1, func(*rand.Rand) func() { return c.call })
	}
}

func BenchmarkRecursion(b *testing.B) {
	measure(b, "4x5", 1, func(rng *rand.Rand) func() {
		lattice, emissions := randomLattice(rng)
		inputs := randomTile(rng, len(lattice.stages)*Inputs)
		sweep := lattice.NewSweep(false)
		tallies := make([]Row, len(lattice.stages)*lattice.classes)
		return func() {
			sweep.Backward(inputs, emissions)
			sweep.Forward(tallies, nil, sweep.Values, inputs)
		}
	})
}
