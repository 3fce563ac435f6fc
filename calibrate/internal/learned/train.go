package learned

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
)

// The widths of the hidden layers. A boundary in the I/Q plane needs fewer units than one among whole records.
var (
	traceWidths      = []int{48, 24}
	integratedWidths = []int{16, 16}
)

// How a network is trained.
const (
	validationEvery = 8 // one shot in so many is set aside, to choose when to stop
	batchTiles      = 4 // of each state
	learningRate    = 4e-3
	// The network that is judged and kept is a running average of the parameters, which is steadier than the latest.
	averageMemory = 0.98

	// The network is judged after each round. A round is one pass over the shots, held within these numbers of batches.
	leastBatches = 50
	mostBatches  = 100
	mostRounds   = 60
	// Training stops after so many rounds in which the validation loss has not fallen by this share.
	patience  = 4
	leastGain = 0.002

	// The priors' strengths, in units of the evidence of one shot of each state.
	firstLayerDecay = 10
	laterLayerDecay = 2
	smoothness      = 200
)

// TrainNetwork fits a network to the shots of each state by Adam, with early stopping. Each state needs two shots or more.
// It fails only if ctx ends.
func TrainNetwork(ctx context.Context, shots hmm.Shots, grid Grid) (*Network, error) {
	training, validation := setAside(shots, validationEvery)
	t := newTrainer(training, grid)
	batches := max(leastBatches, min(mostBatches, len(training[0])/batchTiles))
	best := slices.Clone(t.average)
	bestLoss := math.Inf(1)
	for round, stale := 0, 0; round < mostRounds && stale < patience; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for range batches {
			t.step()
		}
		t.load(t.average)
		loss := t.loss(validation)
		stale++
		if loss < bestLoss*(1-leastGain) {
			stale = 0
		}
		if loss < bestLoss {
			bestLoss = loss
			copy(best, t.average)
		}
	}
	return t.network(best), nil
}

// trainer is a network in training.
type trainer struct {
	*backprop
	rng       *rand.Rand
	shots     hmm.Shots
	undrawn   hmm.Shots // the tiles that each state's current pass has yet to use
	perState  float64   // the mean number of shots
	roughness roughness
	optimiser adam

	parameters, average, slope []float64
	batch                      []example
}

func newTrainer(shots hmm.Shots, grid Grid) *trainer {
	hidden := traceWidths
	if grid.bins() == 1 {
		hidden = integratedWidths
	}
	a := &architecture{widths: slices.Concat([]int{grid.Features()}, hidden, []int{len(shots)})}
	a.mean, a.scale = standardise(shots, grid.Features())
	t := &trainer{
		backprop:  newBackprop(a, batchTiles*len(shots)),
		rng:       rand.New(rand.NewPCG(1, 2)),
		shots:     shots,
		undrawn:   make(hmm.Shots, len(shots)),
		perState:  floats.Sum(shots.Counts()) / float64(len(shots)),
		roughness: grid.roughness(),
		optimiser: adam{mean: make([]float64, a.size()), meanSquare: make([]float64, a.size())},
		slope:     make([]float64, a.size()),
	}
	t.parameters = a.initial(t.rng)
	t.average = slices.Clone(t.parameters)
	return t
}

// initial draws weights as He et al. do. The first layer's are smaller, since most of a record is noise.
func (a *architecture) initial(rng *rand.Rand) []float64 {
	const firstLayerShare = 0.5
	parameters := make([]float64, a.size())
	for k := range a.layers() {
		spread := math.Sqrt(2 / float64(a.widths[k]))
		if k == 0 {
			spread *= firstLayerShare
		}
		weights, _ := a.layer(parameters, k)
		for i := range weights {
			weights[i] = spread * rng.NormFloat64()
		}
	}
	return parameters
}

// step learns from one batch.
func (t *trainer) step() {
	// While there have been few steps, the average forgets faster, so that it loses the random start.
	const earlySteps = 5
	t.load(t.parameters)
	t.gradient(t.slope, t.draw())
	t.addPriors()
	t.optimiser.step(t.parameters, t.slope, learningRate)
	memory := min(averageMemory, t.optimiser.steps/(t.optimiser.steps+earlySteps))
	floats.Scale(memory, t.average)
	floats.AddScaled(t.average, 1-memory, t.parameters)
}

// draw takes the next tiles of each state. Each pass over a state's tiles is in a new random order.
func (t *trainer) draw() []example {
	t.batch = t.batch[:0]
	for state, all := range t.shots {
		for range min(batchTiles, len(all)) {
			tiles := t.undrawn[state]
			if len(tiles) == 0 {
				tiles = slices.Clone(all)
				t.rng.Shuffle(len(tiles), func(i, j int) { tiles[i], tiles[j] = tiles[j], tiles[i] })
			}
			t.batch = append(t.batch, example{tiles[0], state})
			t.undrawn[state] = tiles[1:]
		}
	}
	return t.batch
}

// addPriors adds the gradient of the penalties on the weights' size, and on the first layer's roughness.
func (t *trainer) addPriors() {
	for k := range t.layers() {
		weights, _ := t.layer(t.parameters, k)
		slope, _ := t.layer(t.slope, k)
		if k > 0 {
			floats.AddScaled(slope, laterLayerDecay/t.perState, weights)
			continue
		}
		floats.AddScaled(slope, firstLayerDecay/t.perState, weights)
		features := t.widths[0]
		for first := 0; first < len(weights); first += features {
			t.roughness.addGradient(slope[first:][:features], weights[first:][:features], smoothness/t.perState)
		}
	}
}
