package hmm

import "qreplay/calibrate/internal/simd"

// Started gives the log-likelihood of each state at the record's start, for the tile last scored.
func (s *Scores) Started() []simd.Row { return s.started }

// WithPerfectPreparation is the model of a qubit that always starts in the state that was prepared.
func (m *Model) WithPerfectPreparation() *Model {
	perfect := m.Clone()
	for state, start := range perfect.Start {
		clear(start)
		start[state] = 1
	}
	return perfect
}
