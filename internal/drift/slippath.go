package drift

import (
	"math"
	"slices"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// slipPenalty is the log-likelihood that a slip must gain, besides the log of the number of places where it could be.
	slipPenalty = 10
	// guardLoss is how much less likely, in log-likelihood, the ends of the range given for a slip are than its best place.
	guardLoss = 7
)

// run is a range of kept shots that share a shift, given by its index.
type run struct{ first, end, shift int }

// bestPath finds the likeliest runs of one shift. It is nil where no shot has slipped.
func (a *alignment) bestPath() []run {
	seed := a.clearestStretch()
	if seed.end == 0 {
		return nil
	}
	path := []run{seed}
	for range 2 {
		a.weigh(path)
		path = a.viterbi()
		if len(path) == 1 && (path[0].shift == 0 || a.period > 0) {
			return nil
		}
	}
	return path
}

// clearestStretch finds the part of the stream whose labels, as given, show the most significant contrast,
// and sorts all shots by their side of the middle along that contrast.
func (a *alignment) clearestStretch() run {
	const mostParts, leastSignificance = 32, 4
	parts := min(mostParts, len(a.rows)/(leastSlipRows/2))
	var clearest run
	var axis, centre iq.Point
	best := float64(leastSignificance)
	for part := range parts {
		r := run{first: len(a.rows) * part / parts, end: len(a.rows) * (part + 1) / parts}
		difference, middle, stdErr := a.contrast(r.first, r.end, func(i int) shots.Label { return a.labels[0][i] })
		if significance := math.Hypot(difference[0], difference[1]) / stdErr; significance > best {
			best = significance
			clearest = r
			axis, centre = difference, middle
		}
	}
	a.high = make([]uint8, len(a.points))
	for i, point := range a.points {
		if iq.Dot(axis, iq.Sub(iq.Sub(point, a.points[0]), centre)) > 0 {
			a.high[i] = 1
		}
	}
	return clearest
}

// weigh sets the evidence from the shots of some runs. A skipped shot may be anything, and gives none.
func (a *alignment) weigh(path []run) {
	var counts [256][2]float64
	var all [2]float64
	for _, r := range path {
		for i := r.first; i < r.end; i++ {
			counts[a.labels[r.shift][i]][a.high[i]]++
			all[a.high[i]]++
		}
	}
	share := func(of [2]float64, side int) float64 { return (of[side] + 1) / (of[0] + of[1] + 2) }
	for label := range counts {
		a.evidence[label] = [2]float64{}
		for side := 0; side < 2 && label != int(shots.Skip) && counts[label] != [2]float64{}; side++ {
			a.evidence[label][side] = math.Log(share(counts[label], side) / share(all, side))
		}
	}
}

func (a *alignment) evidenceOf(shift, i int) float64 {
	return a.evidence[a.labels[shift][i]][a.high[i]]
}

// viterbi finds the likeliest sequence of shifts. One more state stands for shots that say nothing of their labels,
// as while a qubit is dead, so that chance patterns there are not taken for slips. Such shots keep the shift before them.
func (a *alignment) viterbi() []run {
	// A step is the start of a run, and leads back to the runs before it.
	type step struct {
		first, state int
		before       *step
	}
	silent := len(a.shifts)
	penalty := slipPenalty + math.Log(float64(len(a.rows)*len(a.shifts)))
	scores := make([]float64, silent+1)
	steps := make([]step, silent+1)
	for state := range steps {
		steps[state].state = state
		if state > 0 && a.period == 0 {
			scores[state] = -penalty
		}
	}
	leader, kept := 0, new(steps[0])
	for i := range a.rows {
		if kept.first != steps[leader].first || kept.state != leader {
			kept = new(steps[leader])
		}
		floor := scores[leader] - penalty
		for state := range scores {
			if scores[state] < floor {
				scores[state] = floor
				steps[state] = step{i, state, kept}
			}
			if state != silent {
				scores[state] += a.evidenceOf(state, i)
			}
		}
		leader = slices.Index(scores, slices.Max(scores))
	}
	var path []run
	end := len(a.rows)
	for s := &steps[leader]; s != nil; s = s.before {
		if s.state == silent {
			continue
		}
		if last := len(path) - 1; last >= 0 && path[last].shift == s.state {
			path[last].first = s.first
		} else {
			path = append(path, run{s.first, end, s.state})
		}
		end = s.first
	}
	if path == nil {
		return []run{{end: len(a.rows)}}
	}
	slices.Reverse(path)
	path[0].first = 0
	return path
}

// isSteady reports whether, once realigned, the states lie at the same places all along the stream.
// A signal that turns by half a cycle also swaps the sides, but it does not pass this.
func (a *alignment) isSteady(path []run) bool {
	const tolerance, standardErrors = 0.3, 4 // the tolerance is a share of the contrast
	labels := make([]shots.Label, len(a.rows))
	for _, r := range path {
		copy(labels[r.first:r.end], a.labels[r.shift][r.first:])
	}
	label := func(i int) shots.Label { return labels[i] }
	distance := func(p, q iq.Point) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }
	whole, centre, _ := a.contrast(0, len(labels), label)
	for _, r := range path {
		half := (r.first + r.end) / 2
		for _, part := range []run{{first: r.first, end: half}, {first: half, end: r.end}} {
			difference, middle, stdErr := a.contrast(part.first, part.end, label)
			limit := tolerance*distance(whole, iq.Point{}) + standardErrors*stdErr
			if distance(difference, whole) > limit || distance(middle, centre) > limit {
				return false
			}
		}
	}
	return true
}

// slips turns a path into its changes. A repeating order is taken to be right at the start of the stream.
func (a *alignment) slips(path []run) []summary.Slip {
	var slips []summary.Slip
	if a.period == 0 && path[0].shift != 0 {
		slips = append(slips, summary.Slip{LastShot: -1, Shift: a.shifts[path[0].shift]})
	}
	for k := 1; k < len(path); k++ {
		before, after := path[k-1], path[k]
		gain := func(i int) float64 { return a.evidenceOf(after.shift, i) - a.evidenceOf(before.shift, i) }
		first := after.first - 1
		for loss := -gain(first); loss < guardLoss && first > before.first; loss -= gain(first) {
			first--
		}
		last := after.first
		for loss := gain(last); loss < guardLoss && last < after.end-1; loss += gain(last) {
			last++
		}
		shift := a.shifts[after.shift]
		if a.period > 0 {
			shift = (shift - a.shifts[path[0].shift] + a.period) % a.period
		}
		slips = append(slips, summary.Slip{FirstShot: a.rows[first], LastShot: a.rows[last], Shift: shift})
	}
	return slips
}
