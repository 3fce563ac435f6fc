package simd

import (
	"math/rand/v2"
	"testing"
)

func TestApply(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for rows := range 20 {
			for _, cols := range []int{0, 1, 7, 80} {
				weights, bias := randomValues(rng, rows*cols), randomValues(rng, rows)
				for i := 0; i < rows && rows%2 == 0; i++ { // Rows with zeros at their ends, or nothing else.
					clear(weights[i*cols:][:min(cols, i+rng.IntN(3))])
					clear(weights[i*cols:][cols*2/3 : cols])
				}
				src, dst := randomTile(rng, cols+1), randomTile(rng, rows+1)
				x, want := flat(src), flat(dst)
				for n := range rows * Lanes {
					want[n] = bias[n/Lanes]
					for j := range cols {
						want[n] += weights[n/Lanes*cols+j] * x[j*Lanes+n%Lanes]
					}
				}
				NewMatrix(rows, cols, weights, bias).Apply(dst, src)
				checkClose(t, flat(dst), want, 1e-5)
				all = append(all, flat(dst)...)
			}
		}
		return all
	})
}

func TestAddOuter(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for range 100 {
			rows, cols, tiles := rng.IntN(18), rng.IntN(14), rng.IntN(5)
			sum := randomValues(rng, rows*cols+1)
			want := append([]float64(nil), sum...)
			var a, b [][]Row
			for tile := range tiles {
				a, b = append(a, randomTile(rng, rows)), append(b, randomTile(rng, cols))
				for n := range rows * cols {
					for l := range Lanes {
						want[n] += float64(a[tile][n/cols][l]) * float64(b[tile][n%cols][l])
					}
				}
			}
			AddOuter(sum, a, b)
			checkClose(t, sum, want, 1e-5)
			all = append(all, sum...)
		}
		return all
	})
}

func TestAddSymmetricOuter(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for size := range 20 {
			tiles := [][]Row{randomTile(rng, size), randomTile(rng, size)}
			sum, want := make([]float64, size*size), make([]float64, size*size)
			for _, tile := range tiles {
				AddSymmetricOuter(sum, [][]Row{tile}, [][]Row{tile})
				for n := range want {
					for l := range Lanes {
						want[n] += float64(tile[n/size][l]) * float64(tile[n%size][l])
					}
				}
			}
			checkClose(t, sum, want, 1e-5)
			all = append(all, sum...)
		}
		return all
	})
}

func TestElementwise(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for n := range 6 {
			a, b, dots, sums := randomTile(rng, n), randomTile(rng, n+1), randomTile(rng, 1), randomValues(rng, n)
			x, y := flat(a), flat(b)
			wantRows, wantDots, wantSums := make([]float64, len(x)), make([]float64, Lanes), append([]float64(nil), sums...)
			for i := range x {
				wantRows[i] = (x[i]+y[i]+1)*y[n*Lanes+i%Lanes] - y[i]
				wantDots[i%Lanes] += x[i] * y[i]
				wantSums[i/Lanes] += x[i]
			}
			Dot(&dots[0], a, b)
			ColumnSums(sums, a)
			Add(a, a, b)
			Scale(a, &b[n])
			Shift(a, &b[n])
			Subtract(a, a, b)
			checkClose(t, flat(dots), wantDots, 1e-6)
			checkClose(t, sums, wantSums, 1e-14)
			checkClose(t, flat(a), wantRows, 1e-6)
			all = append(append(all, flat(dots, a)...), sums...)
		}
		return all
	})
}

func TestGate(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		rows, by := randomTile(rng, 5), randomTile(rng, 5)
		by[0][3] = 0
		want := flat(rows)
		for i, sign := range flat(by) {
			if sign <= 0 {
				want[i] = 0
			}
		}
		Gate(rows, by)
		checkClose(t, flat(rows), want, 0)
		return flat(rows)
	})
}
