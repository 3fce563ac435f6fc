package units

import (
	"math"
	"testing"
)

func TestFormatDuration(t *testing.T) {
	for seconds, want := range map[float64]string{8e-9: "8ns", 5e-10: "0.5ns", 2.5e-7: "250ns", 1e-6: "1us", 1.25e-5: "12.5us", 0.1: "100ms", 2: "2s", 1e-12: "0.001ns"} {
		if got := FormatDuration(seconds); got != want {
			t.Errorf("%g s is written %q, want %q", seconds, got, want)
		}
	}
}

func FuzzFormatDuration(f *testing.F) {
	f.Add(1 / 1.8e9)
	f.Add(0.0)
	f.Fuzz(func(t *testing.T, seconds float64) {
		if seconds = math.Abs(seconds); math.IsNaN(seconds) || math.IsInf(seconds, 0) {
			return
		}
		if again, err := Duration(FormatDuration(seconds)); err != nil || again != seconds {
			t.Fatalf("%g s is written %q, which reads as %g, %v", seconds, FormatDuration(seconds), again, err)
		}
	})
}
