package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

// What counts as a leakage blob. Lengths are in σ.
const (
	narrowestLeak  = 0.5
	widestLeak     = 2.5
	narrowVariance = 1.4 // in that of a state: a blob up to this wide has the same noise
	fromStates     = 2.7 // the least distance to a state's centre
	fromLeak       = 2.5 // and the same in the leak's own σ
	fromTails      = 2.3 // and to the line between two states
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
		nearest := 0
		for state := range p.prepared() {
			if p.outweighs(l, state) {
				return false
			}
			if p.distance(state, centre) < p.distance(nearest, centre) {
				nearest = state
			}
		}
		if p.distance(nearest, centre) < fromStates || p.distance(l, p.Levels[nearest].Centre) < fromLeak || !f.isPeak(p, l, nearest) {
			return false
		}
	}
	return true
}

// distance is that from a level's centre to x, in the level's σ.
func (p *Parameters) distance(level int, x iq.Point) float64 {
	return math.Sqrt(p.Levels[level].Cov.Inverse().Form(iq.Sub(x, p.Levels[level].Centre)))
}

// neighbourhood counts the shots in and around a leak, of the preparation that leaks most.
type neighbourhood struct {
	*table
	leak   Level
	source int
	top    float64 // the count at the leak's centre
}

func (n *neighbourhood) count(x iq.Point) float64 {
	const radius = 1.5 // in the leak's σ
	return n.around(x, n.leak.Cov.Inverse().Scaled(1/(radius*radius)))[n.source]
}

// below reports whether a count is under ratio times the top, by some standard errors.
func (n *neighbourhood) below(count, ratio, sigmas float64) bool {
	return count+sigmas*math.Sqrt(count+ratio*ratio*n.top) < ratio*n.top
}

// isPeak tells a blob from the slope of a skewed state or the ridge of a bent tail. It takes the nearest state.
func (f *fitter) isPeak(p *Parameters, l, state int) bool {
	const (
		mirrorRatio, mirrorSigmas = 0.5, 2
		slightValley, clearValley = 1.5, 4 // in standard errors
		// The lead over a skew, in log-posterior, that a blob needs with a slight valley and with none.
		valleyEvidence, shoulderEvidence = 3, 6
	)
	n := neighbourhood{table: f.table, leak: p.Levels[l]}
	for prep, start := range p.Start {
		if start[l] > p.Start[n.source][l] {
			n.source = prep
		}
	}
	n.top = n.count(n.leak.Centre)
	if !n.below(max(n.mirrored(p, state), n.mirrored(p, n.source)), mirrorRatio, mirrorSigmas) || !n.fallsAway(p.Channels) {
		return false
	}
	depth := n.valleyDepth(p.Levels[state].Centre)
	switch {
	case depth > clearValley:
		return true
	case depth > slightValley:
		return f.beatsSkew(p, l, state, valleyEvidence)
	}
	return p.isShoulder(l, state) && f.beatsSkew(p, l, state, shoulderEvidence)
}

// mirrored is the count on the state's far side from the leak, where heavy tails or a stretched blob are as dense.
// If that is on the way to another state, the same side of that state stands in.
func (n *neighbourhood) mirrored(p *Parameters, state int) float64 {
	inward := iq.Sub(p.Levels[state].Centre, n.leak.Centre)
	if mirror := iq.Along(p.Levels[state].Centre, 1, inward); !p.covers(mirror) {
		return n.count(mirror)
	}
	other := *n
	other.source = p.Levels[state].Target
	mirror := iq.Along(p.Levels[other.source].Centre, 1, inward)
	if p.covers(mirror) {
		return 0
	}
	return other.count(mirror) * n.shots[n.source] / n.shots[other.source]
}

