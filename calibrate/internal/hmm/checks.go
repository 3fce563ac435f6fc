package hmm

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Checks compares a model with shots that it was not fitted to. Those of several folds add up.
type Checks struct {
	// lagged[k] sums the products of whitened residuals k bins apart, and Pairs[k] counts them.
	lagged, Pairs []float64
	// Observed and Expected count the excited preparations that decay in each bin.
	Observed, Expected []float64
}

const mostLags = 12

// Add takes a model and its held-out shots.
func (c *Checks) Add(m *Model, shots Shots) {
	if c.lagged == nil {
		lags := min(mostLags, m.Bins()/2) + 1
		c.lagged, c.Pairs = make([]float64, lags), make([]float64, lags)
		c.Observed, c.Expected = make([]float64, m.Bins()), make([]float64, m.Bins())
	}
	if m.General != nil {
		c.addGeneral(m, shots)
		return
	}
	e := expect(m, shots, passParts{scatter: true})
	c.addResiduals(m, m.Noise.whitenMatrix(e.scatter), e.stayed)
	s := e.scorer
	var excited float64
	for p, count := range shots.Counts() {
		excited += count * m.Start[p][1]
	}
	for i, prior := range s.priors(m) {
		if h := s.histories[i]; h.jump == Decay {
			m.spread(c.Expected, h, excited*prior)
			// A segment's count includes the doubles that it is part of, first or second.
			if h.secondJump < 0 {
				m.spread(c.Observed, h, e.counts[i])
			}
		} else if h.secondJump == Decay {
			m.spread(c.Observed, s.histories[h.second], -e.counts[i])
		}
	}
}

// addResiduals takes the covariance of some shots' whitened residuals.
func (c *Checks) addResiduals(m *Model, white []float64, shots float64) {
	n := m.Features()
	for lag := 0; lag < len(c.lagged) && !m.Noise.ignores; lag++ {
		for i := lag * m.Outputs; i < n; i++ {
			c.lagged[lag] += shots * white[i*n+i-lag*m.Outputs]
			c.Pairs[lag] += shots
		}
	}
}

// addGeneral counts as decays the jumps by which the excited level is chiefly left.
func (c *Checks) addGeneral(m *Model, shots Shots) {
	f := &fitter{model: m, shots: shots.Thinned(m.Affordable(2 * pathShots))}
	if m.General.Jitter != nil {
		f.aligned = f.newPoseTable(m, f.shots).unposed(m, f.shots, m.levelRecords(), slices.Repeat([]complex128{1}, len(shots)), 0)
	}
	m, shots = f.steady()
	e := f.expectGeneral(m, shots, true)
	white, count := e.paths.residuals.covariance(nil)
	c.addResiduals(m, white, count)

	decay, start, transitions := m.ChiefDecay(), make([]float64, m.States()), m.transitions()
	for p, count := range shots.Counts() {
		floats.AddScaled(start, count, m.Start[p])
	}
	for b, occupancy := range m.occupancies(start, transitions)[:m.Bins()] {
		c.Expected[b] += occupancy[1] * transitions[b*m.classes()+m.States()+decay]
	}
	for i, cell := range e.layout.cells {
		if cell.jump == decay {
			count, _ := e.residual(i)
			c.Observed[cell.bin] += count
		}
	}
}

// spread shares a history's shots among the bins that its step covers.
func (m *Model) spread(bins []float64, h history, shots float64) {
	for b := m.binAt(h.opens); b < len(bins) && float64(m.Edges[b]) < h.closes; b++ {
		bins[b] += shots * (min(h.closes, float64(m.Edges[b+1])) - max(h.opens, float64(m.Edges[b]))) / (h.closes - h.opens)
	}
}

// Merge adds another fold's checks.
func (c *Checks) Merge(other Checks) {
	if c.lagged == nil {
		*c = other
	} else if other.lagged != nil {
		floats.Add(c.lagged, other.lagged)
		floats.Add(c.Pairs, other.Pairs)
		floats.Add(c.Observed, other.Observed)
		floats.Add(c.Expected, other.Expected)
	}
}

// Autocorrelation is that of the whitened residuals, from lag 1.
func (c *Checks) Autocorrelation() []float64 {
	var values []float64
	for lag := 1; lag < len(c.lagged) && c.lagged[0] > 0; lag++ {
		values = append(values, c.lagged[lag]/c.Pairs[lag]/(c.lagged[0]/c.Pairs[0]))
	}
	return values
}
