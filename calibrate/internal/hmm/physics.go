package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/internal/iq"
)

// Steady is the part of the record in which the cavity has rung up and the pulse is still on.
type Steady struct {
	first   int       // bin
	weights []float64 // of its bins, summing to 1
	// decision is the number of its bins in which the states come about 4σ apart.
	decision int
}

// FindSteady locates the steady part.
func (m *Model) FindSteady() Steady {
	onset := m.crossing(0.2)
	sizes := make([]float64, 0, m.Bins())
	for b := 0; b < m.Bins() && (b == 0 || (m.Middle(b)-onset)*m.fading() < 3); b++ {
		sizes = append(sizes, cmplx.Abs(m.signalAt(b)))
	}
	peak, end := slices.Max(sizes), len(sizes)
	for end > 1 && sizes[end-1] < 0.4*peak {
		end--
	}
	start := min(onset+8/m.CavityRate, (onset+float64(m.Edges[end]))/2)
	first := slices.IndexFunc(m.Edges[1:], func(edge int) bool { return float64(edge) > start })
	first = min(max(first, 0), end-1)
	// The ring-down starts where the contrast falls below its usual size for good.
	usual := iq.Median(slices.Clone(sizes[first:end]))
	for end > first+1 && sizes[end-1] < 0.85*usual {
		end--
	}
	s := Steady{first: first}
	for b := first; b < end; b++ {
		s.weights = append(s.weights, m.Width(b)*math.Exp(-m.fading()*(m.Middle(b)-m.Middle(first))))
	}
	floats.Scale(1/floats.Sum(s.weights), s.weights)
	for s.decision = 1; s.decision < len(s.weights) && s.information(m) < 16; {
		s.decision++
	}
	return s
}

func (s Steady) average(of func(b int) complex128) complex128 {
	var sum complex128
	for i, weight := range s.weights {
		sum += complex(weight, 0) * of(s.first+i)
	}
	return sum
}

// Start is the time at which the steady part begins.
func (s Steady) Start(m *Model) float64 { return float64(m.Edges[s.first]) }

// Contrast is a state's steady signal less the ground state's.
func (s Steady) Contrast(m *Model, state int) complex128 {
	return s.average(func(b int) complex128 { return m.ContrastAt(state, b) })
}

// Ground is the ground state's steady signal.
func (s Steady) Ground(m *Model) complex128 {
	ground := m.Baseband(m.Ground)
	return s.average(func(b int) complex128 { return features.Complex(ground, b, m.Outputs) })
}

// Spread is the standard deviation of one shot's steady signal along a unit direction.
func (s Steady) Spread(m *Model, direction complex128) float64 {
	kernel := make([]float64, m.Features())
	for i, weight := range s.weights {
		features.SetComplex(kernel, s.first+i, m.Outputs, complex(weight, 0)*direction)
	}
	return math.Sqrt(m.Noise.Variance(m.Baseband(kernel)))
}

// Rise is the relative growth of the contrast from the first half of the steady part to the second,
// less what the noise on the given numbers of shots may account for.
func (s Steady) Rise(m *Model, shots []float64) float64 {
	if len(s.weights) < 2 && s.first > 0 {
		s = Steady{first: s.first - 1, weights: []float64{0.5, 0.5}}
	}
	split := 1
	for split < len(s.weights)-1 && floats.Sum(s.weights[:split]) < 0.5 {
		split++
	}
	if split >= len(s.weights) {
		return 0
	}
	var sizes, variances [2]float64
	for i, weights := range [][]float64{s.weights[:split], s.weights[split:]} {
		half := Steady{first: s.first + i*split, weights: floats.ScaleTo(make([]float64, len(weights)), 1/floats.Sum(weights), weights)}
		sizes[i] = real(half.average(func(b int) complex128 { return complex(cmplx.Abs(m.signalAt(b)), 0) }))
		excited := shots[1] * m.Survival(m.Middle(half.first+len(weights)/2))
		variances[i] = math.Pow(half.Spread(m, cmplx.Rect(1, cmplx.Phase(half.Contrast(m, m.SignalLevel())))), 2) * (1/shots[0] + 1/excited)
	}
	change := sizes[1] - sizes[0]
	return math.Copysign(math.Sqrt(max(0, change*change-9*(variances[0]+variances[1]))), change) / max(sizes[0], sizes[1], 1e-300)
}

