package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// odds is a parameter that weights histories without changing their templates: a jump's rate,
// the factor on second jumps (in a general model, that on the ring-up), or the probability of a wrong start. It moves by relative steps.
type odds struct {
	jump               int  // or −1
	idle               bool // the jump's rate in the empty cavity
	preparation, state int  // for a wrong start; state is −1 otherwise
}

func (m *Model) odds() []odds {
	var list []odds
	for j := range m.Jumps {
		list = append(list, odds{jump: j, state: -1})
	}
	for j, jump := range m.Jumps {
		if jump.Idle > 0 {
			list = append(list, odds{jump: j, idle: true, state: -1})
		}
	}
	if len(m.Doubles) > 0 || m.General != nil && m.General.Ramp > 0 {
		list = append(list, odds{jump: -1, state: -1})
	}
	for p, start := range m.Start {
		for state := range start {
			if state != p {
				list = append(list, odds{jump: -1, preparation: p, state: state})
			}
		}
	}
	return list
}

func (o odds) value(m *Model) *float64 {
	switch {
	case o.idle:
		return &m.Jumps[o.jump].Idle
	case o.jump >= 0:
		return &m.Jumps[o.jump].Rate
	case o.state >= 0:
		return &m.Start[o.preparation][o.state]
	case m.General != nil:
		return &m.General.Ramp
	}
	return &m.Repeat
}

// scale multiplies the parameter. The right start keeps over half of the probability: that is what a label means.
func (o odds) scale(m *Model, factor float64) {
	value := o.value(m)
	*value *= factor
	if o.state < 0 {
		return
	}
	start := m.Start[o.preparation]
	start[o.preparation] = 0
	if wrong := floats.Sum(start); wrong > mostWrongStarts {
		floats.Scale(mostWrongStarts/wrong, start)
	}
	start[o.preparation] = 1 - floats.Sum(start)
}

const mostWrongStarts = 0.495

// prior is the slope and curvature of the log-prior against a relative step. It adds half an event,
// so that an estimate never sticks at zero, and takes half away where the value is far above the usual.
func (o odds) prior(m *Model) (slope, curvature float64) {
	usual, strength := 0.05, 0.5
	switch {
	case o.jump == Excitation:
		usual = 0.05 / m.Length()
	case o.jump >= 0:
		usual = 0.5 / m.Length()
	case o.state < 0:
		usual, strength = 1, 2
	}
	squared := math.Pow(*o.value(m)/usual, 2)
	return strength * (1 - squared) / (1 + squared), strength
}

// RateScores sums the gradient of the log-likelihood in the rates and the wrong starts, and its outer product.
// One pass over every shot thus sharpens what a subsample has fitted.
type RateScores struct {
	shots    []float64 // of each preparation
	gradient []float64
	outer    []float64
	// timeline follows the excited shots in the order in which they were added.
	timeline timeline
}

// Merge adds other's shots.
func (r *RateScores) Merge(other *RateScores) {
	if r.shots == nil {
		r.shots, r.gradient, r.outer = make([]float64, len(other.shots)), make([]float64, len(other.gradient)), make([]float64, len(other.outer))
	}
	floats.Add(r.shots, other.shots)
	floats.Add(r.gradient, other.gradient)
	floats.Add(r.outer, other.outer)
	for _, s := range other.timeline.stretches {
		r.timeline.add(s)
	}
}

// RateScorer accumulates RateScores. Each goroutine needs its own.
type RateScorer struct {
	scorer *Scorer
	odds   []odds
	timed  int            // the leading odds, which act on the histories' priors
	slopes []*simd.Matrix // for each family: posterior → ∂ log prior
	outer  *outerSum
	sums   RateScores
	family []simd.Row
	// started is the posterior of the initial state, given each shot's label.
	started []simd.Row
}

// NewRateScorer starts the sums.
func (s *Scorer) NewRateScorer() *RateScorer {
	m := s.model
	r := &RateScorer{scorer: s, odds: m.odds()}
	r.timed = slices.IndexFunc(r.odds, func(o odds) bool { return o.state >= 0 })
	r.family, r.started = make([]simd.Row, r.timed), make([]simd.Row, m.States())
	if s.recursion != nil {
		r.slopes = []*simd.Matrix{logTransitionSlopes(m, r.odds[:r.timed])}
	} else {
		r.slopes = s.familySlopes()
	}
	r.outer = newOuterSum(len(r.odds), len(r.odds))
	r.sums = RateScores{shots: make([]float64, m.Preparations()), gradient: make([]float64, len(r.odds))}
	return r
}

func (s *Scorer) familySlopes() (matrices []*simd.Matrix) {
	slopes := s.priorSlopes(s.model)
	for _, f := range s.families {
		var rows []float64
		for _, slope := range slopes {
			rows = append(rows, slope[f.stay:f.end]...)
		}
		matrices = append(matrices, simd.NewMatrix(len(slopes), f.end-f.stay, flushed(rows), nil))
	}
	return matrices
}

