package export

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate"
)

// givenMargin applies weights as their documentation says, on their own grid.
func givenMargin(w calibrate.GivenWeights, x shot) float64 {
	first := int(math.Round(w.Start / w.Dt))
	var sum float64
	for m := range w.I {
		z := x.demodulated(first+m, w.Dt)
		sum += w.I[m]*real(z) + w.Q[m]*imag(z)
	}
	return sum - *w.Threshold
}

// The controllers' models in replay_test.go are the oracle: what is read back must score each shot as they do.
func TestReadGivesWhatEachControllerComputes(t *testing.T) {
	const scale = -0.5
	s := scene{samples: 240, channels: 2, dt: 1e-9, carrier: 47.3e6, ground: -0.03 + 0.02i, contrast: 0.02 - 0.01i}.withSeparation()
	stored := s.draw(rand.New(rand.NewPCG(1, 2)), 40)[1]
	input := s.draw(rand.New(rand.NewPCG(1, 2)), 40)[1]
	for _, x := range input {
		for n := range x.baseband {
			x.baseband[n] *= scale
		}
	}
	for _, c := range controllers(60e6, scale) {
		r := build(t, s.matched(), c.target, c.options)
		w, err := Read(r.Data)
		if err != nil || *w.Carrier != s.carrier || w.Qubit != "q0" {
			t.Fatalf("%s: got the error %v, and %+v", c.target, err, w)
		}
		margin := c.load(t, r, 60e6)
		var got, want []float64
		for k := range stored {
			got = append(got, givenMargin(w, stored[k]))
			want = append(want, margin(input[k]))
		}
		offset, slope := stat.LinearRegression(got, want, nil, false)
		if slope <= 0 || stat.Correlation(got, want, nil) < 0.9999 || math.Abs(offset) > 0.01*stat.StdDev(want, nil) {
			t.Errorf("%s: the controller's margin is %g times ours plus %g, with correlation %g", c.target, slope, offset, stat.Correlation(got, want, nil))
		}
	}
}

func TestReadRefusesOtherFiles(t *testing.T) {
	for data, want := range map[string]string{
		`[1, 2]`:            "not a file of weights",
		`{"format": 9}`:     "upgrade",
		`{"weights": [1]}`:  `no list "i"`,
		`{"target": "awg"}`: "not one that qreplay exports",
		`{"target": "qick", "weights": [[1, 2]]}`:                                    "dt_s",
		`{"target": "shfqa", "real": [1], "imag": []}`:                               "unequal lengths",
		`{"target": "opx", "integration_weights": {"cos": {"cosine": [[1, 1e12]]}}}`: "impossible",
	} {
		if _, err := Read([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error that says %q", data, err, want)
		}
	}
}
