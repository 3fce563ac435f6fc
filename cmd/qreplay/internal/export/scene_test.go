package export

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// scene is a readout with white noise and no decay, whose fidelity has a closed form.
type scene struct {
	samples, channels int
	dt, carrier       float64
	ground, contrast  complex128 // the steady baseband levels are ground and ground + contrast
	noise             float64    // rms of one stored value
}

// level rings up and turns, so that a fault in the sign of a phase cannot hide.
func (s scene) level(state, n int) complex128 {
	rate := complex(8, 5) / complex(float64(s.samples), 0)
	ring := 1 - cmplx.Exp(-rate*complex(float64(n), 0))
	if s.samples == 1 {
		ring = 1
	}
	return s.ground + complex(float64(state), 0)*s.contrast*ring
}

func turn(frequency, time float64) complex128 { return cmplx.Rect(1, 2*math.Pi*frequency*time) }

// stored is a baseband value as the digitizer records it at a time.
func (s scene) stored(z complex128, time float64) complex128 {
	if z *= turn(s.carrier, time); s.channels == 1 {
		return complex(real(z), 0)
	}
	return z
}

// withSeparation sets the noise so that the matched filter's blobs are 3σ apart.
func (s scene) withSeparation() scene {
	energy := 0.0
	for n := range s.samples {
		energy += power(s.stored(s.level(1, n)-s.level(0, n), float64(n)*s.dt))
	}
	s.noise = math.Sqrt(energy) / 3
	return s
}

func (s scene) evaluate(i, q []float64) (threshold, fidelity float64, err error) {
	var means [2]float64
	energy := 0.0
	for n := range i {
		energy += i[n]*i[n] + q[n]*q[n]
		for state := range means {
			x := s.stored(s.level(state, n), float64(n)*s.dt)
			means[state] += i[n]*real(x) + q[n]*imag(x)
		}
	}
	return (means[0] + means[1]) / 2, 2*distuv.UnitNormal.CDF((means[1]-means[0])/(2*s.noise*math.Sqrt(energy))) - 1, nil
}

func (s scene) source(weight func(n int) complex128) Source {
	src := Source{Qubit: "q0", Filter: "matched", Dt: s.dt, Carrier: s.carrier, Channels: s.channels, Evaluate: s.evaluate}
	for n := range s.samples {
		w := s.stored(weight(n), float64(n)*s.dt)
		src.Baseband, src.I, src.Q = append(src.Baseband, weight(n)), append(src.I, real(w)), append(src.Q, imag(w))
	}
	src.Threshold, _, _ = s.evaluate(src.I, src.Q)
	return src
}

func (s scene) matched() Source {
	return s.source(func(n int) complex128 { return s.level(1, n) - s.level(0, n) })
}

func (s scene) boxcar(from, to int) Source {
	return s.source(func(n int) complex128 {
		if n < from || n >= to {
			return 0
		}
		return s.contrast
	})
}

// shot is one record: as the digitizer stored it, and demodulated.
type shot struct {
	scene
	samples, baseband []complex128
}

func (s scene) draw(rng *rand.Rand, count int) (shots [2][]shot) {
	for state := range shots {
		means, phases := make([]complex128, s.samples), make([]complex128, s.samples)
		for n := range means {
			means[n], phases[n] = s.stored(s.level(state, n), float64(n)*s.dt), turn(-s.carrier, float64(n)*s.dt)
		}
		for range count {
			x := shot{s, make([]complex128, s.samples), make([]complex128, s.samples)}
			for n := range means {
				x.samples[n] = means[n] + complex(s.noise*rng.NormFloat64(), float64(s.channels-1)*s.noise*rng.NormFloat64())
				x.baseband[n] = x.samples[n] * phases[n]
			}
			shots[state] = append(shots[state], x)
		}
	}
	return shots
}

// demodulated is a controller's m-th sample after its own oscillator: the mean over that sample's period.
func (x *shot) demodulated(m int, period float64) complex128 {
	const parts = 16
	samplesPerPeriod := period / x.dt
	sampleOf := func(part int) int {
		return min(len(x.baseband)-1, int(samplesPerPeriod*(float64(m)+(float64(part)+0.5)/parts)))
	}
	if first := sampleOf(0); first == sampleOf(parts-1) {
		return x.baseband[first]
	}
	var sum complex128
	for part := range parts {
		sum += x.baseband[sampleOf(part)]
	}
	return sum / parts
}

func build(t *testing.T, s Source, target Target, o Options) Result {
	t.Helper()
	r, err := Build(s, target, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func parse[F any](t *testing.T, r Result) (file F) {
	t.Helper()
	if err := json.Unmarshal(r.Data, &file); err != nil {
		t.Fatal(err)
	}
	return file
}
