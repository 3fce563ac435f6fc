package units

import (
	"math"
	"strings"
)

var (
	timePrefixes = map[string]int{
		"": 0, "m": -3, "milli": -3, "u": -6, "µ": -6, "μ": -6, "mu": -6, `\mu`: -6, "micro": -6,
		"n": -9, "nano": -9, "p": -12, "pico": -12, "f": -15, "femto": -15,
	}
	// A lower-case m is mega too: no readout runs at millihertz, and "mhz" is common in names.
	frequencyPrefixes = map[string]int{"": 0, "k": 3, "kilo": 3, "m": 6, "mega": 6, "g": 9, "giga": 9, "t": 12, "tera": 12}

	timeUnits      = []string{"s", "sec", "secs", "second", "seconds"}
	frequencyUnits = []string{"hz", "hertz", "s/s", "sa/s", "sps", "sample/s", "samples/s", "samples/sec", "samples/second", "1/s"}

	decoration = strings.NewReplacer(" ", "", "$", "", "{", "", "}", "", "(", "", ")", "", "[", "", "]", "", `"`, "")
)

// TimeUnit returns the seconds in a unit such as "ns", "µs", "usec" or "[nanoseconds]".
func TimeUnit(unit string) (float64, bool) {
	exponent, ok := timeExponent(unit)
	return math.Pow10(exponent), ok
}

// FrequencyUnit returns the hertz in a unit such as "MHz", "GS/s" or "Msps".
func FrequencyUnit(unit string) (float64, bool) {
	exponent, ok := frequencyExponent(unit)
	return math.Pow10(exponent), ok
}

func timeExponent(unit string) (int, bool) {
	if unit == "MS" || unit == "Ms" { // megasamples, not milliseconds
		return 0, false
	}
	return prefixExponent(unit, timeUnits, timePrefixes)
}

func frequencyExponent(unit string) (int, bool) {
	return prefixExponent(unit, frequencyUnits, frequencyPrefixes)
}

func prefixExponent(unit string, bases []string, prefixes map[string]int) (int, bool) {
	unit = strings.ToLower(decoration.Replace(unit))
	for _, base := range bases {
		if prefix, ok := strings.CutSuffix(unit, base); ok {
			if exponent, ok := prefixes[prefix]; ok {
				return exponent, true
			}
		}
	}
	return 0, false
}
