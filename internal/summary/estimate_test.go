package summary

import (
	"encoding/json"
	"math"
	"testing"
)

// The ends are the roots of (hits/n − p)² = z²·p(1 − p)/n.
func TestShareIsWilsonsInterval(t *testing.T) {
	for _, c := range []struct {
		hits, n   int
		low, high float64
	}{{81, 263, 0.2553, 0.3662}, {15, 148, 0.0624, 0.1605}, {0, 20, 0, 0.1611}, {1, 29, 0.0061, 0.1718}} {
		if got := Share(c.hits, c.n); math.Abs(got.Low-c.low) > 5e-5 || math.Abs(got.High-c.high) > 5e-5 {
			t.Errorf("%d of %d: %+v, want %v to %v", c.hits, c.n, got, c.low, c.high)
		}
	}
}

func TestALowerBoundIsNullInJSON(t *testing.T) {
	data, err := json.Marshal(AtLeast(2))
	if err != nil || string(data) != `{"value":null,"low":2,"high":null}` {
		t.Fatalf("%s, %v", data, err)
	}
	var read Estimate
	if err := json.Unmarshal(data, &read); err != nil || read.Known() || read.Low != 2 || !math.IsNaN(read.High) {
		t.Errorf("%+v, %v", read, err)
	}
}
