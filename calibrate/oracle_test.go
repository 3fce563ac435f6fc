package calibrate

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/fixtures"
	"qreplay/internal/shots"
)

// trueRecord is the noiseless record, in units of the white noise, of a qubit that changes state at a time in samples.
func trueRecord(s fixtures.Scene, channels, start, end int, jump float64) []float64 {
	const fine = 4
	q := s.Qubits[0]
	var poles, steady [2]complex128
	for state := range poles {
		poles[state] = complex(q.KappaHz/2, q.DetuningHz+float64(2*state-1)*q.ChiHz) * complex(2*math.Pi*s.Dt, 0)
	}
	for state := range steady {
		steady[state] = cmplx.Rect(2*math.Sqrt(q.SNR*s.Dt/q.T1), q.Phase) / poles[state] / (1/poles[1] - 1/poles[0])
	}
	ringUp := func(state int, t float64) complex128 {
		return steady[state] * (1 - cmplx.Exp(-poles[state]*complex(max(0, t-s.Delay/s.Dt), 0)))
	}
	memory := ringUp(start, jump) - ringUp(end, jump)
	values := make([]float64, 0, s.Samples*channels)
	for n := range s.Samples {
		var z complex128
		for k := range fine {
			if t := float64(n) + (float64(k)+0.5)/fine; t < jump {
				z += ringUp(start, t) / fine
			} else {
				z += (ringUp(end, t) + memory*cmplx.Exp(-poles[end]*complex(t-jump, 0))) / fine
			}
		}
		z *= cmplx.Rect(math.Sqrt(float64(3-channels)), 2*math.Pi*q.CarrierHz*s.Dt*float64(n))
		values = append(values, []float64{real(z), imag(z)}[:channels]...)
	}
	return values
}

func trueNoise(s fixtures.Scene, channels int) *mat.SymDense {
	n, noise := s.Samples*channels, s.Noise
	covariance := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			lag := i/channels - j/channels
			value := noise.Slow * noise.Slow * math.Exp(-float64(lag)*s.Dt/noise.SlowTime)
			if lag == 0 {
				value++
			}
			stretch := 1 + noise.Imbalance
			covariance.SetSym(i, j, value*[]float64{1, stretch * noise.Correlation, stretch * stretch}[i%channels+j%channels])
		}
	}
	return covariance
}

// inNoiseUnits undoes the digitizer, whose gain and offsets follow from the shots that are known to have stayed in the ground state.
func inNoiseUnits(t *testing.T, blocks []shots.Block, ground []fixtures.History, still []float64) (scaled []*mat.Dense) {
	format := blocks[0].Format
	for _, block := range blocks {
		values := make([]float64, block.Len()*format.Values())
		shots.Decode(values, block.Data, format.Type)
		scaled = append(scaled, mat.NewDense(block.Len(), format.Values(), values))
	}
	mean, count := make([]float64, format.Values()), 0.0
	for row, h := range ground {
		if h.Initial == 0 && math.IsInf(h.FirstJump, 1) {
			floats.Add(mean, scaled[0].RawRowView(row))
			count++
		}
	}
	floats.Scale(1/count, mean)
	terms := mat.NewDense(format.Values(), 1+format.Channels, nil)
	for i, value := range still {
		terms.Set(i, 0, value)
		terms.Set(i, 1+i%format.Channels, 1)
	}
	var fit mat.VecDense
	if err := fit.SolveVec(terms, mat.NewVecDense(len(mean), mean)); err != nil {
		t.Fatal(err)
	}
	for _, ofState := range scaled {
		ofState.Apply(func(_, i int, v float64) float64 { return (v - fit.AtVec(1+i%format.Channels)) / fit.AtVec(0) }, ofState)
	}
	return scaled
}

// trueError is 1 − F of the Bayes rule of the model that made the shots, on every raw sample.
// The scene has a cavity, and too few upward jumps for a second jump to matter.
func trueError(t *testing.T, s fixtures.Scene, blocks []shots.Block, ground []fixtures.History) float64 {
	const jumpTimes = 80
	q, channels := s.Qubits[0], blocks[0].Format.Channels
	var records []float64
	var favours []float64 // each history's probability under the excited preparation, less that under the ground one
	for start, rate := range []float64{q.UpRate * s.Dt, s.Dt / q.T1} {
		favour := (1 - q.Thermal - q.ExcitedPrepError()) * float64(2*start-1)
		// Early jumps decide, so they get the finer grid.
		edge := func(k int) float64 { return float64(s.Samples*k*k) / (jumpTimes * jumpTimes) }
		records, favours = append(records, trueRecord(s, channels, start, start, 0)...), append(favours, favour*math.Exp(-rate*edge(jumpTimes)))
		for k := 0; k < jumpTimes && rate > 0; k++ {
			records = append(records, trueRecord(s, channels, start, 1-start, (edge(k)+edge(k+1))/2)...)
			favours = append(favours, favour*(math.Exp(-rate*edge(k))-math.Exp(-rate*edge(k+1))))
		}
	}
	templates := mat.NewDense(len(favours), s.Samples*channels, records)
	var noise mat.Cholesky
	var kernels mat.Dense
	if !noise.Factorize(trueNoise(s, channels)) || noise.SolveTo(&kernels, templates.T()) != nil {
		t.Fatal("the noise covariance is singular")
	}
	energies := make([]float64, len(favours))
	for h := range energies {
		energies[h] = mat.Dot(templates.RowView(h), kernels.ColView(h)) / 2
	}
	var rate float64
	for state, shots := range inNoiseUnits(t, blocks, ground, templates.RawRowView(0)) {
		var scores mat.Dense
		scores.Mul(shots, &kernels)
		for row := range s.Shots {
			logs := floats.SubTo(scores.RawRowView(row), scores.RawRowView(row), energies)
			top, balance := floats.Max(logs), 0.0
			for h, l := range logs {
				balance += favours[h] * math.Exp(l-top)
			}
			if (balance > 0) != (state == 1) {
				rate += 1 / float64(s.Shots)
			}
		}
	}
	return rate
}
