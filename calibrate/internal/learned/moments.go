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
	covariance []float64 // row-major; only the upper triangle is valid
}

func momentsOf(tiles hmm.Tiles, features int) moments {
	const (
		batch = 8  // tiles that are summed in float32
		band  = 24 // rows of the matrix that are summed together, from their first column on the diagonal
	)
	m := moments{count: float64(tiles.Len()), mean: tiles.Mean()[:features], covariance: make([]float64, features*features)}
	centring := newCentring(m.mean)
	centred := make([][]simd.Row, min(batch, len(tiles)))
	for t := range centred {
		centred[t] = make([]simd.Row, features)
	}
	rows := make([][]simd.Row, len(centred))
	columns := make([][]simd.Row, len(centred))
	sums := make([]float64, features*features)
	for some := range slices.Chunk(tiles, batch) {
		for t, tile := range some {
			centring.apply(centred[t], tile)
		}
		for first := 0; first < features; first += band {
			for t := range some {
				rows[t] = centred[t][first:min(features, first+band)]
				columns[t] = centred[t][first:]
			}
			simd.AddOuter(sums[first*features:], rows[:len(some)], columns[:len(some)])
		}
	}
	for i := range features {
		first := i / band * band
		width := features - first
		floats.ScaleTo(m.covariance[i*features+first:][:width], 1/m.count, sums[first*features+(i-first)*width:][:width])
	}
	return m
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
