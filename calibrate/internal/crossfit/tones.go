package crossfit

import (
	"fmt"
	"math"
	"slices"

	"qreplay/calibrate/internal/features"
)

// SeveralTones says that the states differ at several frequencies, as when qubits are prepared together.
// It holds them in cycles per sample.
type SeveralTones []float64

func (t SeveralTones) Error() string {
	return fmt.Sprintf("the states differ at %d tones, as when several qubits are prepared together, so the labels do not say which tone is whose", len(t))
}

// carriers detects the tones, or checks that the given ones are in the order of the labels.
func (g gatherer) carriers(averages *features.Averages, given []float64) ([]float64, error) {
	const farTurns = 4 // over the record: a given tone that is this far from every found one is reported
	turnsApart := func(a, b float64) float64 {
		if g.source.Format.Channels == 1 {
			a = math.Abs(math.Remainder(a, 1))
			b = math.Abs(math.Remainder(b, 1))
		}
		return math.Abs(math.Remainder(a-b, 1)) * float64(g.source.Format.Samples)
	}
	near := func(a, b float64) bool { return turnsApart(a, b) < 1 }
	var found []float64
	for q, qubit := range g.qubits {
		tones := averages.FindTones(q)
		found = append(found, tones[0])
		qubit.Accompanied = len(tones) > 1
		qubit.Alternating = averages.Alternates(q)
		other := slices.IndexFunc(given, func(f float64) bool { return near(f, tones[0]) })
		switch {
		case qubit.Accompanied && given == nil:
			return nil, SeveralTones(slices.Sorted(slices.Values(tones)))
		case !qubit.Accompanied && other >= 0 && !near(given[q], tones[0]):
			return nil, fmt.Errorf("the labels of qubit %d answer at tone %d of Options.Tones, not at tone %d: list the tones in the order of the labels' columns, or leave Options.Tones out",
				q+1, other+1, q+1)
		case given != nil && !slices.ContainsFunc(tones, func(f float64) bool { return turnsApart(f, given[q]) < farTurns }):
			qubit.Elsewhere = &tones[0]
		}
	}
	if given != nil {
		return given, nil
	}
	return found, nil
}
