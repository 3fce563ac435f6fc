package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
)

// negligible scales a rate or a share that a what-if does away with. The model needs them above zero.
const negligible = 1e-6

// WithoutLeakage is the model in which no shot starts in a leaked level or reaches one.
func (m *Model) WithoutLeakage() *Model {
	c := m.WithRates(negligible, func(jump Jump) bool { return jump.To >= m.FirstLeaked() })
	for p := range c.Start {
		for level := m.FirstLeaked(); level < m.States(); level++ {
			odds{jump: -1, preparation: p, state: level}.scale(c, negligible)
		}
	}
	return c
}

// WithoutExcitation is the model in which the ground level is left only for a leaked one.
func (m *Model) WithoutExcitation() *Model {
	return m.WithRates(negligible, func(jump Jump) bool { return jump.From == 0 && jump.To < m.FirstLeaked() })
}

// WithDecayRate is the model with its decay rate multiplied by a factor.
func (m *Model) WithDecayRate(factor float64) *Model {
	return m.WithRates(factor, func(jump Jump) bool { return jump.From == 1 && jump.To == 0 })
}

// WithRates is the model with the rates of some jumps multiplied by a factor.
func (m *Model) WithRates(factor float64, of func(Jump) bool) *Model {
	c := m.Clone()
	for j, jump := range c.Jumps {
		if of(jump) {
			c.Jumps[j].Rate *= factor
			c.Jumps[j].Idle *= factor
		}
	}
	return c
}

// WithoutBursts takes a general model.
func (m *Model) WithoutBursts() *Model {
	c := m.Clone()
	c.General.Bursts = nil
	return c
}

// WithoutPhaseNoise takes a general model with jitter. Every shot then has the same phase and gain.
func (m *Model) WithoutPhaseNoise() *Model {
	c, jitter := m.Clone(), *m.General.Jitter
	jitter.Phase, jitter.Gain = Grid{}, Grid{}
	c.General.Jitter = &jitter
	return c
}

// WithoutDelays takes a general model with jitter.
func (m *Model) WithoutDelays() *Model {
	c, jitter := m.Clone(), *m.General.Jitter
	jitter.Delay = Grid{}
	c.General.Jitter = &jitter
	return c
}

// Populations gives the share of a preparation's shots that are in a level of a general model, at each edge of the bins.
func (m *Model) Populations(preparation, level int) (shares []float64) {
	for _, occupancy := range m.occupancies(m.Start[preparation], m.transitions()) {
		shares = append(shares, occupancy[level])
	}
	return shares
}

// Resolutions gives the change in phase, in gain and in delay that moves the ground record by 1σ.
func (m *Model) Resolutions() (phase, gain, delay float64) {
	jitter := m.General.Jitter
	of := func(axis int) float64 {
		return 1 / math.Sqrt(m.Noise.Distance(m.slope(axis, 0, complex(jitter.Pivot[0], jitter.Pivot[1]))))
	}
	return of(phaseAxis), of(gainAxis), 1 / math.Hypot(jitter.Shift/of(delayAxis), jitter.Turn/of(phaseAxis))
}

// PivotDoubt is the relative standard error that the pivot leaves in a spread of phase or gain. At baseband the shots
// fix the pivot only loosely, and it may lie anywhere between the places that can stand for no signal.
func (m *Model) PivotDoubt(front *features.FrontEnd) float64 {
	const most = 0.1
	pivots := m.pivots(front)
	apart := cmplx.Abs(pivots[0]-pivots[len(pivots)-1]) / m.signalSize(m.General.Jitter.Pivot)
	return min(most, apart/math.Sqrt(12))
}

// Tail gives the share of the bins of ground shots that lie beyond each distance in σ, and that share for Gaussian noise.
// A bin is taken less the mean of its neighbours, so that a jump hardly shows.
func (m *Model) Tail(ground Tiles, distances []float64) (observed, gaussian []float64) {
	whiten, white := m.Noise.whitenAbout(m.Ground), make([]simd.Row, m.Features())
	observed = make([]float64, len(distances))
	for _, tile := range ground {
		whiten.Apply(white, tile.Features)
		for i := m.Outputs; i+m.Outputs < len(white); i++ {
			b := i / m.Outputs
			earlier, later := math.Sqrt(m.Width(b)/m.Width(b-1))/2, math.Sqrt(m.Width(b)/m.Width(b+1))/2
			spread := math.Sqrt(1 + earlier*earlier + later*later)
			for l, z := range white[i][:tile.Count] {
				distance := math.Abs(float64(z)-earlier*float64(white[i-m.Outputs][l])-later*float64(white[i+m.Outputs][l])) / spread
				beyond, _ := slices.BinarySearch(distances, distance)
				floats.AddConst(1, observed[:beyond])
			}
		}
	}
	floats.Scale(1/float64(ground.Len()*max(1, m.Features()-2*m.Outputs)), observed)
	for _, distance := range distances {
		gaussian = append(gaussian, math.Erfc(distance/math.Sqrt2))
	}
	return observed, gaussian
}
