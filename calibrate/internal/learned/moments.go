package learned

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// moments are the mean and the covariance of one state's shots.
type moments struct {
	count      float64
	mean       []float64
	covariance []float64 // row-major
}

func momentsOf(tiles hmm.Tiles, features int) moments {
	m := moments{count: float64(tiles.Len()), mean: tiles.Mean()[:features], covariance: make([]float64, features*features)}
	centring := newCentring(m.mean)
	centred := newSummands(len(tiles), features)
	for some := range slices.Chunk(tiles, summedTiles) {
		for t, tile := range some {
			centring.apply(centred[t], tile)
		}
		simd.AddSymmetricOuter(m.covariance, centred[:len(some)], centred)
	}
	floats.Scale(1/m.count, m.covariance)
	return m
}

// summedTiles is the number of tiles whose outer products are summed in float32.
const summedTiles = 8

// newSummands makes room for that many tiles, or for the given number if that is less.
func newSummands(tiles, features int) [][]simd.Row {
	batch := make([][]simd.Row, min(summedTiles, tiles))
	for t := range batch {
		batch[t] = make([]simd.Row, features)
	}
	return batch
}

// joined gives the moments of two sets of shots together.
func joined(a, b moments) moments {
	n := len(a.mean)
	count := a.count + b.count
	share := b.count / count
	gap := floats.SubTo(make([]float64, n), b.mean, a.mean)
	m := moments{
		count:      count,
		mean:       floats.AddScaledTo(make([]float64, n), a.mean, share, gap),
		covariance: floats.ScaleTo(make([]float64, n*n), 1-share, a.covariance),
	}
	floats.AddScaled(m.covariance, share, b.covariance)
	for i := range n {
		floats.AddScaled(m.covariance[i*n:][:n], share*(1-share)*gap[i], gap)
	}
	return m
}

// variance is that of kernel·features.
func (m moments) variance(kernel []float64) float64 {
	n := len(kernel)
	var sum float64
	for i, w := range kernel {
		row := m.covariance[i*n:][:n]
		sum += w * (w*row[i] + 2*floats.Dot(row[i+1:], kernel[i+1:]))
	}
	return sum
}
