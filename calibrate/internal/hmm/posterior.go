package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Posterior is a model with the covariance of its rates, its cavity and the broad shape of its records.
type Posterior struct {
	Model *Model
	// NoiseError is the relative standard error of the noise density, and Shots the number behind each mean record.
	NoiseError float64
	Shots      []float64

	around     *quadratic
	estimate   []float64 // the step from around.model to Model
	covariance []float64
}

// Curvature holds what Sharpen needs from the fitted subsample.
type Curvature struct {
	fitter *fitter
	shapes []shape
	info   []float64
	rates  *RateScores
}

// Curvature measures the information in the fitted shots.
func (fit *Fitted) Curvature() *Curvature {
	const mostShots = 6144
	f := fit.fitter
	if f.model.General != nil {
		return f.generalCurvature()
	}
	shapes := f.model.shapes(f.cavityGuess)
	rates := expect(f.model, f.shots, passParts{rates: true}).rates
	return &Curvature{f, shapes, information(f.model, shapes, f.shots, mostShots), rates}
}

// Sharpen takes one Newton step in the rates from their scores on all shots. It returns nil if there is no maximum.
//
// The shapes answer to the n shots of the subsample and the rates to all N. Where the two trade off, the rates
// gain less than √(N/n): the covariance is the sandwich A⁻¹·B·A⁻ᵀ of those estimating equations.
func (c *Curvature) Sharpen(all *RateScores) *Posterior {
	f := c.fitter
	if all == nil || floats.Sum(all.shots) < 1.02*floats.Sum(c.rates.shots) && f.model.General == nil {
		all = c.rates
	}
	none := make([]float64, len(c.shapes))
	sub, full := f.newQuadratic(c.shapes, c.rates, none, c.info), f.newQuadratic(c.shapes, all, none, c.info)
	size, odds := sub.size(), len(sub.odds)
	growth := max(1, floats.Sum(all.shots)/floats.Sum(c.rates.shots))
	a, b := mat.NewDense(size, size, slices.Clone(full.hessian)), mat.NewDense(size, size, slices.Clone(full.hessian))
	for i := range odds {
		for j := odds; j < size; j++ {
			// full.hessian holds this coupling times √growth.
			coupling := full.hessian[i*size+j] / math.Sqrt(growth)
			a.Set(i, j, growth*coupling)
			a.Set(j, i, coupling)
			b.Set(i, j, coupling)
			b.Set(j, i, coupling)
		}
	}
	var inverse, covariance mat.Dense
	if err := inverse.Inverse(a); err != nil && math.IsNaN(mat.Sum(&inverse)-mat.Sum(&inverse)) {
		return nil
	}
	covariance.Product(&inverse, b, inverse.T())

	p := &Posterior{around: full, estimate: make([]float64, size), covariance: covariance.RawMatrix().Data, Shots: f.shots.Counts()}
	if all != c.rates {
		clear(full.gradient[odds:])
		mat.NewVecDense(size, p.estimate).MulVec(&inverse, mat.NewVecDense(size, full.gradient))
	}
	for k, ratio := range all.eventRatios(f.model) {
		p.estimate[k] = max(p.estimate[k], -0.95)
		// The variance follows the number of events at the new value, not at the old.
		for j := range size {
			p.covariance[k*size+j] /= math.Sqrt(ratio)
			p.covariance[j*size+k] /= math.Sqrt(ratio)
		}
	}
	p.Model = full.moved(p.estimate)
	p.NoiseError = math.Sqrt(2 / max(1, f.stayed))
	if f.whiteNoise {
		p.NoiseError /= math.Sqrt(float64(f.model.Bins()))
	}
	return p
}

// StdErr is the standard error of a smooth function of the model, by the delta method.
func (p *Posterior) StdErr(of func(*Model) float64) float64 {
	const step = 1e-5
	size, here := len(p.estimate), of(p.Model)
	gradient := make([]float64, size)
	for k := range gradient {
		moved := slices.Clone(p.estimate)
		moved[k] -= step
		gradient[k] = (here - of(p.around.moved(moved))) / step
	}
	var variance float64
	for k, g := range gradient {
		variance += g * floats.Dot(p.covariance[k*size:(k+1)*size], gradient)
	}
	return math.Sqrt(max(0, variance))
}
