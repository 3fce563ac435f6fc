package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/fixtures"
	"qreplay/internal/units"
)

// faultSettings are the flags of simulate that add the faults of real set-ups.
func faultSettings() []sceneSetting {
	type (
		scene = fixtures.Scene
		qubit = fixtures.Qubit
	)
	duration := units.Duration
	rate := units.Frequency
	return []sceneSetting{
		sceneValue("pulse", "shape the drive with `STEPS` of time after --delay and amplitude, as in 0:2,80ns:1,1us:0", parsePulse, func(s *scene) *[]fixtures.Step { return &s.Pulse }),
		qubitValue("feedthrough", "`N` half separations of the drive reach the output past the cavity", parseReal, func(q *qubit) *float64 { return &q.Feedthrough }),
		qubitValue("idle-t1", "T1 with the drive off, a `TIME`", duration, func(q *qubit) *float64 { return &q.IdleT1 }),
		qubitValue("other-t1", "T1 switches at random between --t1 and this `TIME`", duration, func(q *qubit) *float64 { return &q.OtherT1 }),
		qubitValue("t1-stretch", "T1 can switch every `N` shots (default: 250)", parseWhole[int], func(q *qubit) *int { return &q.T1Stretch }),
		qubitValue("leak-rate", "`RATE` of leakage from the excited state under the drive, per second", rate, func(q *qubit) *float64 { return &q.LeakRate }),
		qubitValue("ground-leak-rate", "`RATE` of leakage from the ground state under the drive, per second", rate, func(q *qubit) *float64 { return &q.GroundLeakRate }),
		qubitValue("return-rate", "`RATE` of return from the leaked state to the ground state, per second", rate, func(q *qubit) *float64 { return &q.ReturnRate }),
		qubitValue("leaked-pull", "the leaked state pulls the cavity by `N` times χ (default: 7)", parseReal, func(q *qubit) *float64 { return &q.LeakedPull }),
		{&cli.BoolFlag{Name: "blip", Usage: "a spin readout: the detector sees only the leaked state, which is the empty dot", DisableDefaultText: true},
			setQubits(strconv.ParseBool, func(q *qubit) *bool { return &q.Blip })},
		qubitValue("excited-noise", "`SHARE` by which the excited state's noise exceeds the ground state's", parseReal, func(q *qubit) *float64 { return &q.ExcitedNoise }),
		qubitValue("leaked-noise", "`SHARE` by which the leaked state's noise exceeds the ground state's", parseReal, func(q *qubit) *float64 { return &q.LeakedNoise }),
		sceneValue("bursts", "`SHARE` of shots with a burst of interference", parseReal, func(s *scene) *float64 { return &s.Noise.Bursts }),
		sceneValue("burst-size", "`RATIO` of a burst's rms to the white noise's (default: 10)", parseReal, func(s *scene) *float64 { return &s.Noise.BurstSize }),
		sceneValue("burst-time", "a burst's length, a `TIME` (default: 4 samples)", duration, func(s *scene) *float64 { return &s.Noise.BurstTime }),
		sceneValue("bandwidth", "corner `FREQUENCY` of the digitizer's fourth-order low-pass filter", units.Frequency, func(s *scene) *float64 { return &s.Noise.BandwidthHz }),
		sceneValue("phase-jitter", "rms of each shot's own phase, in `RADIANS`", parseReal, func(s *scene) *float64 { return &s.Jitter.Phase }),
		sceneValue("gain-jitter", "rms of each shot's own gain, a `SHARE`", parseReal, func(s *scene) *float64 { return &s.Jitter.Gain }),
		sceneValue("delay-jitter", "rms of each shot's own delay, a `TIME`", duration, func(s *scene) *float64 { return &s.Jitter.Delay }),
		sceneValue("trigger-slip", "`SHARE` of shots whose signal arrives one sample late", parseReal, func(s *scene) *float64 { return &s.Jitter.Slip }),
		sceneSwitch("free-phase", "give each shot a random phase", func(s *scene) *bool { return &s.Jitter.FreePhase }),
		sceneSwitch("reference-channel", "record a reference tone beside one real channel", func(s *scene) *bool { return &s.Reference }),
		sceneValue("ground-photons", "count photons, at this `RATE` per second in the ground state", rate, func(s *scene) *float64 { return &s.Photons.GroundRate }),
		sceneValue("excited-photons", "count photons, at this `RATE` per second in the excited state", rate, func(s *scene) *float64 { return &s.Photons.ExcitedRate }),
	}
}

// parsePulse reads steps such as "0:2,80ns:1".
func parsePulse(text string) ([]fixtures.Step, error) {
	return parseEach(func(item string) (fixtures.Step, error) {
		timeText, amplitudeText, found := strings.Cut(item, ":")
		if !found {
			return fixtures.Step{}, fmt.Errorf("%q is not a step: write TIME:AMPLITUDE, as in 80ns:1", item)
		}
		time, err := units.Duration(timeText)
		if err != nil {
			return fixtures.Step{}, err
		}
		amplitude, err := parseReal(amplitudeText)
		return fixtures.Step{Time: time, Amplitude: amplitude}, err
	})(text)
}