// information is the squared separation D², in σ², that the steady contrast gives over the decision bins alone.
func (s Steady) information(m *Model) float64 {
	size := s.average(func(b int) complex128 { return complex(cmplx.Abs(m.signalAt(b)), 0) })
	signal := make([]float64, m.Features())
	for b := s.first; b < s.first+s.decision; b++ {
		m.observe(signal, b, size*cmplx.Rect(1, cmplx.Phase(m.signalAt(b))))
	}
	from, to := s.first*m.Outputs, (s.first+s.decision)*m.Outputs
	noise := NewCovariance(to-from, m.Noise.block(from, to))
	if noise == nil {
		return math.NaN()
	}
	return noise.Distance(signal[from:to])
}

// SNRPerSample is (half the steady separation)² over the noise density: the paper's SNR, per sample.
// Where the noise is correlated, the density is that over the time of a decision.
func (s Steady) SNRPerSample(m *Model) float64 {
	return s.information(m) / (4 * float64(m.Edges[s.first+s.decision]-m.Edges[s.first]))
}

// Separation is the distance between the scores of a qubit that stays excited and one that stays in the ground state, in σ.
func (m *Model) Separation(kernel []float64) float64 {
	return floats.Dot(kernel, m.Observed(m.Contrast[m.SignalLevel()])) / math.Sqrt(m.Noise.Variance(kernel))
}

// Rising is a time early in the ring-up, at which the states have just begun to differ.
func (m *Model) Rising() float64 { return m.crossing(0.3) }

// SignalAtEnd reports whether the states still differ when the record stops.
func (m *Model) SignalAtEnd(s Steady) bool { return s.first+len(s.weights) >= m.Bins()-1 }

// signalAt is the contrast that the readout rests on.
func (m *Model) signalAt(b int) complex128 { return m.ContrastAt(m.SignalLevel(), b) }

// fading is the rate at which the shots that show the signal die out.
func (m *Model) fading() float64 {
	if !m.Blips() {
		return m.Jumps[Decay].Rate
	}
	return min(m.exitRate(1), m.exitRate(m.SignalLevel()))
}

// exitRate is the rate at which a level is left under the steady drive.
func (m *Model) exitRate(level int) (rate float64) {
	for _, jump := range m.Jumps {
		if jump.From == level {
			rate += jump.Rate
		}
	}
	return rate
}

// mostDrive bounds the cavity's filling, which rests on a derivative and so may be noisy.
const mostDrive = 2

// filling estimates the photon number in each bin, as a share of its steady value.
//
// In a linear cavity the contrast c obeys c′ + λ·c ∝ α, where λ is the ground level's pole and α the excited level's field.
// That holds whatever the offset, and whatever part of the drive passes the cavity by.
func (m *Model) filling() []float64 {
	filling := slices.Repeat([]float64{1}, m.Bins())
	if m.Blips() || m.Bins() < 3 {
		return filling
	}
	pole := complex(m.CavityRate, m.Detuning[0])
	for b := range filling {
		earlier, later := max(0, b-1), min(m.Bins()-1, b+1)
		slope := (m.signalAt(later) - m.signalAt(earlier)) / complex(m.Middle(later)-m.Middle(earlier), 0)
		filling[b] = squared(slope + pole*m.signalAt(b))
	}
	steady := real(m.FindSteady().average(func(b int) complex128 { return complex(filling[b], 0) }))
	for b := range filling {
		filling[b] = min(mostDrive, filling[b]/max(steady, 1e-300))
	}
	return filling
}
