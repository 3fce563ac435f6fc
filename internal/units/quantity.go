// Package units parses numbers with units, as people type them and as files spell them.
package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var pattern = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?[\s\p{Zs}]*(.*)$`)

// A comma is a decimal one, as in "8,0 ns", unless it could part thousands, as in "1,250 ns". That is refused.
var (
	decimalComma   = regexp.MustCompile(`^[+-]?\d+,\d`)
	thousandsComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}(\D|$)`)
)

// Duration parses a time that is not negative into seconds: "8ns", "8 ns", "0.008µs", "8e-9".
func Duration(text string) (float64, error) {
	value, ok := parse(text, timeExponent)
	if !ok || value < 0 {
		return 0, fmt.Errorf("%q is not a duration: write it like 8ns, 0.008us or 8e-9", text)
	}
	return value, nil
}

// Frequency parses a signed frequency or sample rate into hertz: "47.3MHz", "-6e7", "1.8 GSa/s".
func Frequency(text string) (float64, error) {
	value, ok := parse(text, frequencyExponent)
	if !ok {
		return 0, fmt.Errorf("%q is not a frequency: write it like 47.3MHz, 5.1GHz or 47.3e6", text)
	}
	return value, nil
}

// Decibels parses a gain: "3dB" and "3" both give 3.
func Decibels(text string) (float64, error) {
	value, ok := parse(text, func(unit string) (int, bool) { return 0, strings.EqualFold(unit, "dB") })
	if !ok {
		return 0, fmt.Errorf("%q is not a gain: write it like 3dB or -1.5dB", text)
	}
	return value, nil
}

// parse shifts the decimal exponent before rounding, so that "0.008us" and "8ns" give the same float64.
func parse(text string, unitExponent func(unit string) (int, bool)) (float64, bool) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	if decimalComma.MatchString(text) && !thousandsComma.MatchString(text) {
		text = strings.Replace(text, ",", ".", 1)
	}
	parts := pattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	exponent, _ := strconv.Atoi(parts[2]) // an absent exponent is 0
	if unit := parts[3]; unit != "" {
		shift, ok := unitExponent(unit)
		if !ok {
			return 0, false
		}
		exponent += shift
	}
	value, err := strconv.ParseFloat(parts[1]+"e"+strconv.Itoa(exponent), 64)
	return value, err == nil && !math.IsInf(value, 0)
}