// valleyDepth is the dip in the count on the way to a state, in standard errors.
func (n *neighbourhood) valleyDepth(state iq.Point) float64 {
	inward := iq.Sub(state, n.leak.Centre)
	length := math.Sqrt(n.leak.Cov.Inverse().Form(inward))
	floor := math.Inf(1)
	for _, step := range [...]float64{1.5, 2, 2.5} { // in the leak's σ
		floor = min(floor, n.count(iq.Along(n.leak.Centre, min(1, step/length), inward)))
	}
	return (n.top - floor) / math.Sqrt(n.top+floor)
}

// isShoulder reports whether a leak could be a blob like the state's, too close or too small to leave a valley.
// One that is much closer than the states are to each other is part of the state.
func (p *Parameters) isShoulder(l, state int) bool {
	_, variance := p.Levels[state].Cov.Root().Inverse().Map(p.Levels[l].Cov).Eigenvalues()
	distance := p.distance(state, p.Levels[l].Centre)
	spacing := p.distance(state, p.Levels[p.Levels[state].Target].Centre)
	return variance < narrowVariance && distance > spacing/3
}

// beatsSkew reports whether a leak explains the shots clearly better than a skew of the state in its direction does.
// The skew is a tail that falls away exponentially from the state: that of a far level whose shots all jump to it.
func (f *fitter) beatsSkew(p *Parameters, l, state int, evidence float64) bool {
	const reach = 0.7 // the skew's mean length, as a share of the distance to the leak
	skewed := p.clone()
	centre := p.Levels[state].Centre
	far := iq.Along(centre, reach*maxRate, iq.Sub(p.Levels[l].Centre, centre))
	skewed.Levels[l] = Level{Centre: far, Cov: p.Levels[state].Cov, Rate: maxRate, Target: state}
	// The prior is against so high a rate, which here is only a shape.
	_, withLeak := f.emStep(p)
	goal := withLeak - evidence - cleanShots*maxRate

	f.smeared = l
	defer func() { f.smeared = 0 }()
	return f.squarem(skewed, coarseTolerance, goal).logPosterior < goal
}

// fallsAway reports whether the shots thin out on at least one side along every line through the leak.
func (n *neighbourhood) fallsAway(channels int) bool {
	const lines, outside, ratio = 6, 2.3, 0.6
	root := n.leak.Cov.Root()
	for turn := range 1 + (lines-1)*(channels-1) {
		sin, cos := math.Sincos(float64(turn) * math.Pi / lines)
		out := root.Times(iq.Point{outside * cos, outside * sin})
		if !n.below(min(n.count(iq.Along(n.leak.Centre, 1, out)), n.count(iq.Sub(n.leak.Centre, out))), ratio, 1) {
			return false
		}
	}
	return true
}

// covers reports whether a blob or a tail accounts for shots at x.
func (p *Parameters) covers(x iq.Point) bool {
	for l, level := range p.Levels[:p.prepared()] {
		if p.squaredDistanceToTail(x, l, level.Cov.Inverse()) < fromTails*fromTails {
			return true
		}
	}
	return false
}

// errorRate is the share of shots that p misassigns, on the scale of 1 − F.
func (f *fitter) errorRate(p *Parameters) (rate float64) {
	d := &f.density
	d.set(p)
	var at evaluation
	for _, c := range f.cells {
		d.evaluate(&at, c.at[0], c.at[1])
		assigned := floats.MaxIdx(at.total[:p.prepared()])
		for prep, shots := range f.shots {
			if prep != assigned {
				rate += c.count[prep] / shots
			}
		}
	}
	return 2 * rate / float64(p.prepared())
}

// squaredDistanceToTail is measured from x to the segment between a level and its target.
func (p *Parameters) squaredDistanceToTail(x iq.Point, level int, precision iq.Cov) float64 {
	toTarget := p.toTarget(level)
	offset := iq.Sub(x, p.Levels[level].Centre)
	if length := precision.Form(toTarget); length > 0 {
		share := iq.Dot(precision.Times(toTarget), offset) / length
		offset = iq.Along(offset, -max(0, min(1, share)), toTarget)
	}
	return precision.Form(offset)
}
