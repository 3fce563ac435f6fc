package export

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Each controller below is written from its vendor's formula, and reads the file by its keys alone.
// It gives a shot's margin: the result less the threshold.

type controller func(t *testing.T, r Result, intermediate float64) (margin func(shot) float64)

// oscillation is exp(2πi·frequency·t) at each sample.
func oscillation(frequency, period float64, first, count int) []complex128 {
	phases := make([]complex128, count)
	for m := range phases {
		phases[m] = turn(frequency, float64(first+m)*period)
	}
	return phases
}

type pairs [][2]float64

func (p pairs) perNanosecond() (values []float64) {
	for _, pair := range p {
		for range int(pair[1]) {
			values = append(values, pair[0])
		}
	}
	return values
}

type opxConfig struct {
	Threshold float64
	Weights   map[string]struct{ Cosine, Sine pairs } `json:"integration_weights"`
}

// dualDemod is 2⁻¹² Σ (Wc cos + Ws sin)·S, with one set of weights for each input, wrapped to [−8, 8).
func (c opxConfig) dualDemod(first, second string, intermediate float64) func(shot) float64 {
	cos1, sin1 := c.Weights[first].Cosine.perNanosecond(), c.Weights[first].Sine.perNanosecond()
	cos2, sin2 := c.Weights[second].Cosine.perNanosecond(), c.Weights[second].Sine.perNanosecond()
	phases := oscillation(intermediate, 1e-9, 0, len(cos1))
	return func(x shot) float64 {
		sum := 0.0
		for m, phase := range phases {
			input, cos, sin := x.demodulated(m, 1e-9)*phase, real(phase), imag(phase)
			sum += (cos1[m]*cos+sin1[m]*sin)*real(input) + (cos2[m]*cos+sin2[m]*sin)*imag(input)
		}
		return math.Remainder(sum/4096, 16)
	}
}

func opxController(t *testing.T, r Result, intermediate float64) func(shot) float64 {
	config := parse[opxConfig](t, r)
	demod := config.dualDemod("cos", "sin", intermediate)
	return func(x shot) float64 { return demod(x) - config.Threshold }
}

type shfqaNodes struct {
	Real, Imag []float64
	Threshold  float64
	Delay      float64 `json:"delay_s"`
}

func shfqaController(t *testing.T, r Result, intermediate float64) func(shot) float64 {
	nodes := parse[shfqaNodes](t, r)
	first := int(math.Round(nodes.Delay * 2e9))
	phases := oscillation(intermediate, 0.5e-9, first, len(nodes.Real))
	return func(x shot) float64 {
		var sum complex128
		for m, phase := range phases {
			sum += complex(nodes.Real[m], nodes.Imag[m]) * x.demodulated(first+m, 0.5e-9) * phase
		}
		return real(sum) - nodes.Threshold
	}
}

type qbloxSequence struct {
	Weights   map[string]struct{ Data []float64 }
	Rotation  float64 `json:"thresholded_acq_rotation"`
	Threshold float64 `json:"thresholded_acq_threshold"`
}

func qbloxController(t *testing.T, r Result, _ float64) func(shot) float64 {
	sequence := parse[qbloxSequence](t, r)
	path0, path1 := sequence.Weights["path0"].Data, sequence.Weights["path1"].Data
	return func(x shot) float64 {
		var sum complex128
		for m := range path0 {
			z := x.demodulated(m, 1e-9)
			if x.scene.samples > 1 { // An integrated shot is the sequencer's own result, with the demodulator's gain in it.
				z *= math.Sqrt2
			}
			sum += complex(real(z)*path0[m], imag(z)*path1[m])
		}
		return real(sum*cmplx.Rect(1, sequence.Rotation*math.Pi/180)) - sequence.Threshold
	}
}

type qickReadout struct {
	Weights    [][2]int32
	Dt         float64 `json:"dt_s"`
	Angle      float64 `json:"angle_rad"`
	Threshold  float64
	Truncation float64 `json:"truncation_offset"`
}

// qickCodes is the board's input for a stored 1. It is small, so that the multiplier's rounding matters.
const qickCodes = 2000

// The multiplier takes the upper half-word, which holds Q, as the real part, and keeps the top 16 bits.
func qickController(t *testing.T, r Result, _ float64) func(shot) float64 {
	readout := parse[qickReadout](t, r)
	return func(x shot) float64 {
		var sumI, sumQ int32
		for m, w := range readout.Weights {
			z := x.demodulated(m, readout.Dt) * qickCodes
			lower, upper := int32(math.Round(real(z))), int32(math.Round(imag(z)))
			sumQ += (upper*w[1] - lower*w[0]) >> 16
			sumI += (upper*w[0] + lower*w[1]) >> 16
		}
		rotated := float64(sumI)*math.Cos(readout.Angle) + float64(sumQ)*math.Sin(readout.Angle)
		return rotated/float64(len(readout.Weights)) - (readout.Threshold + readout.Truncation)
	}
}

