package hmm

import (
	"math"
	"slices"
)

// allowReturns adds the histories that jump and jump back, where enough shots would. It reports whether it did.
func (f *fitter) allowReturns() bool {
	m := f.model
	up, down := m.Jumps[Excitation].Rate*m.Length(), m.Jumps[Decay].Rate*m.Length()
	returns := [2]int{Decay, Excitation}
	if up*down/2 < 0.005 || up*f.shots.Counts()[0] < 100 || slices.Contains(m.Doubles, returns) {
		return false
	}
	f.model = m.Clone()
	f.model.Doubles = append(slices.Clone(m.Doubles), returns, [2]int{Excitation, Decay})
	return true
}

// delayPreparation moves the preparation to the pulse's arrival, if too few shots have decayed by then:
// the record then began before the π pulse. It reports whether it did.
func (f *fitter) delayPreparation() bool {
	const significance = 2.5
	m := f.model
	rising, _ := slices.BinarySearch(m.Edges, int(m.crossing(0.15))+1)
	arrival := float64(m.Edges[rising-1])
	if arrival <= m.Prepared || !f.tooFewEarlyDecays(f.rates, significance) {
		return false
	}
	f.model = m.Clone()
	f.model.Prepared = arrival
	failedPreparation.scale(f.model, 1+(1-m.Survival(arrival))/(2*m.Start[1][0]))
	return true
}

// failedPreparation is the chance that an excited preparation starts in the ground state.
var failedPreparation = odds{jump: -1, preparation: 1, state: 0}

// tooFewEarlyDecays reports whether fewer shots have decayed by the pulse's arrival than T1 demands,
// even with no failed preparation, by the given number of standard errors.
func (f *fitter) tooFewEarlyDecays(rates *RateScores, significance float64) bool {
	k := slices.Index(f.model.odds(), failedPreparation)
	return rates.gradient[k] < -significance*math.Sqrt(rates.outer[k*(len(rates.gradient)+1)])
}
