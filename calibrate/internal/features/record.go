package features

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Records holds each preparation's mean at baseband, on equal bins that are finer than the model's.
type Records struct {
	Edges []int
	Means [][]float64 // laid out as features
}

// Records bins a qubit's averages. On a carrier, a Hann window two beats long takes out the nearest other line
// (a neighbour's tone, an image or the offset), and all but a few percent of the rest.
func (a *Averages) Records(qubit int, front *FrontEnd, carriers []float64) Records {
	const mostPoints = 250
	step, window, lines := (front.Samples+mostPoints-1)/mostPoints, 0, append([]float64{0}, carriers...)
	for _, other := range lines {
		for _, line := range []float64{other, -other}[:3-len(front.Live)] {
			if beat := math.Abs(math.Remainder(line-front.Carrier, 1)); beat > 0 {
				window = min(front.Samples, max(window, 2*step, min(int(math.Round(2/beat)), front.Samples/4)))
			}
		}
	}
	var records Records
	for edge := 0; edge < front.Samples; edge += step {
		records.Edges = append(records.Edges, edge)
	}
	records.Edges = append(records.Edges, front.Samples)
	for state := range a.sums[qubit] {
		signal, features := a.survey.signal(a.Mean(qubit, state)), make([]float64, (len(records.Edges)-1)*front.Outputs())
		for t := range signal {
			signal[t] *= cmplx.Conj(front.phasor(t)) * complex(front.Gain, 0)
			if front.realCarrier() {
				signal[t] *= 2
			}
		}
		for b := range len(records.Edges) - 1 {
			SetComplex(features, b, front.Outputs(), smoothed(signal, records.Edges[b], records.Edges[b+1], window))
		}
		records.Means = append(records.Means, features)
	}
	return records
}

// smoothed is the mean of a bin, or with a window that of a Hann window about it, moved to lie within the record.
func smoothed(signal []complex128, start, end, window int) (mean complex128) {
	if window == 0 {
		for _, z := range signal[start:end] {
			mean += z / complex(float64(end-start), 0)
		}
		return mean
	}
	start = max(0, min((start+end-window)/2, len(signal)-window))
	for k, z := range signal[start : start+window] {
		mean += z * complex((1-math.Cos(2*math.Pi*(float64(k)+0.5)/float64(window)))/float64(window), 0)
	}
	return mean
}

// Arrival is the time at which the pulse arrives: the best start of a parabola that follows a flat line,
// in the ground and excited means up to a time early in the ring-up.
func (r Records) Arrival(rising float64) float64 {
	var times []float64
	for b := 0; b+1 < len(r.Edges) && float64(r.Edges[b]) < rising; b++ {
		times = append(times, float64(r.Edges[b]+r.Edges[b+1])/2)
	}
	if len(times) < 5 {
		return max(0, rising-float64(r.Edges[1]))
	}
	outputs := len(r.Means[0]) / (len(r.Edges) - 1)
	means := mat.NewDense(len(times), 2*outputs, nil)
	means.Apply(func(b, column int, _ float64) float64 { return r.Means[column/outputs][b*outputs+column%outputs] }, means)
	best, least := 0.0, math.Inf(1)
	for _, edge := range r.Edges[:len(times)-1] {
		terms := mat.NewDense(len(times), 3, nil)
		terms.Apply(func(b, power int, _ float64) float64 {
			return math.Pow(max(0, times[b]-float64(edge))/rising, float64(power))
		}, terms)
		var fit, misfit mat.Dense
		if fit.Solve(terms, means) != nil {
			continue
		}
		misfit.Mul(terms, &fit)
		misfit.Sub(&misfit, means)
		if size := misfit.Norm(2); size < least {
			best, least = float64(edge), size
		}
	}
	return best
}
