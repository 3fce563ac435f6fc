package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/internal/units"
)

// parseRatio reads a number, or a percentage.
func parseRatio(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	if percent {
		value /= 100
	}
	return value, nil
}

// parsePowerRatio is parseRatio that also reads decibels.
func parsePowerRatio(text string) (float64, error) {
	if !strings.Contains(strings.ToLower(text), "db") {
		return parseRatio(text)
	}
	decibels, err := units.Decibels(text)
	return math.Pow(10, decibels/10), err
}

// positiveFlag reads a quantity that must be above zero. It gives 0 for a flag that is not set.
func positiveFlag(c *cli.Context, name string, parse func(string) (float64, error)) (float64, error) {
	if !c.IsSet(name) {
		return 0, nil
	}
	value, err := parse(c.String(name))
	if err != nil {
		return 0, usageErrorf("--%s: %w", name, err)
	}
	if value > 0 {
		return value, nil
	}
	return 0, usageErrorf("--%s must be above zero", name)
}

// warnOfBareNumbers points out a number without a unit that is unlikely in SI. It is no error, since some qubits are that slow.
func warnOfBareNumbers(c *cli.Context) {
	for _, flag := range []struct {
		name, readAs, example string
		low, high             float64
	}{
		{"dt", "seconds", "8ns", 0, 1e-3},
		{"t1", "seconds", "40us", 0, 1},
		{"if", "hertz", "47.3MHz", 1e4, math.Inf(1)},
	} {
		unlikely := func(text string) bool {
			value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			return err == nil && value != 0 && (math.Abs(value) < flag.low || math.Abs(value) > flag.high)
		}
		if text := c.String(flag.name); slices.ContainsFunc(strings.Split(text, ","), unlikely) {
			complain(c.App.ErrWriter, fmt.Sprintf("warning: --%s %s is read as %s: if that is not meant, give its unit, as in %s", flag.name, text, flag.readAs, flag.example))
		}
	}
}