// fidelityOn takes F from the mean and spread of the margins, which are Gaussian here.
// Counting would need a hundred times the shots to resolve a loss of 0.002.
func fidelityOn(shots [2][]shot, margin func(shot) float64) float64 {
	var excited [2]float64
	for state := range shots {
		var margins []float64
		for _, x := range shots[state] {
			margins = append(margins, margin(x))
		}
		mean, spread := stat.MeanStdDev(margins, nil)
		excited[state] = distuv.UnitNormal.CDF(mean / spread)
	}
	return excited[1] - excited[0]
}

func (s Source) margin(x shot) float64 {
	sum := 0.0
	for n, v := range x.samples {
		sum += s.I[n]*real(v) + s.Q[n]*imag(v)
	}
	return sum - s.Threshold
}

type hardware struct {
	target  Target
	options Options
	load    controller
}

// controllers lists every controller, for shots that were multiplied by scale before they were demodulated.
func controllers(intermediate, scale float64) []hardware {
	return []hardware{
		{OPX, Options{InputScale: scale}, opxController},
		{SHFQA, Options{InputScale: scale, Carrier: &intermediate}, shfqaController},
		{Qblox, Options{InputScale: scale}, qbloxController},
		{QICK, Options{InputScale: scale * qickCodes, Rate: 307.2e6}, qickController},
	}
}

// checkReplay exports to every controller, whose input is on the intermediate frequency.
func checkReplay(t *testing.T, s scene, source Source, intermediate float64) {
	shots := s.draw(rand.New(rand.NewPCG(1, 2)), 2000)
	want := fidelityOn(shots, source.margin)
	if want < 0.7 {
		t.Fatalf("the scene's own fidelity is only %.3f", want)
	}
	for _, c := range controllers(intermediate, 1) {
		r := build(t, source, c.target, c.options)
		if got := fidelityOn(shots, c.load(t, r, intermediate)); want-got >= tolerableLoss || r.Before-r.After >= tolerableLoss {
			t.Errorf("%s: F = %.4f on the shots, from %.4f; predicted %.4f, from %.4f", c.target, got, want, r.After, r.Before)
		}
	}
}

// A rotation of the wrong sign, or a threshold from the wrong origin, fails in some quadrant.
func TestReplayWithBlobsOffCentreInEachQuadrant(t *testing.T) {
	for quadrant := range 4 {
		t.Run(fmt.Sprint(quadrant+1), func(t *testing.T) {
			angle := math.Pi / 2 * (float64(quadrant) + 0.4)
			s := scene{samples: 24, channels: 2, dt: 8e-9, ground: cmplx.Rect(0.2, angle), contrast: cmplx.Rect(0.01, 3*angle)}.withSeparation()
			checkReplay(t, s, s.matched(), 60e6)
		})
	}
}

// A carrier of the wrong sign, or one applied twice, leaves no signal.
func TestReplayOnACarrier(t *testing.T) {
	for name, s := range map[string]scene{
		"I/Q above":    {channels: 2, carrier: 47.3e6},
		"I/Q below":    {channels: 2, carrier: -47.3e6},
		"one channel":  {channels: 1, carrier: 47.3e6},
		"one baseband": {channels: 1},
	} {
		t.Run(name, func(t *testing.T) {
			s.samples, s.dt, s.ground, s.contrast = 240, 1e-9, -0.03+0.02i, 0.02-0.01i
			s = s.withSeparation()
			checkReplay(t, s, s.boxcar(24, 228), s.carrier)
		})
	}
}

func TestReplayOfIntegratedShots(t *testing.T) {
	s := scene{samples: 1, channels: 2, dt: 102e-9, ground: -0.2 - 0.1i, contrast: -0.01 + 0.02i}.withSeparation()
	checkReplay(t, s, s.matched(), 60e6)
}

func TestReplayOnAnInvertedInput(t *testing.T) {
	s := scene{samples: 24, channels: 2, dt: 8e-9, ground: 0.1 - 0.2i, contrast: 0.01i}.withSeparation()
	source := s.matched()
	source.Threshold += s.noise * 0.03 // as a prior would move it
	shots := s.draw(rand.New(rand.NewPCG(1, 2)), 500)
	for _, x := range slices.Concat(shots[:]...) {
		for n := range x.baseband {
			x.baseband[n] *= -0.5
		}
	}
	want := fidelityOn(shots, source.margin)
	for _, c := range controllers(60e6, -0.5) {
		if got := fidelityOn(shots, c.load(t, build(t, source, c.target, c.options), 60e6)); math.Abs(got-want) >= 2*tolerableLoss {
			t.Errorf("%s: F = %.4f, want %.4f", c.target, got, want)
		}
	}
}
