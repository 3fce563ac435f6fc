package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestExpSum(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for _, n := range []int{1, 2, 7, 8, 9, 100, 2500} {
			rows := randomTile(rng, n+1)
			for i := range n {
				for l, x := range rows[i] {
					// The conversion stops arm64 from fusing, which would give it other inputs.
					rows[i][l] = float32(x*[]float32{0, 0.1, 1, 5, 20, 1e3, 1e7, 3}[l%8]) + []float32{0, 1e7, -1e7, -30}[l/8]
				}
				if i%5 == 4 {
					rows[i][i%Lanes] = []float32{-1e30, float32(math.Inf(-1))}[i%2]
				}
			}
			before, out := slices.Clone(rows), make([]Row, 2)
			ExpSum(&out[0], &out[1], rows[:n])
			for l := range Lanes {
				checkExpLane(t, l, before[:n], rows, out[0][l], out[1][l])
			}
			checkClose(t, flat(rows[n:]), flat(before[n:]), 0)
			all = append(all, flat(rows, out)...)
		}
		return all
	})
}

func checkExpLane(t *testing.T, l int, scores, terms []Row, logSum, share float32) {
	t.Helper()
	top, sum := scores[0][l], 0.0
	for i := range scores {
		top = max(top, scores[i][l])
	}
	for i := range scores {
		var want float64
		if gap := scores[i][l] - top; gap > -40 {
			want = math.Exp(float64(gap))
		}
		if got := float64(terms[i][l]); !(math.Abs(got-want) <= 5e-7*want) {
			t.Fatalf("term %d of lane %d is %g, want %g", i, l, got, want)
		}
		sum += want
	}
	checkClose(t, []float64{float64(logSum), float64(share) * sum}, []float64{float64(top) + math.Log(sum), 1}, 5e-7)
}

func TestExpSumKeepsNaNInItsLane(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		for bad := range Lanes {
			clean := randomTile(rng, 5+2)
			dirty := slices.Clone(clean)
			dirty[bad%5][bad] = float32(math.NaN())
			ExpSum(&clean[5], &clean[6], clean[:5])
			ExpSum(&dirty[5], &dirty[6], dirty[:5])
			if !math.IsNaN(float64(dirty[5][bad])) || !math.IsInf(float64(dirty[6][bad]), 1) {
				t.Fatalf("lane %d has logSum %g and share %g", bad, dirty[5][bad], dirty[6][bad])
			}
			dirty[5][bad], dirty[6][bad] = 0, 0
			for i := range clean {
				clean[i][bad] = 0
			}
			checkClose(t, flat(dirty), flat(clean), 0)
		}
		return nil
	})
}
