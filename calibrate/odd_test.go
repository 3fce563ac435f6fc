package calibrate

import (
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"qreplay/calibrate/internal/detector"
	"qreplay/internal/shots"
)

var oddInputs = flag.Int("odd", 40, "odd inputs to try")

// oddShots are small runs that no detector would give: steps, bits, heavy tails, dead stretches, no noise or no signal.
func oddShots(rng *rand.Rand) (blocks []shots.Block) {
	format := shots.Format{Type: shots.Float64, Samples: []int{1, 2, 3, 5, 9, 17, 40}[rng.IntN(7)], Channels: 1 + rng.IntN(2)}
	contrast, noise := []float64{0, 0.1, 1, 10}[rng.IntN(4)], []float64{0, 1e-9, 0.1, 1}[rng.IntN(4)]
	turn, lifetime, dead := rng.Float64()*float64(rng.IntN(2)), math.Exp(6*rng.Float64()), rng.IntN(format.Values())*rng.IntN(2)
	distort := []func(float64) float64{
		func(x float64) float64 { return x }, math.Round, math.Abs, func(x float64) float64 { return 1e30 * x },
		func(x float64) float64 { return math.Copysign(1, x) }, func(x float64) float64 { return x / rng.Float64() },
	}[rng.IntN(6)]
	for state := range 2 + rng.IntN(4)/3 {
		var values []float64
		for range 4 + rng.IntN([]int{4, 40, 300}[rng.IntN(3)]) {
			jump := lifetime * rng.ExpFloat64()
			for i := range format.Values() {
				x := noise * rng.NormFloat64()
				if t := float64(i / format.Channels); t < jump {
					x += contrast * float64(state) * math.Cos(3*turn*t+float64(i%format.Channels))
				}
				if i < dead {
					x = 0
				}
				values = append(values, distort(x))
			}
		}
		blocks = append(blocks, shots.Block{Format: format, Data: shots.Raw(values)})
	}
	return blocks
}

func TestOddShotsGiveAnErrorOrAStorableResult(t *testing.T) {
	for seed := range *oddInputs {
		outcomes, err := newLine(oddShots(rand.New(rand.NewPCG(uint64(seed), 0))), 1e-8).analyze(t.Context())
		if err != nil {
			continue
		}
		if err := detector.Of(outcomes[0].entry).Validate(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if _, err := json.Marshal(outcomes); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
