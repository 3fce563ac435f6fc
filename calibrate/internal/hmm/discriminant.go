package hmm

import "gonum.org/v1/gonum/floats"

// Discriminant is Fisher's kernel under the model: the mean difference over the pooled covariance, which is that of
// the noise plus that of the histories.
func (c *TwoClass) Discriminant() []float64 {
	n := c.Model.Features()
	covariance := c.Model.Noise.block(0, n)
	deviation := make([]float64, n)
	for _, weights := range c.weights {
		mean := make([]float64, n)
		for i, h := range c.histories {
			floats.AddScaled(mean, weights[i], h.middle(c.templates))
		}
		for i, h := range c.histories {
			floats.SubTo(deviation, h.middle(c.templates), mean)
			for j, d := range deviation {
				floats.AddScaled(covariance[j*n:][:n], weights[i]/2*d, deviation)
			}
		}
	}
	return NewCovariance(n, covariance).Solve(c.MeanDifference())
}
