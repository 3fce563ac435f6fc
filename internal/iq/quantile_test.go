package iq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectionAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		values := make([]float64, 1+rng.IntN(300))
		levels := 1 << rng.IntN(12)
		for i := range values {
			values[i] = float64(rng.IntN(levels))
		}
		sorted := slices.Sorted(slices.Values(values))
		n := len(values)
		if got, want := Median(values), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
			t.Fatalf("median of %v = %v, want %v", sorted, got, want)
		}
		if got, want := Quantile(values, 0.75), sorted[3*(n-1)/4]; got != want {
			t.Fatalf("upper quartile of %v = %v, want %v", sorted, got, want)
		}
		if slices.Sort(values); !slices.Equal(values, sorted) {
			t.Fatal("selection changed the values")
		}
	}
	if got := Median(slices.Repeat([]float64{math.NaN()}, 100)); !math.IsNaN(got) {
		t.Errorf("median of NaNs = %v", got)
	}
}
