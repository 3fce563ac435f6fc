package features

import "slices"

// SignalEdges cuts a front end's bins where the signal that the states share changes within them, as it does where
// the pulse arrives. The contrast does not show such a step, but it tells each shot's own phase, gain and delay.
func (a *Averages) SignalEdges(qubit int, front *FrontEnd) []int {
	const mostCuts, leastGain = 8, 0.02
	if front.Samples == 1 {
		return front.Edges
	}
	p := a.profile(qubit, front)
	information := p.information()
	p.sums = nil
	p.add(front, a.survey.signal(a.Mean(qubit, 0)))
	edges := slices.Clone(front.Edges)
	for range mostCuts {
		at := p.bestSplit(edges, information, front.Narrowest(), leastGain)
		if at == 0 {
			break
		}
		i, _ := slices.BinarySearch(edges, at)
		edges = slices.Insert(edges, i, at)
	}
	return edges
}
