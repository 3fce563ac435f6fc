package units

import (
	"strconv"
	"strings"
)

// FormatDuration writes seconds as Duration reads them back exactly, in the unit that suits: "8ns", "0.5555555555555556ns".
func FormatDuration(seconds float64) string {
	mantissa, exponentText, _ := strings.Cut(strconv.FormatFloat(seconds, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(exponentText)
	if seconds <= 0 || exponent < -12 || exponent >= 0 {
		return strconv.FormatFloat(seconds, 'g', -1, 64) + "s"
	}
	thousands := min((2-exponent)/3, 3)
	digits, point := strings.Replace(mantissa, ".", "", 1), 1+exponent+3*thousands
	if point <= 0 {
		digits, point = strings.Repeat("0", 1-point)+digits, 1
	}
	digits += strings.Repeat("0", max(0, point-len(digits)))
	return strings.TrimSuffix(digits[:point]+"."+digits[point:], ".") + []string{"", "ms", "us", "ns"}[thousands]
}
