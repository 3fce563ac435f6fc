// Package format gives numbers, filters and states the same digits, names and colours in every report.
package format

import (
	"math"
	"strconv"
	"strings"

	"qreplay/internal/summary"
)

// Unit is a way to show a quantity that is held in SI units.
type Unit struct {
	Symbol string
	Factor float64 // from the SI value to the number shown
}

// Units that need no prefix.
var (
	Plain   = Unit{"", 1}
	Percent = Unit{"%", 100}
	Degrees = Unit{"°", 180 / math.Pi}
)

// Prefixed returns the unit with the SI prefix that puts a value of the given size between 1 and 1000.
func Prefixed(symbol string, size float64) Unit {
	prefixes := [...]string{"p", "n", "µ", "m", "", "k", "M", "G", "T"}
	const none = 4
	thousands := 0
	if size = math.Abs(size); size > 0 && finite(size) {
		thousands = max(-none, min(none, int(math.Floor(math.Log10(size)/3+1e-9))))
	}
	if symbol == "s" {
		thousands = min(thousands, 0)
	}
	return Unit{prefixes[none+thousands] + symbol, math.Pow10(-3 * thousands)}
}

// Stated returns the way to show values of the given size in a unit that a file names.
// Only bare SI units take a prefix.
func Stated(symbol string, size float64) Unit {
	switch symbol {
	case "V", "Hz", "s", "A", "W", "K", "T":
		return Prefixed(symbol, size)
	}
	return Unit{symbol, 1}
}

// Label is the title of an axis or a column in this unit.
func (u Unit) Label(quantity string) string {
	if u.Symbol == "" {
		return quantity
	}
	return quantity + " (" + u.Symbol + ")"
}

// Attach puts the unit's symbol after a number that is already in this unit.
func (u Unit) Attach(number string) string {
	if u.Symbol == "" || u.Symbol == "%" || u.Symbol == "°" {
		return number + u.Symbol
	}
	return number + " " + u.Symbol
}

// Format shows a value to the given number of significant digits, without trailing zeros.
func (u Unit) Format(value float64, digits int) string {
	return u.Attach(Significant(value*u.Factor, digits))
}

// Estimate shows a value and its interval, with one or two digits of the distance to the interval's nearer end.
// A bound alone is the value, with no interval. Both are empty for what is not known.
func (u Unit) Estimate(e *summary.Estimate) (value, interval string) {
	if e == nil {
		return "", ""
	}
	s := e.Scaled(u.Factor)
	switch {
	case !finite(s.Value) && finite(s.Low):
		return "> " + u.Attach(Significant(roundDown(s.Low), 2)), ""
	case !finite(s.Value):
		return "", ""
	case !finite(s.Low) && !finite(s.High), s.Low == s.High:
		return u.Attach(Significant(s.Value, 4)), ""
	}
	show := u.Rounding(e)
	value = u.Attach(show(e.Value))
	switch {
	case !finite(s.High):
		return value, "(> " + show(e.Low) + ")"
	case !finite(s.Low):
		return value, "(< " + show(e.High) + ")"
	}
	low, high := show(e.Low), show(e.High)
	if strings.Contains(low+high, minus) {
		return value, "(" + low + " to " + high + ")"
	}
	return value, "(" + low + "–" + high + ")"
}

// Text is Estimate as one string.
func (u Unit) Text(e *summary.Estimate) string {
	value, interval := u.Estimate(e)
	return strings.TrimSpace(value + " " + interval)
}

// Rounding returns a function that shows an SI value in this unit, without the symbol, to the digit that e supports.
func (u Unit) Rounding(e *summary.Estimate) func(float64) string {
	reach := math.Inf(1)
	if e != nil {
		sides := [...]float64{e.Value - e.Low, e.High - e.Value}
		for i, side := range sides {
			// An end that is pinned at a limit such as 0 or 100% says nothing about the precision.
			other := sides[1-i]
			if pinned := finite(other) && side < other/10 && (e.Low <= 0 || side < e.Value/10); side > 0 && !pinned {
				reach = min(reach, side)
			}
		}
	}
	if !finite(reach) {
		return func(x float64) string { return Significant(x*u.Factor, 4) }
	}
	power := int(math.Floor(math.Log10(reach*u.Factor)+1e-9)) - 1
	if reach*u.Factor >= 35*math.Pow10(power) {
		power++ // from 4 up, one digit is enough
	}
	if u == Percent {
		power = min(power, 0) // 96% must not become 100%
	}
	return func(x float64) string { return rounded(x*u.Factor, power) }
}

const (
	minus   = "−"
	unknown = "?"
)

// rounded shows x to the digit 10^power.
func rounded(x float64, power int) string {
	if !finite(x) {
		return unknown
	}
	steps := math.Round(x / math.Pow10(power))
	if steps == 0 {
		steps = 0 // not −0
	}
	x = steps * math.Pow10(power)
	text := strconv.FormatFloat(x, 'f', max(0, -power), 64)
	if size := math.Abs(x); size >= 1e7 && power > 2 || size < 1e-4 && power < -6 {
		text = scientific(x, min(15, int(math.Log10(max(1, math.Abs(steps))))))
	}
	return strings.ReplaceAll(text, "-", minus)
}

func scientific(x float64, decimals int) string {
	if x == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// roundDown keeps two significant digits of a lower bound without overstating it.
func roundDown(x float64) float64 {
	if x == 0 {
		return 0
	}
	step := math.Pow10(int(math.Floor(math.Log10(math.Abs(x)))) - 1)
	return math.Floor(x/step+1e-9) * step
}

// Significant shows x to the given number of significant digits, without trailing zeros.
func Significant(x float64, digits int) string {
	if !finite(x) {
		return unknown
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if size := math.Abs(x); size >= 1e7 || size < 1e-4 {
		text = scientific(x, -1)
	}
	return strings.ReplaceAll(text, "-", minus)
}

// PValue shows the p-value of a test.
func PValue(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return "p = " + Significant(p, 2)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