// priorSlopes gives ∂ log prior/∂ log value of each history, for each rate.
func (c *catalogue) priorSlopes(m *Model) [][]float64 {
	const step = 1e-6
	base := c.logPriors(m)
	var slopes [][]float64
	for _, o := range m.odds() {
		if o.state >= 0 {
			break
		}
		moved := m.Clone()
		o.scale(moved, 1+step)
		slope := c.logPriors(moved)
		floats.Sub(slope, base)
		floats.Scale(1/step, slope)
		slopes = append(slopes, slope)
	}
	return slopes
}

func (r *RateScorer) addTile(scores *Scores, p, count int) []simd.Row {
	var labels [simd.Lanes]shots.Label
	for l := range labels {
		labels[l] = shots.Label(p)
	}
	return r.Add(scores, labels[:count])
}

// Add takes a scored tile, leaving out lanes that have no prepared label. It returns each shot's gradient.
func (r *RateScorer) Add(scores *Scores, labels []shots.Label) []simd.Row {
	m := r.scorer.model
	gradient, copied := r.outer.next()
	clear(gradient)
	for _, label := range labels {
		if int(label) < m.Preparations() {
			r.sums.shots[label]++
		}
	}
	started := r.started
	clear(started)
	for state := range started {
		for l, p := range labels {
			if int(p) >= m.Preparations() {
				continue
			}
			if share := scores.starts[p][state][l] * scores.startShares[p][l]; share >= 1e-9 {
				started[state][l] = share
			}
		}
	}
	if r.scorer.recursion != nil {
		scores.walker.forward(started)
		r.slopes[0].Apply(gradient[:r.timed], scores.walker.tallies)
	} else {
		r.addFamilies(gradient[:r.timed], scores)
	}
	for k := r.timed; k < len(r.odds); k++ {
		p, state := r.odds[k].preparation, r.odds[k].state
		ratio := float32(m.Start[p][state] / m.Start[p][p])
		for l, label := range labels {
			if int(label) == p {
				gradient[k][l] = started[state][l] - ratio*started[p][l]
			}
		}
	}
	r.sums.timeline.addTile(&gradient[Decay], &gradient[slices.Index(r.odds, failedPreparation)], labels)
	copy(copied, gradient)
	simd.ColumnSums(r.sums.gradient, gradient)
	return gradient
}

// addFamilies adds each family's gradient in the rates, weighted by its posterior.
func (r *RateScorer) addFamilies(gradient []simd.Row, scores *Scores) {
	for state, f := range r.scorer.families {
		weight := [1]simd.Row{r.started[state]}
		simd.Scale(weight[:], &scores.shares[state])
		r.slopes[state].Apply(r.family, scores.histories[f.stay:f.end])
		simd.Scale(r.family, &weight[0])
		simd.Add(gradient, gradient, r.family)
	}
}

// Take returns the sums and starts afresh.
func (r *RateScorer) Take() *RateScores {
	r.sums.outer = r.outer.total()
	var taken RateScores
	taken.Merge(&r.sums)
	clear(r.sums.shots)
	clear(r.sums.gradient)
	clear(r.sums.outer)
	r.sums.timeline = timeline{stretches: r.sums.timeline.stretches[:0]}
	return &taken
}

// eventRatios gives, for each odds, the events that the model expects over those that the shots show.
// The outer product counts the events shown; times this ratio it is the information at the model's own value,
// and a Newton step is then exact for events that are plain to see, however few.
func (r *RateScores) eventRatios(m *Model) []float64 {
	var events func(odds) float64
	if m.General != nil {
		events = r.generalEvents(m)
	} else {
		events = r.historyEvents(m)
	}
	var ratios []float64
	for k, o := range m.odds() {
		var expected float64
		if o.state >= 0 {
			expected = r.shots[o.preparation] * m.Start[o.preparation][o.state]
		} else {
			expected = events(o)
		}
		ratios = append(ratios, (expected+0.5)/(max(expected/10, expected+r.gradient[k])+0.5))
	}
	return ratios
}

// historyEvents counts the first jumps that a rate governs, or the second jumps.
func (r *RateScores) historyEvents(m *Model) func(odds) float64 {
	c := m.catalogue()
	priors := c.priors(m)
	return func(o odds) (expected float64) {
		for i, h := range c.histories {
			if o.jump >= 0 && h.jump == o.jump || o.jump < 0 && h.secondJump >= 0 {
				for p, shots := range r.shots {
					expected += shots * m.Start[p][h.start] * priors[i]
				}
			}
		}
		return expected
	}
}

// generalEvents counts the jumps that a rate governs: those that the same shots would not make if it were zero.
func (r *RateScores) generalEvents(m *Model) func(odds) float64 {
	start := make([]float64, m.States())
	for p, shots := range r.shots {
		floats.AddScaled(start, shots, m.Start[p])
	}
	occupancies := m.occupancies(start, m.transitions())
	all := floats.Sum(m.events(occupancies))
	return func(o odds) float64 {
		without := m.Clone()
		o.scale(without, 0)
		return max(0, all-floats.Sum(without.events(occupancies)))
	}
}
