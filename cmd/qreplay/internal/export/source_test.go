package export

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate"
	"qreplay/fixtures"
	"qreplay/internal/shots"
)

// simulated gives a preset's stored numbers for each preparation.
func simulated(t *testing.T, s fixtures.Scene) (values [2][]float64, format shots.Format) {
	for state := range values {
		block, _, err := s.Simulate(shots.Label(state))
		if err != nil {
			t.Fatal(err)
		}
		format, values[state] = block.Format, make([]float64, block.Len()*block.Format.Values())
		shots.Decode(values[state], block.Data, format.Type)
	}
	return values, format
}

// asShots multiplies stored numbers by scale, and demodulates them.
func (s scene) asShots(values []float64, scale float64) (shots []shot) {
	phases := oscillation(-s.carrier, s.dt, 0, s.samples)
	for stored := range slices.Chunk(values, s.samples*s.channels) {
		x := shot{s, make([]complex128, s.samples), make([]complex128, s.samples)}
		for n := range x.samples {
			x.samples[n] = complex(stored[n*s.channels], float64(s.channels-1)*stored[(n+1)*s.channels-1])
			x.baseband[n] = x.samples[n] * phases[n] * complex(scale, 0)
		}
		shots = append(shots, x)
	}
	return shots
}

// counted is F from the shots' signs, since decay makes these margins far from Gaussian.
func counted(shots [2][]shot, margin func(shot) float64) (fidelity float64) {
	for state, sign := range []float64{-1, 1} {
		for _, x := range shots[state] {
			if margin(x) > 0 {
				fidelity += sign / float64(len(shots[state]))
			}
		}
	}
	return fidelity
}

// The whole way from shots to a controller: a cavity, decay, correlated noise, and a carrier on an offset of half the range.
func TestReplayOfAFittedFilter(t *testing.T) {
	for _, name := range []string{"noisy-amp", "heterodyne"} {
		t.Run(name, func(t *testing.T) {
			preset, _ := fixtures.Preset(name)
			preset.Shots, preset.Samples = 3000, int(800e-9/preset.Dt)
			values, format := simulated(t, preset)
			calibration, err := calibrate.Fit(t.Context(), calibrate.Shape{Samples: format.Samples, Channels: format.Channels, Dt: preset.Dt}, values[:]...)
			if err != nil {
				t.Fatal(err)
			}
			entry, _ := calibration.Select("", -1)
			source, err := FromEntry(entry, "")
			if err != nil {
				t.Fatal(err)
			}

			preset.Seed++
			values, _ = simulated(t, preset)
			s := scene{samples: format.Samples, channels: format.Channels, dt: preset.Dt, carrier: source.Carrier}
			const volts = 1.0 / (1 << 17)
			shots := [2][]shot{s.asShots(values[0], volts), s.asShots(values[1], volts)}
			want := counted(shots, source.margin)
			for _, c := range controllers(source.Carrier, volts) {
				r := build(t, source, c.target, c.options)
				got := counted(shots, c.load(t, r, source.Carrier))
				if want-got >= tolerableLoss || r.Before-r.After >= tolerableLoss || math.Abs(got-r.After) > 0.02 {
					t.Errorf("%s: F = %.4f on the shots, from %.4f; predicted %.4f, from %.4f", c.target, got, want, r.After, r.Before)
				}
			}
		})
	}
}

func TestTheCountReplacesAPredictionThatItRefutes(t *testing.T) {
	// This model loses 0.1 for each weight that is cut.
	model := func(i, _ []float64) (threshold, fidelity float64, err error) { return 0, 0.1 * floats.Sum(i), nil }
	ones := slices.Repeat([]float64{1}, 8)
	source := Source{Dt: 1e-9, Channels: 2, I: ones, Q: make([]float64, 8), Baseband: complexes(ones), Evaluate: model}
	for _, c := range []struct {
		counted *calibrate.Estimate
		want    float64
	}{
		{nil, 0.7},
		{&calibrate.Estimate{Value: 0.81, Low: 0.80, High: 0.82}, 0.7},
		{&calibrate.Estimate{Value: 0.9, Low: 0.89, High: 0.91}, 0.8},
	} {
		cut, err := source.correctedBy(c.counted).Within(7e-9)
		if err != nil {
			t.Fatal(err)
		}
		if got := build(t, cut, JSON, Options{}).After; math.Abs(got-c.want) > 1e-9 {
			t.Errorf("with the count %+v the prediction is %g, want %g", c.counted, got, c.want)
		}
	}
}
