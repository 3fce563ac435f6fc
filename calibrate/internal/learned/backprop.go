package learned

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
)

// example is a tile of shots of one preparation.
type example struct {
	hmm.Tile
	state int
}

// architecture says how one flat list of parameters makes a network. The parameters act on (feature − mean)·scale.
// That map is folded into the first layer, so that the shots need not be copied.
type architecture struct {
	widths      []int // the number of features, then of each layer's outputs
	mean, scale []float64
}

func (a *architecture) layers() int { return len(a.widths) - 1 }

// offset is where a layer's parameters start.
func (a *architecture) offset(layer int) int {
	offset := 0
	for k := range layer {
		offset += (a.widths[k] + 1) * a.widths[k+1]
	}
	return offset
}

func (a *architecture) size() int { return a.offset(a.layers()) }

// layer returns one layer's part of a list of parameters.
func (a *architecture) layer(parameters []float64, k int) (weights, bias []float64) {
	own := parameters[a.offset(k):a.offset(k+1)]
	split := a.widths[k] * a.widths[k+1]
	return own[:split], own[split:]
}

// fold sets dst to the parameters that act on the features as they are.
func (a *architecture) fold(dst, parameters []float64) {
	copy(dst, parameters)
	weights, bias := a.layer(dst, 0)
	for i := range bias {
		row := weights[i*a.widths[0]:][:a.widths[0]]
		floats.Mul(row, a.scale)
		bias[i] -= floats.Dot(row, a.mean)
	}
}

// unfold turns a gradient by the folded parameters into that by the plain ones.
func (a *architecture) unfold(gradient []float64) {
	weights, bias := a.layer(gradient, 0)
	for i := range bias {
		row := weights[i*a.widths[0]:][:a.widths[0]]
		floats.AddScaled(row, -bias[i], a.mean)
		floats.Mul(row, a.scale)
	}
}

func (a *architecture) network(parameters []float64) *Network {
	folded := make([]float64, len(parameters))
	a.fold(folded, parameters)
	n := &Network{}
	for k := range a.layers() {
		weights, bias := a.layer(folded, k)
		n.Layers = append(n.Layers, Layer{Weights: convert[float32](weights), Bias: convert[float32](bias)})
	}
	return n
}

// backprop computes the cross-entropy of batches, and its gradient. It holds scratch space.
type backprop struct {
	*architecture
	folded, transposed []float64
	matrices           []*simd.Matrix
	backward           []*simd.Matrix // the transposes; nil for the first layer
	// By tile of the batch and layer: the outputs, and the loss's derivatives by them before the activation.
	outputs, deltas [][][]simd.Row
}

func newBackprop(a *architecture, tiles int) *backprop {
	b := &backprop{
		architecture: a,
		folded:       make([]float64, a.size()),
		transposed:   make([]float64, a.size()),
		matrices:     make([]*simd.Matrix, a.layers()),
		backward:     make([]*simd.Matrix, a.layers()),
	}
	newRows := func() (rows [][]simd.Row) {
		for _, width := range a.widths[1:] {
			rows = append(rows, make([]simd.Row, width))
		}
		return rows
	}
	for range tiles {
		b.outputs = append(b.outputs, newRows())
		b.deltas = append(b.deltas, newRows())
	}
	return b
}

// load sets the parameters for the calls that follow.
func (b *backprop) load(parameters []float64) {
	b.fold(b.folded, parameters)
	for k := range b.layers() {
		rows, cols := b.widths[k+1], b.widths[k]
		weights, bias := b.layer(b.folded, k)
		b.matrices[k] = simd.NewMatrix(rows, cols, weights, bias)
		if k == 0 {
			continue
		}
		for i := range rows {
			for j, w := range weights[i*cols:][:cols] {
				b.transposed[j*rows+i] = w
			}
		}
		b.backward[k] = simd.NewMatrix(cols, rows, b.transposed[:rows*cols], nil)
	}
}

// loss is the mean cross-entropy of the shots, with every state weighted alike.
func (b *backprop) loss(shots hmm.Shots) float64 {
	var loss float64
	for state, tiles := range shots {
		weight := 1 / float64(len(shots)*tiles.Len())
		for _, tile := range tiles {
			loss += b.forward(0, example{tile, state}, weight)
		}
	}
	return loss
}

// forward returns weight times the summed cross-entropy of a tile. It leaves the last layer's deltas in the batch's given slot.
func (b *backprop) forward(slot int, e example, weight float64) float64 {
	logits := forward(b.matrices, b.outputs[slot], e.Features)
	deltas := b.deltas[slot][b.layers()-1]
	copy(deltas, logits)
	var logSum, share simd.Row
	simd.ExpSum(&logSum, &share, deltas)
	simd.Scale(deltas, &share)
	var loss float64
	var weights simd.Row // zero in the unused lanes
	for l := range e.Count {
		loss += float64(logSum[l] - logits[e.state][l])
		deltas[e.state][l]--
		weights[l] = float32(weight)
	}
	simd.Scale(deltas, &weights)
	return loss * weight
}

// gradient sets dst to the gradient of a batch's mean cross-entropy, with every state weighted alike.
func (b *backprop) gradient(dst []float64, batch []example) {
	counts := make([]int, b.widths[b.layers()])
	for _, e := range batch {
		counts[e.state] += e.Count
	}
	for slot, e := range batch {
		b.forward(slot, e, 1/float64(len(counts)*counts[e.state]))
		deltas := b.deltas[slot]
		for k := b.layers() - 1; k > 0; k-- {
			b.backward[k].Apply(deltas[k-1], deltas[k])
			simd.Gate(deltas[k-1], b.outputs[slot][k-1]) // the derivative of max(0, x)
		}
	}
	clear(dst)
	deltas := make([][]simd.Row, len(batch))
	inputs := make([][]simd.Row, len(batch))
	for k := range b.layers() {
		weights, bias := b.layer(dst, k)
		for slot, e := range batch {
			deltas[slot] = b.deltas[slot][k]
			inputs[slot] = e.Features[:b.widths[0]]
			if k > 0 {
				inputs[slot] = b.outputs[slot][k-1]
			}
			simd.ColumnSums(bias, deltas[slot])
		}
		simd.AddOuter(weights, deltas, inputs)
	}
	b.unfold(dst)
}

// adam is the optimiser of Kingma and Ba.
type adam struct {
	mean, meanSquare []float64 // running averages of the gradient
	steps            float64
}

func (o *adam) step(parameters, gradient []float64, rate float64) {
	const (
		meanMemory   = 0.9
		squareMemory = 0.99
		leastSquare  = 1e-14 // keeps a step finite, and the averages clear of slow subnormal numbers
	)
	o.steps++
	// The averages start from zero, and this undoes the bias that gives them.
	rate *= math.Sqrt(1-math.Pow(squareMemory, o.steps)) / (1 - math.Pow(meanMemory, o.steps))
	means := o.mean[:len(gradient)]
	squares := o.meanSquare[:len(gradient)]
	parameters = parameters[:len(gradient)]
	for i, g := range gradient {
		means[i] = meanMemory*means[i] + (1-meanMemory)*(g+leastSquare)
		squares[i] = squareMemory*squares[i] + (1-squareMemory)*(g*g+leastSquare)
		parameters[i] -= rate * means[i] / math.Sqrt(squares[i])
	}
}
