package mixture

import (
	"slices"

	"qreplay/internal/iq"
)

// resolvedSeparation, in σ, is where two clouds are distinct whatever their shapes.
const resolvedSeparation = 4

// scorer is a Model made ready to score shots.
type scorer struct {
	likelihood *density
	leakage    *density // nil without a leakage blob
	// initial[s][l] is the probability that a qubit that is in state s when the readout begins lands in level l.
	initial [][]float64
	counts  []evaluation // of each count, for the Poisson form
}

func (m *Model) ready() *scorer {
	m.once.Do(func() {
		s := &scorer{likelihood: m.compile()}
		if m.Leaks() {
			s.leakage = s.likelihood
		}
		if m.Flexible != nil {
			s.likelihood = m.Flexible.compile()
		}
		s.initial = s.likelihood.withoutFailedPreparations()
		if m.Flexible != nil && !m.resolved() {
			// Nothing tells a failed preparation from the cloud's own shape, so none is assumed.
			s.initial = m.Flexible.Start
		}
		if m.Poisson {
			s.counts = s.likelihood.tabulateCounts()
		}
		m.scorer = s
	})
	return m.scorer
}

// resolved reports whether each preparation has a cloud of its own, distinct from the other's.
func (p *Parameters) resolved() bool {
	return p.separation() >= resolvedSeparation && p.failed(0) < 0.5 && p.failed(1) < 0.5
}

// withoutFailedPreparations takes out of each row of Start the shots that began in another prepared state,
// along with the share of further blobs that those shots bring.
func (p *Parameters) withoutFailedPreparations() [][]float64 {
	rows := make([][]float64, p.prepared())
	for state, start := range p.Start {
		row := slices.Clone(start)
		for other, ofOther := range p.Start {
			if other == state {
				continue
			}
			row[other] = 0
			for l := p.prepared(); l < len(row); l++ {
				row[l] = max(0, row[l]-start[other]*ofOther[l]/max(ofOther[other], minStray))
			}
		}
		row[state] = max(row[state], minStray)
		normalise(row)
		rows[state] = row
	}
	return rows
}

// Score writes the log-likelihood of x under each preparation, up to a common constant, and reports whether leakage
// explains x better than the prepared states do. It is safe for concurrent use, and its values are always finite.
func (m *Model) Score(logLikelihood []float64, x iq.Point) (leaked bool) {
	return m.ScoreStates(logLikelihood, nil, x)
}

// ScoreStates is Score, and also writes the log-likelihood of each state that the qubit may have been in when the
// readout began. Those leave out the calibration's failed preparations. Either slice may be nil.
func (m *Model) ScoreStates(prepared, initial []float64, x iq.Point) (leaked bool) {
	s := m.ready()
	i, q := m.place(&x, m.Channels)
	var at evaluation
	if s.counts != nil {
		at = s.counts[int(min(nearestCount(i), float64(len(s.counts)-1)))]
	} else {
		s.likelihood.evaluate(&at, i, q)
	}
	for p := range min(len(prepared), m.prepared()) {
		prepared[p] = fastLog(at.total[p])
	}
	for state := range min(len(initial), m.prepared()) {
		initial[state] = fastLog((1-s.likelihood.Stray)*at.weighted(s.initial[state]) + at.halo[state])
	}
	if s.leakage == nil {
		return false
	}
	if s.leakage != s.likelihood {
		s.leakage.evaluate(&at, i, q)
	}
	return s.leakage.leaked(&at)
}
