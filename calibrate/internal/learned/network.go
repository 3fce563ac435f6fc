package learned

import (
	"errors"

	"qreplay/calibrate/internal/simd"
)

// Network is a multilayer perceptron. Every layer but the last is followed by max(0, x).
// The last gives the log-likelihood of each prepared state, up to a term that they share.
type Network struct {
	Layers []Layer `json:"layers"`
}

// Layer is the affine map Weights·x + Bias. Weights is row-major, with a row for each term of Bias.
type Layer struct {
	Weights []float32 `json:"weights"`
	Bias    []float32 `json:"bias"`
}

// Validate checks a network that was read from a file.
func (n *Network) Validate(features, states int) error {
	if n == nil || len(n.Layers) == 0 {
		return errors.New("its network has no layers")
	}
	inputs := features
	for _, layer := range n.Layers {
		if len(layer.Bias) == 0 || len(layer.Weights) != len(layer.Bias)*inputs {
			return errors.New("the layers of its network do not fit each other, or the bins")
		}
		inputs = len(layer.Bias)
	}
	if inputs != states {
		return errors.New("its network is for another number of states")
	}
	return nil
}

// Evaluator applies a network to tiles. It holds scratch space, so each goroutine needs its own.
type Evaluator struct {
	matrices []*simd.Matrix
	outputs  [][]simd.Row // of each layer
}

// NewEvaluator prepares the network for use.
func (n *Network) NewEvaluator() *Evaluator {
	e := &Evaluator{}
	for _, layer := range n.Layers {
		rows := len(layer.Bias)
		e.matrices = append(e.matrices, simd.NewMatrix(rows, len(layer.Weights)/rows, convert[float64](layer.Weights), convert[float64](layer.Bias)))
		e.outputs = append(e.outputs, make([]simd.Row, rows))
	}
	return e
}

// Apply returns a row of log-likelihoods for each state. They are valid until the next call.
func (e *Evaluator) Apply(features []simd.Row) []simd.Row {
	return forward(e.matrices, e.outputs, features)
}

// forward fills each layer's outputs, and returns the last.
func forward(matrices []*simd.Matrix, outputs [][]simd.Row, features []simd.Row) []simd.Row {
	inputs := features
	for k, matrix := range matrices {
		matrix.Apply(outputs[k], inputs)
		if k < len(matrices)-1 {
			simd.Gate(outputs[k], outputs[k])
		}
		inputs = outputs[k]
	}
	return inputs
}

func convert[To, From float32 | float64](values []From) []To {
	converted := make([]To, len(values))
	for i, v := range values {
		converted[i] = To(v)
	}
	return converted
}
