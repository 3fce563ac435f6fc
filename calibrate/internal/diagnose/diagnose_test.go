package diagnose

import (
	"math"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestTheTemperatureIsBoltzmanns(t *testing.T) {
	// At 5 GHz, hf/k is 240 mK. At 60 mK the odds of the excited state are then e⁻⁴.
	population := 1 / (1 + math.Exp(4))
	a := assessment{Setting: Setting{QubitFrequency: 5e9}, Result: &summary.Result{}}
	a.Thermal = new(summary.Normal(population, 0.001))
	a.describeTemperature()
	if got := a.Temperature; math.Abs(got.Value-0.060) > 1e-4 || !(got.Low < got.Value && got.Value < got.High) {
		t.Errorf("the temperature is %+v", got)
	}
}

func TestAdviceNamesTheGreatestGainAndPromisesNoMoreThanTheError(t *testing.T) {
	remedies := []remedy{{change: "Cool it", gain: 0.01}, {change: "Drive it", gain: 0.05}}
	if got := advise(0.03, remedies); !strings.HasPrefix(got, "Drive it") || !strings.Contains(got, " 3 percentage points") {
		t.Errorf("the advice is %q", got)
	}
	if got := advise(0, remedies); strings.Contains(got, "Drive it") {
		t.Errorf("with no error, the advice is %q", got)
	}
}
