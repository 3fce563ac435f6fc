package hmm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A direction with less than this share of the noise was emptied by the lab's own processing, such as padding
// with zeros. The signal has gone from it too, so it is made noisy enough to be ignored.
// A digitizer's filter must stay above this share: a direction that one fit ignores and the next does not would decide between them.
const emptied, ignoredVariance = 0.001, 2500

// spike is an eigenvector of the whitened sample covariance that sampling error cannot explain.
type spike struct {
	direction        []float64
	observed, shrunk float64
}

// findSpikes returns the eigenvalues outside the Marchenko–Pastur range in rising order,
// shrunk as is optimal for Stein's loss (Donoho, Gavish and Johnstone, 2018).
func findSpikes(whitened []float64, n int, shots float64) []spike {
	ratio := float64(n) / shots
	margin := math.Sqrt(ratio) * (1 + 2.5*math.Pow(float64(n), -2.0/3))
	high, low := (1+margin)*(1+margin), -1.0
	if margin < 0.7 {
		low = (1 - margin) * (1 - margin)
	}
	beyond := func(sign, edge float64) bool {
		shifted := floats.ScaleTo(make([]float64, n*n), -sign, whitened)
		for i := range n {
			shifted[i*n+i] += sign * edge
		}
		return NewCovariance(n, shifted) == nil
	}
	var eigen mat.EigenSym
	if !beyond(1, high) && !beyond(-1, low) || !eigen.Factorize(mat.NewSymDense(n, whitened), true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var spikes []spike
	for k, observed := range eigen.Values(nil) {
		if observed >= low && observed <= high {
			continue
		}
		if observed < low && observed < emptied {
			spikes = append(spikes, spike{mat.Col(nil, k, &vectors), observed, ignoredVariance})
			continue
		}
		sum := observed + 1 - ratio
		actual := max(0.01, (sum+math.Copysign(math.Sqrt(max(0, sum*sum-4*observed)), observed-1))/2)
		aligned := max(0, (1-ratio/((actual-1)*(actual-1)))/(1+ratio/(actual-1)))
		spikes = append(spikes, spike{mat.Col(nil, k, &vectors), observed, actual / (aligned + actual*(1-aligned))})
	}
	return spikes
}

// blend moves a fitted covariance toward the sample's, by the share of their difference that sampling error
// does not explain (Ledoit and Wolf's linear shrinkage). This follows a digitizer's own filter, which the fitted forms lack.
func blend(matrix, sample []float64, n, ignored int, shots float64) (noise *Covariance, moved bool) {
	fitted := NewCovariance(n, matrix)
	if fitted == nil || shots < 4*float64(n) {
		return fitted, false
	}
	whitened := fitted.whitenMatrix(sample)
	for i := range n {
		whitened[i*n+i]--
	}
	// Each ignored direction adds 1 to the squared distance.
	distance, chance := floats.Dot(whitened, whitened)-float64(ignored), float64(n*(n+1))/shots
	if distance < chance*(1.3+8/float64(n)) {
		return fitted, false
	}
	share := min(0.95, 1-chance/distance)
	floats.Scale(1-share, matrix)
	floats.AddScaled(matrix, share, sample)
	return NewCovariance(n, matrix), true
}
