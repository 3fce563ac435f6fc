package given

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

// Mistake is a simple change that makes the weights far better.
type Mistake struct {
	Conjugate bool
	Delay     int     // the weights should come so many samples later
	Turn      float64 // the weights should be multiplied by exp(i·Turn)
	// Before and After are the fidelities on the shots that were searched, each at its best threshold.
	Before, After float64
}

// FarBetter is the share of the error that may be left after a change for it to count as a mistake mended.
const FarBetter = 0.8

// FindMistake tries the weights conjugated, turned in the I/Q plane and shifted in time. It returns the simplest change
// that is about as good as any, or nil if none is far better than no change.
// The features of the ground and the excited shots are their stored values, less any constant.
func (p *Placed) FindMistake(shots hmm.Shots) *Mistake {
	// The lead that a change needs, in standard errors. It allows for the hundreds of changes that are tried.
	const significance = 4
	s := search{Placed: p, shots: shots[:2]}
	plain := s.try(false, []int{0})[0]
	conjugated := s.try(true, []int{0})[0]
	// These are in the order of their simplicity.
	changes := []Mistake{conjugated.unturned(p), plain.turned(p), s.bestDelay(false), conjugated.turned(p), s.bestDelay(true)}
	before := plain.unturned(p).After
	best := slices.MaxFunc(changes, byFidelity).After
	noise := func(fidelity float64) float64 { return math.Sqrt(max(1-fidelity, 0) / slices.Min(s.shots.Counts())) }
	for _, change := range changes {
		farBetter := 1-change.After < FarBetter*(1-before) && change.After-before > significance*noise(before)
		if farBetter && change.After > best-2*noise(best) {
			change.Before = before
			return &change
		}
	}
	return nil
}

func byFidelity(a, b Mistake) int { return cmp.Compare(a.After, b.After) }

type search struct {
	*Placed
	shots hmm.Shots
}

// trial holds the real and the imaginary parts of the complex sums that some changed weights give.
type trial struct {
	change     Mistake
	real, imag [2][]float32 // of the ground and the excited shots
}

// try applies the weights at each delay.
func (s search) try(conjugate bool, delays []int) []trial {
	values := s.samples * s.channels
	weights := make([]float64, 2*len(delays)*values)
	trials := make([]trial, len(delays))
	for k, delay := range delays {
		trials[k].change = Mistake{Conjugate: conjugate, Delay: delay}
		s.vary(weights[2*k*values:][:values], 1, conjugate, delay)
		s.vary(weights[(2*k+1)*values:][:values], 1i, conjugate, delay)
	}
	if size := floats.Norm(weights, math.Inf(1)); size > 0 {
		floats.Scale(1/size, weights)
	}
	matrix := simd.NewMatrix(2*len(delays), values, weights, nil)
	sums := make([]simd.Row, 2*len(delays))
	for state, tiles := range s.shots {
		for _, tile := range tiles {
			matrix.Apply(sums, tile.Features)
			for k := range trials {
				trials[k].real[state] = append(trials[k].real[state], sums[2*k][:tile.Count]...)
				trials[k].imag[state] = append(trials[k].imag[state], sums[2*k+1][:tile.Count]...)
			}
		}
	}
	return trials
}

// bestDelay searches shifts of up to half the record: coarsely, and then every sample near the best.
func (s search) bestDelay(conjugate bool) Mistake {
	const coarseDelays = 96
	stride := max(1, s.samples/coarseDelays)
	var delays []int
	for k, delay := 0, -s.samples/2; delay <= s.samples/2; k, delay = k+1, delay+stride {
		// The golden ratio keeps the delays from falling into step with a carrier.
		_, offset := math.Modf(float64(k) * math.Phi)
		delays = append(delays, delay+int(offset*float64(stride)))
	}
	coarse := s.bestOf(conjugate, delays).Delay
	reach := min(2*stride, coarseDelays/2)
	delays = delays[:0]
	for delay := coarse - reach; delay <= coarse+reach; delay++ {
		delays = append(delays, delay)
	}
	return s.bestOf(conjugate, delays)
}

func (s search) bestOf(conjugate bool, delays []int) Mistake {
	const together = 8 // delays in one product of matrices
	var changes []Mistake
	for some := range slices.Chunk(delays, together) {
		for _, t := range s.try(conjugate, some) {
			changes = append(changes, t.unturned(s.Placed))
		}
	}
	return slices.MaxFunc(changes, byFidelity)
}

// unturned scores a trial as the weights themselves are scored: along their own axis, or the best one if they have none.
func (t trial) unturned(p *Placed) Mistake {
	if p.FreeAxis {
		return t.turned(p)
	}
	t.change.After = t.fidelityAlong(0)
	return t.change
}

// turned scores a trial along the line between the states' means.
func (t trial) turned(p *Placed) Mistake {
	var means [2]complex128
	for state := range means {
		for i, re := range t.real[state] {
			means[state] += complex(float64(re), float64(t.imag[state][i]))
		}
		means[state] /= complex(float64(len(t.real[state])), 0)
	}
	angle := cmplx.Phase(means[1] - means[0])
	t.change.After = t.fidelityAlong(angle)
	if !p.FreeAxis {
		t.change.Turn = angle
	}
	return t.change
}

// fidelityAlong is F at the best threshold on the axis at an angle, whichever state lies higher.
func (t trial) fidelityAlong(angle float64) float64 {
	sin, cos := math.Sincos(angle)
	var scores [2][]float32
	for state := range scores {
		scores[state] = make([]float32, len(t.real[state]))
		for i, re := range t.real[state] {
			scores[state][i] = float32(cos)*re + float32(sin)*t.imag[state][i]
		}
	}
	lower, upper := scores[0], scores[1]
	if iq.Median(lower) > iq.Median(upper) {
		lower, upper = upper, lower
	}
	cut, _ := threshold.Best(lower, upper, threshold.Policy{})
	return shareAbove(upper, cut) - shareAbove(lower, cut)
}

func shareAbove(scores []float32, cut float64) float64 {
	above := 0
	for _, score := range scores {
		if float64(score) > cut {
			above++
		}
	}
	return float64(above) / float64(len(scores))
}
