package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/fixtures"
	"qreplay/internal/units"
)

// sceneSetting is a flag of simulate, and what it does to the scene.
type sceneSetting struct {
	flag  cli.Flag
	apply func(s *fixtures.Scene, text string) error
}

// sceneSettings are applied in this order. The carriers come first of a qubit's, since they set how many there are.
func sceneSettings() []sceneSetting {
	type (
		scene = fixtures.Scene
		qubit = fixtures.Qubit
	)
	duration, frequency := units.Duration, units.Frequency
	settings := []sceneSetting{
		sceneValue("shots", "`N` shots for each prepared state", parseWhole[int], func(s *scene) *int { return &s.Shots }),
		sceneValue("seed", "seed the random numbers with `N`", parseWhole[uint64], func(s *scene) *uint64 { return &s.Seed }),
		sceneValue("states", "prepare `N` states, 2 or 3", parseWhole[int], func(s *scene) *int { return &s.States }),
		sceneValue("samples", "`N` samples in a shot", parseWhole[int], func(s *scene) *int { return &s.Samples }),
		sceneValue("dt", "sample period, a `TIME`", duration, func(s *scene) *float64 { return &s.Dt }),
		sceneValue("delay", "`TIME` before the drive arrives", duration, func(s *scene) *float64 { return &s.Delay }),
		{&cli.StringFlag{Name: "if", Usage: "intermediate `FREQUENCY`; a list gives a qubit on each"}, setCarriers},
		qubitValue("t1", "the excited state's lifetime, a `TIME`", duration, func(q *qubit) *float64 { return &q.T1 }),
		qubitValue("snr", "signal-to-noise `RATIO` gathered in one T1", parseReal, func(q *qubit) *float64 { return &q.SNR }),
		qubitValue("kappa", "cavity linewidth κ/2π, a `FREQUENCY`; 0 is an instant detector", frequency, func(q *qubit) *float64 { return &q.KappaHz }),
		qubitValue("chi", "half the dispersive shift, χ/2π, a `FREQUENCY`", frequency, func(q *qubit) *float64 { return &q.ChiHz }),
		qubitValue("detuning", "the cavity's mean `FREQUENCY` less the drive's", frequency, func(q *qubit) *float64 { return &q.DetuningHz }),
		qubitValue("phase", "angle of the separation in the I/Q plane, in `RADIANS`", parseReal, func(q *qubit) *float64 { return &q.Phase }),
		qubitValue("up-rate", "`RATE` of upward jumps, per second", frequency, func(q *qubit) *float64 { return &q.UpRate }),
		qubitValue("thermal", "`SHARE` of shots that are excited before any pulse", parseReal, func(q *qubit) *float64 { return &q.Thermal }),
		qubitValue("pulse-error", "`SHARE` of π pulses that do nothing", parseReal, func(q *qubit) *float64 { return &q.PulseError }),
		qubitValue("leakage", "`SHARE` of excited preparations that go to a higher state", parseReal, func(q *qubit) *float64 { return &q.Leakage }),
		sceneValue("slow-noise", "`RATIO` of a correlated noise's rms to the white noise's", parseReal, func(s *scene) *float64 { return &s.Noise.Slow }),
		sceneValue("slow-time", "correlation `TIME` of that noise", duration, func(s *scene) *float64 { return &s.Noise.SlowTime }),
		sceneValue("iq-imbalance", "`SHARE` by which the noise in Q exceeds that in I", parseReal, func(s *scene) *float64 { return &s.Noise.Imbalance }),
		sceneValue("iq-correlation", "correlation `COEFFICIENT` of the noise in I and Q", parseReal, func(s *scene) *float64 { return &s.Noise.Correlation }),
		sceneValue("phase-drift", "turn the signal by `RADIANS` over the run", parseReal, func(s *scene) *float64 { return &s.Drift.Phase }),
		sceneValue("gain-drift", "raise the gain by this `SHARE` over the run", parseReal, func(s *scene) *float64 { return &s.Drift.Gain }),
		sceneValue("offset-drift", "move I by `N` half separations over the run", parseReal, func(s *scene) *float64 { return &s.Drift.Offset }),
		sceneValue("amplitudes", "sweep the drive over a `LIST` of relative amplitudes", parseEach(parseReal), func(s *scene) *[]float64 { return &s.Amplitudes }),
		sceneValue("storage", "number `FORMAT`: int16, uint12 or float32", parseStorage, func(s *scene) *fixtures.Storage { return &s.Storage }),
		sceneSwitch("herald", "read the qubit before each preparation too", func(s *scene) *bool { return &s.Herald }),
		sceneSwitch("real", "record one channel; --real=false records I and Q", func(s *scene) *bool { return &s.Real }),
		sceneSwitch("integrated", "keep only the mean of each record", func(s *scene) *bool { return &s.Integrated }),
		sceneSwitch("gzip", "compress the shots", func(s *scene) *bool { return &s.Gzip }),
	}
	return append(settings, faultSettings()...)
}

func sceneValue[T any](name, usage string, parse func(string) (T, error), field func(*fixtures.Scene) *T) sceneSetting {
	return sceneSetting{&cli.StringFlag{Name: name, Usage: usage}, func(s *fixtures.Scene, text string) (err error) {
		*field(s), err = parse(text)
		return err
	}}
}

func sceneSwitch(name, usage string, field func(*fixtures.Scene) *bool) sceneSetting {
	setting := sceneValue(name, usage, strconv.ParseBool, field)
	setting.flag = &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
	return setting
}

func qubitValue[T any](name, usage string, parse func(string) (T, error), field func(*fixtures.Qubit) *T) sceneSetting {
	return sceneSetting{&cli.StringFlag{Name: name, Usage: usage}, setQubits(parse, field)}
}

// setQubits sets a field of every qubit, from one value or from one for each.
func setQubits[T any](parse func(string) (T, error), field func(*fixtures.Qubit) *T) func(*fixtures.Scene, string) error {
	return func(s *fixtures.Scene, text string) error {
		values, err := parseEach(parse)(text)
		if err != nil {
			return err
		}
		if len(values) != 1 && len(values) != len(s.Qubits) {
			return fmt.Errorf("got %d values, and the number of qubits is %d: give one value, or one for each tone of --if", len(values), len(s.Qubits))
		}
		for i := range s.Qubits {
			*field(&s.Qubits[i]) = values[i%len(values)]
		}
		return nil
	}
}

// setCarriers gives each tone a qubit, taking the scene's in turn.
func setCarriers(s *fixtures.Scene, text string) error {
	tones, err := parseEach(units.Frequency)(text)
	qubits := make([]fixtures.Qubit, len(tones))
	for i, tone := range tones {
		qubits[i] = s.Qubits[i%len(s.Qubits)]
		qubits[i].CarrierHz = tone
	}
	s.Qubits = qubits
	return err
}

// parseEach makes a parser of comma-separated values.
func parseEach[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (values []T, err error) {
		for item := range strings.SplitSeq(text, ",") {
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
		return values, nil
	}
}

// parseReal takes "0.05" and "5%".
func parseReal(text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	if percent {
		value /= 100
	}
	return value, nil
}

// parseWhole takes "50000" and "5e4".
func parseWhole[T int | uint64](text string) (T, error) {
	if exact, err := strconv.ParseUint(text, 10, 64); err == nil && T(exact) >= 0 {
		return T(exact), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value < 0 || value > 1<<53 || value != math.Trunc(value) {
		return 0, fmt.Errorf("%q is not a whole number from 0 up", text)
	}
	return T(value), nil
}

func parseStorage(text string) (fixtures.Storage, error) { return fixtures.Storage(text), nil }
