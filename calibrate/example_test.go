package calibrate_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"qreplay/calibrate"
)

// idealShots are the paper's: levels of ±1 in white noise, 100 samples of 100 ns, T1 = 10 µs and SNR 25.
func idealShots(excited bool) []float64 {
	rng := rand.New(rand.NewPCG(1, map[bool]uint64{true: 1}[excited]))
	var values []float64
	for range 20_000 {
		decay := 100 * rng.ExpFloat64()
		for n := range 100 {
			level := -1.0
			if excited {
				level += 2 * max(0, min(1, decay-float64(n)))
			}
			values = append(values, level+2*rng.NormFloat64())
		}
	}
	return values
}

func Example() {
	shape := calibrate.Shape{Samples: 100, Channels: 1, Dt: 100e-9}
	calibration, err := calibrate.Fit(context.Background(), shape, idealShots(false), idealShots(true))
	if err != nil {
		log.Fatal(err)
	}
	entry, err := calibration.Recommended("")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("T1 %.0f µs, SNR %.0f\n", entry.T1().Value*1e6, entry.SNR().Value)

	predictions, err := entry.Predict(calibrate.Change{T1: 4e-6})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range predictions[3:] {
		fmt.Printf("with T1 = 4 µs, %s would give F = %.2f\n", p.Filter, p.Fidelity.Value)
	}
	// Output:
	// T1 10 µs, SNR 25
	// with T1 = 4 µs, optimal_linear would give F = 0.83
	// with T1 = 4 µs, bayes would give F = 0.84
}
