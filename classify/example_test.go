package classify_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"qreplay/calibrate"
	"qreplay/classify"
)

func ExampleClassifier() {
	// Integrated shots: one I and one Q each, with the ground state at (0, 0) and the excited one at (4, 3).
	rng := rand.New(rand.NewPCG(1, 2))
	var ground, excited []float64
	for range 2000 {
		ground = append(ground, rng.NormFloat64(), rng.NormFloat64())
		excited = append(excited, 4+rng.NormFloat64(), 3+rng.NormFloat64())
	}
	calibration, err := calibrate.Fit(context.Background(), calibrate.Shape{Samples: 1, Channels: 2}, ground, excited)
	if err != nil {
		log.Fatal(err)
	}
	entry, err := calibration.Recommended("")
	if err != nil {
		log.Fatal(err)
	}
	classifier, err := classify.New(entry, "")
	if err != nil {
		log.Fatal(err)
	}
	calls, err := classifier.Classify([]float64{0.5, -0.2, 3.6, 3.1, math.NaN(), 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(calls[0].State, calls[1].State, calls[2].State == classify.Dropped)
	// Output: 0 1 true
}
