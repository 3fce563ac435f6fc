package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

// What counts as a leakage blob. Lengths are in σ.
const (
	narrowestLeak = 0.5
	widestLeak    = 2.5
	fromStates    = 2.7 // the least distance to a state's centre
	fromTails     = 2.3 // and to the line between two states
	// Leakage matters if its share of some preparation reaches 1%, or a tenth of the readout's error.
	materialShare, materialOfError = 0.01, 0.1
)

// standsApart reports whether every leak is large enough to matter, far from the states and their tails, and a peak.
func (f *fitter) standsApart(p *Parameters) bool {
	least := min(materialShare, materialOfError*f.errorRate(p))
	for l := p.prepared(); l < len(p.Levels); l++ {
		centre := p.Levels[l].Centre
		if p.covers(centre) || !slices.ContainsFunc(p.Start, func(start []float64) bool { return start[l] >= least }) {
			return false
		}
		nearest, closest := Level{}, math.Inf(1)
		for _, state := range p.Levels[:p.prepared()] {
			if distance := math.Sqrt(state.Cov.Inverse().Form(iq.Sub(centre, state.Centre))); distance < closest {
				nearest, closest = state, distance
			}
		}
		if closest < fromStates || !f.isPeak(p, l, nearest) {
			return false
		}
	}
	return true
}

// isPeak counts the shots in and around a leak, to tell a blob from the slope of a skewed state or the ridge of a
// bent tail. It takes the state nearest to the leak.
func (f *fitter) isPeak(p *Parameters, l int, state Level) bool {
	const radius, outside = 1.5, 2.3 // in the leak's σ
	leak := p.Levels[l]
	precision, root := leak.Cov.Inverse(), leak.Cov.Root()
	source := 0
	for prep, start := range p.Start {
		if start[l] > p.Start[source][l] {
			source = prep
		}
	}
	count := func(x iq.Point) float64 { return f.around(x, precision.Scaled(1/(radius*radius)))[source] }
	top := count(leak.Centre)
	below := func(n, ratio float64) bool { return n+math.Sqrt(n+ratio*ratio*top) < ratio*top }

	// Towards the state there must be a valley, or a shoulder where the two are too close to have one.
	inward := iq.Sub(state.Centre, leak.Centre)
	towards := func(step float64) float64 {
		return count(iq.Along(leak.Centre, step/math.Sqrt(precision.Form(inward)), inward))
	}
	floor := min(towards(1.5), towards(2), towards(2.5))
	// A skewed state would need a blob wider than its own, so a narrow one needs less proof.
	margin, steepest := 1.5, 2.1
	if _, width := state.Cov.Root().Inverse().Map(leak.Cov).Eigenvalues(); width < 1.4 && top > 25 {
		margin, steepest = 0, 3.5
	}
	valley := top-floor > margin*math.Sqrt(top+floor)
	// A shoulder much closer than the states are to each other is part of the state.
	way := iq.Sub(p.Levels[state.Target].Centre, state.Centre)
	distance, spacing := math.Sqrt(state.Cov.Inverse().Form(inward)), math.Sqrt(state.Cov.Inverse().Form(way))
	if shoulder := distance < 5 && distance > spacing/3 && below(towards(1), steepest); !valley && !shoulder {
		return false
	}
	// Heavy tails, and a state stretched both ways, are as dense on the far side.
	if mirror := iq.Along(state.Centre, 1, inward); !below(count(mirror), 0.7) && !p.covers(mirror) {
		return false
	}
	for turn := range 1 + 5*(p.Channels-1) {
		sin, cos := math.Sincos(float64(turn) * math.Pi / 6)
		out := root.Times(iq.Point{outside * cos, outside * sin})
		if !below(min(count(iq.Along(leak.Centre, 1, out)), count(iq.Sub(leak.Centre, out))), 0.6) {
			return false
		}
	}
	return true
}

// covers reports whether a blob or a tail accounts for shots at x.
func (p *Parameters) covers(x iq.Point) bool {
	return slices.ContainsFunc(p.Levels[:p.prepared()], func(l Level) bool {
		return distanceToWay(x, l.Centre, p.Levels[l.Target].Centre, l.Cov.Inverse()) < fromTails
	})
}

// errorRate is the share of shots that p misassigns, on the scale of 1 − F.
func (f *fitter) errorRate(p *Parameters) (rate float64) {
	d := p.compile()
	var at evaluation
	for _, c := range f.cells {
		d.evaluate(&at, c.at, nil)
		assigned := floats.MaxIdx(at.total[:p.prepared()])
		for prep, shots := range f.shots {
			if prep != assigned {
				rate += c.count[prep] / shots
			}
		}
	}
	return 2 * rate / float64(p.prepared())
}

// distanceToWay is the distance from x to the segment between a and b.
func distanceToWay(x, a, b iq.Point, precision iq.Cov) float64 {
	way, offset := iq.Sub(b, a), iq.Sub(x, a)
	if length := precision.Form(way); length > 0 {
		offset = iq.Along(offset, -max(0, min(1, iq.Dot(precision.Times(way), offset)/length)), way)
	}
	return math.Sqrt(precision.Form(offset))
}
