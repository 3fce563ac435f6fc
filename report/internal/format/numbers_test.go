package format

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"qreplay/internal/summary"
	"qreplay/internal/text"
)

func TestIntervalSetsTheDigits(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		unit             Unit
		value, low, high float64
		want             string
	}{
		{Percent, 0.955712, 0.954423, 0.956991, "95.57% (95.44–95.70)"},
		{Percent, 0.84123, 0.8212, 0.8597, "84.1% (82.1–86.0)"},
		{Percent, 1, 0.99962, 1, "100.00% (99.96–100.00)"},
		{Percent, 0, 0, 0.0038, "0.0% (0.0–0.4)"},
		{Percent, -0.00001, -0.0141, 0.0139, "0.0% (−1.4 to 1.4)"},
		{Plain, 41234, 39876, 42611, "41200 (39900–42600)"},
		{Plain, 3.21e-9, 3.11e-9, 3.31e-9, "3.21e−9 (3.11e−9 to 3.31e−9)"},
		{Prefixed("s", 2e-5), 2.0123e-5, 1.94e-5, 2.09e-5, "20.1 µs (19.4–20.9)"},
		{Prefixed("s", 2e-5), 2e-5, 2e-5, 2e-5, "20 µs"},
		{Prefixed("s", 1e-4), nan, 1.296e-4, nan, "> 120 µs"},
		{Plain, 12, 9, math.Inf(1), "12.0 (> 9.0)"},
		{Plain, nan, nan, nan, ""},
	} {
		if got := c.unit.Text(&summary.Estimate{Value: c.value, Low: c.low, High: c.high}); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestRoundingIsSmallAgainstTheInterval(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		reach := math.Pow(10, rapid.Float64Range(-12, 12).Draw(t, "log of the reach"))
		value := reach * rapid.Float64Range(-1e5, 1e5).Draw(t, "value over reach")
		text, _ := Plain.Estimate(&summary.Estimate{Value: value, Low: value - reach, High: value + reach})
		shown, err := strconv.ParseFloat(strings.ReplaceAll(text, minus, "-"), 64)
		if err != nil || math.Abs(shown-value) > 0.15*reach {
			t.Fatalf("%g ± %g is shown as %s", value, reach, text)
		}
	})
}

func TestUnitsAndCounts(t *testing.T) {
	for got, want := range map[string]string{
		Prefixed("Hz", -6e7).Format(-6e7, 4):   "−60 MHz",
		Prefixed("s", 1e-6).Format(1e-6, 4):    "1 µs",
		Prefixed("s", 5000).Format(5000, 4):    "5000 s",
		Stated("dBm", -0.5).Format(-0.5, 4):    "−0.5 dBm",
		Stated("V", 0.0123).Label("Amplitude"): "Amplitude (mV)",
		text.Counted(1234567, "shot"):          "1,234,567 shots",
		text.Counted(1, "file"):                "1 file",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
