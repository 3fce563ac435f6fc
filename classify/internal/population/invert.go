package population

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/internal/summary"
)

const (
	// padding is the number of shots that are spread evenly over the outcomes when a variance is taken from counts,
	// so that an outcome that was never seen is not taken as impossible (Agresti and Coull).
	padding = 4.0
	// loosest is the largest standard error with which a confusion matrix may know its own preparations.
	// Beyond it the matrix may as well be singular, and no symmetric interval holds.
	loosest = 0.25
)

// Correction is the inverse of one qubit's confusion matrix.
type Correction struct {
	// weights[k][o] is what a shot with outcome o adds to the population of state k.
	weights [][]float64
	// doubt[k][j] is the variance of the population of k that the finite counts of preparation j cause, if all shots are j.
	doubt [][]float64
}

// NewCorrection inverts a square matrix of counts, whose rows are prepared states and whose columns are outcomes.
// It returns nil if the counts do not tell the states apart.
func NewCorrection(confusion [][]int) *Correction {
	states := len(confusion)
	if states < 2 {
		return nil
	}
	shares := mat.NewDense(states, states, nil)
	rows := make([][]float64, states)
	for j, counts := range confusion {
		rows[j] = asFloats(counts)
		shots := floats.Sum(rows[j])
		if len(counts) != states || shots <= 0 || slices.Min(counts) < 0 {
			return nil
		}
		for o, count := range rows[j] {
			shares.Set(o, j, count/shots)
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(shares) != nil {
		return nil
	}
	c := &Correction{weights: make([][]float64, states), doubt: make([][]float64, states)}
	for k := range states {
		c.weights[k] = inverse.RawRowView(k)
		for _, counts := range rows {
			c.doubt[k] = append(c.doubt[k], varianceOfMean(c.weights[k], counts))
		}
		if slices.Max(c.doubt[k]) > loosest*loosest {
			return nil
		}
	}
	return c
}

// Invert returns the population of each joint state of qubits that were read together, or nil without shots.
// Outcomes and states are numbered with the first qubit as the highest digit; one qubit is the simplest case.
// It takes the preparations as perfect and the qubits' readout errors as independent. The values sum to 1,
// and are not clipped to [0, 1], since that would bias them.
func Invert(outcomes []int, qubits ...*Correction) []summary.Estimate {
	counts := asFloats(outcomes)
	shots := floats.Sum(counts)
	if shots == 0 {
		return nil
	}
	values := make([]float64, len(counts))
	variances := make([]float64, len(counts))
	for state := range counts {
		weights := jointWeights(qubits, state, len(counts))
		values[state] = floats.Dot(weights, counts) / shots
		variances[state] = varianceOfMean(weights, counts)
	}
	estimates := make([]summary.Estimate, len(counts))
	for state, variance := range variances {
		place := len(counts)
		for _, qubit := range qubits {
			place /= len(qubit.weights)
			k := state / place % len(qubit.weights)
			for j, doubt := range qubit.doubt[k] {
				source := values[state+(j-k)*place]
				variance += source * source * doubt
			}
		}
		estimates[state] = summary.Normal(values[state], math.Sqrt(variance))
	}
	return estimates
}

// jointWeights is one row of the Kronecker product of the qubits' inverses, which has size rows.
func jointWeights(qubits []*Correction, state, size int) []float64 {
	weights := []float64{1}
	for _, qubit := range qubits {
		size /= len(qubit.weights)
		own := qubit.weights[state/size%len(qubit.weights)]
		product := make([]float64, 0, len(weights)*len(own))
		for _, earlier := range weights {
			for _, weight := range own {
				product = append(product, earlier*weight)
			}
		}
		weights = product
	}
	return weights
}

// varianceOfMean is that of the mean weight of shots with the given counts of each outcome.
func varianceOfMean(weights, counts []float64) float64 {
	shots := floats.Sum(counts) + padding
	var mean, square float64
	for o, weight := range weights {
		share := (counts[o] + padding/float64(len(counts))) / shots
		mean += share * weight
		square += share * weight * weight
	}
	return max(0, square-mean*mean) / shots
}

func asFloats(counts []int) []float64 {
	values := make([]float64, len(counts))
	for i, count := range counts {
		values[i] = float64(count)
	}
	return values
}
