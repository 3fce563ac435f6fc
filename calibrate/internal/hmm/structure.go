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

// delayPreparation moves the preparation to the pulse's arrival, if fewer shots have decayed by then than T1 demands
// even with no failed preparation: the record then began before the π pulse. It reports whether it did.
func (f *fitter) delayPreparation() bool {
	const significance = 2.5
	m, all := f.model, f.model.odds()
	failed := odds{jump: -1, preparation: 1, state: 0}
	k := slices.Index(all, failed)
	rising, _ := slices.BinarySearch(m.Edges, int(m.crossing(0.15))+1)
	arrival := float64(m.Edges[rising-1])
	if arrival <= m.Prepared || f.rates.gradient[k] > -significance*math.Sqrt(f.rates.outer[k*len(all)+k]) {
		return false
	}
	f.model = m.Clone()
	f.model.Prepared = arrival
	failed.scale(f.model, 1+(1-m.Survival(arrival))/(2*m.Start[1][0]))
	return true
}
