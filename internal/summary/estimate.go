package summary

import (
	"encoding/json"
	"math"
	"strconv"
)

// Z95 is the half-width of a two-sided 95% interval, in standard errors.
const Z95 = 1.959963984540054

// Estimate is a value with its 95% interval. A part that the data cannot determine is NaN, and null in JSON.
type Estimate struct{ Value, Low, High float64 }

// Normal is the symmetric interval of a value with a standard error.
func Normal(value, stdErr float64) Estimate {
	return Estimate{value, value - Z95*stdErr, value + Z95*stdErr}
}

// LogNormal is the interval of a positive value whose logarithm has the given standard error.
func LogNormal(value, relErr float64) Estimate {
	spread := math.Exp(Z95 * relErr)
	return Estimate{value, value / spread, value * spread}
}

// AtLeast is a lower bound alone.
func AtLeast(low float64) Estimate { return Estimate{math.NaN(), low, math.NaN()} }

// Share is the Wilson interval of hits out of n > 0 trials.
func Share(hits, n int) Estimate {
	p, pad := float64(hits)/float64(n), Z95*Z95/float64(n)
	centre := (p + pad/2) / (1 + pad)
	half := math.Sqrt(pad*p*(1-p)+pad*pad/4) / (1 + pad)
	return Estimate{p, min(p, max(0, centre-half)), max(p, min(1, centre+half))}
}

// Known reports whether there is a value, not only a bound.
func (e Estimate) Known() bool { return !math.IsNaN(e.Value) }

// StdErr is the standard error that the interval's width implies.
func (e Estimate) StdErr() float64 { return (e.High - e.Low) / (2 * Z95) }

// Scaled multiplies the estimate by a positive factor.
func (e Estimate) Scaled(factor float64) Estimate {
	return Estimate{e.Value * factor, e.Low * factor, e.High * factor}
}

type storedEstimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// MarshalJSON writes null for each part that is not finite.
func (e Estimate) MarshalJSON() ([]byte, error) {
	data := make([]byte, 0, 96)
	data = appendNumber(append(data, `{"value":`...), e.Value)
	data = appendNumber(append(data, `,"low":`...), e.Low)
	data = appendNumber(append(data, `,"high":`...), e.High)
	return append(data, '}'), nil
}

// appendNumber uses an exponent where package json does.
func appendNumber(data []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(data, "null"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(data, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(data, x, 'f', -1, 64)
}

// UnmarshalJSON reads null as NaN.
func (e *Estimate) UnmarshalJSON(data []byte) error {
	*e = Estimate{math.NaN(), math.NaN(), math.NaN()} // null leaves a number as it is
	return json.Unmarshal(data, (*storedEstimate)(e))
}
