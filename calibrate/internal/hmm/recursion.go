package hmm

import (
	"math"
	"slices"

	"qreplay/calibrate/internal/simd"
)

// recursion scores shots under a general model. One backward pass over the lattice, for each pose, gives the likelihood
// of every initial level, summed over all paths. It is safe for concurrent use.
type recursion struct {
	model   *Model
	layout  *layout
	lattice *simd.Lattice
	whiten  *simd.Matrix
	leaks   *simd.Matrix
	poses   []pose
	// For each pose:
	means     [][]cellMean
	emissions []*simd.Emissions
}

// newRecursion gives log-likelihoods relative to that of a reference record with the ground level's noise.
func newRecursion(m *Model, l *layout, reference []float64) *recursion {
	r := &recursion{model: m, layout: l, lattice: l.lattice(m), poses: m.General.Jitter.poses()}
	r.whiten = m.Noise.whitenAbout(reference)
	for _, p := range r.poses {
		means := l.cellMeans(m.posed(p), reference)
		r.means = append(r.means, means)
		r.emissions = append(r.emissions, r.lattice.NewEmissions(l.densities(m, means, reference)))
	}
	if m.Leaks() {
		r.leaks = newLeakCounter(m)
	}
	return r
}

// keptCells is the most backward values, over all poses, that are kept for the forward pass. More would leave the cache,
// and are found again.
const keptCells = 12000

// outlineStages is the number of tallies in a walker's outline.
const outlineStages = 3

// walker runs a recursion on one tile at a time. Each goroutine needs its own.
type walker struct {
	*recursion
	white, inputs []simd.Row
	sweeps        []*simd.Sweep
	held          []int // the pose in each sweep
	// Pose g's likelihood of initial level k is values[g·States + k]·weights[g], and totals[k] sums that over the poses.
	// Both are in units of exp(logScale).
	values, weights, totals []simd.Row
	logScale                simd.Row
	start                   []simd.Row
	// tallies holds the posterior of each class in each stage.
	tallies []simd.Row
	// outline is a short form of them, which stays in the cache, for a preparation that is unknown: the first stage,
	// the sum of the middle ones, and the last. outlined says that it is that of the tile last scored.
	outline  []simd.Row
	outlined bool
	// sums, in a fit, gathers simd.CellSums rows for each cell.
	sums []simd.Row
}

func (r *recursion) newWalker(forFit bool) *walker {
	m := r.model
	stages, states := m.Bins()+1, m.States()
	rows := func(n int) []simd.Row { return make([]simd.Row, n) }
	w := &walker{
		recursion: r, white: rows(m.Features()), inputs: rows(stages * simd.Inputs), values: rows(len(r.poses) * states),
		weights: rows(len(r.poses)), totals: rows(states), start: rows(states), tallies: rows(stages * m.classes()),
		outline: rows(outlineStages * m.classes()),
	}
	sweeps := len(r.poses)
	if sweeps*r.lattice.Cells() > keptCells {
		sweeps = 1
	}
	for range sweeps {
		w.sweeps = append(w.sweeps, r.lattice.NewSweep(forFit))
	}
	w.held = make([]int, sweeps)
	if forFit {
		w.sums = rows(simd.CellSums * r.lattice.Cells())
	}
	return w
}

// inputsOf gives a bin's inputs.
func (w *walker) inputsOf(b int) []simd.Row { return w.inputs[(b+1)*simd.Inputs : (b+2)*simd.Inputs] }

func (w *walker) setInputs(features []simd.Row) {
	m := w.model
	w.whiten.Apply(w.white, features)
	for b := range m.Bins() {
		inputs, white := w.inputsOf(b), w.white[b*m.Outputs:(b+1)*m.Outputs]
		copy(inputs, white)
		simd.Dot(&inputs[inputPower], white, white)
	}
	scatter := m.General.Scatter
	if scatter == nil {
		return
	}
	neutral := scatter.neutral()
	for b := range m.Bins() {
		shape, input := scatter.Shape[b], &w.inputsOf(b)[inputScatter]
		scale, limit, instead := float32(shape/scatter.Mean[b]), float32(shape*scatter.limit(b)), float32(shape*neutral)
		for l, variance := range &features[scatter.FirstRow+b] {
			if input[l] = scale * variance; input[l] > limit {
				input[l] = instead
			}
		}
	}
}

// score sets the log-likelihood of each initial level, less that of the ground record with the ground level's noise.
func (w *walker) score(started, features []simd.Row) {
	states := len(w.totals)
	w.outlined = false
	w.setInputs(features)
	for g, p := range w.poses {
		sweep := w.backward(g)
		copy(w.values[g*states:(g+1)*states], sweep.Values)
		logShare := float32(math.Log(p.share))
		for l, logScale := range &sweep.LogScale {
			w.weights[g][l] = logScale + logShare
		}
	}
	var share simd.Row
	simd.ExpSum(&w.logScale, &share, w.weights)
	simd.Scale(w.weights, &share)
	clear(w.totals)
	for g := range w.poses {
		copy(w.start, w.values[g*states:])
		simd.Scale(w.start, &w.weights[g])
		simd.Add(w.totals, w.totals, w.start)
	}
	simd.Log(started, w.totals)
	simd.Shift(started, &w.logScale)
}

func (w *walker) backward(g int) *simd.Sweep {
	slot := g % len(w.sweeps)
	w.sweeps[slot].Backward(w.inputs, w.emissions[g])
	w.held[slot] = g
	return w.sweeps[slot]
}

// forward follows score. Given the posterior of the initial level, it sets the tallies and adds to the sums.
func (w *walker) forward(initial []simd.Row) { w.tally(w.tallies, initial) }

func (w *walker) tally(tallies, initial []simd.Row) {
	const leastShare = 1e-3
	states := len(w.totals)
	clear(tallies)
	for g := range w.poses {
		var greatest float32
		for k := range w.start {
			value, total, given, start := &w.values[g*states+k], &w.totals[k], &initial[k], &w.start[k]
			for l, weight := range &w.weights[g] {
				share := given[l] * (weight * value[l] / total[l])
				if share > greatest {
					greatest = share
				}
				start[l] = share
			}
		}
		if greatest < leastShare/float32(len(w.poses)) {
			continue
		}
		sweep := w.sweeps[g%len(w.sweeps)]
		if w.held[g%len(w.sweeps)] != g {
			w.backward(g)
		}
		sweep.Forward(tallies, w.sums, w.start, w.inputs)
	}
}

// outlineOf gives the outline of the tile last scored.
func (w *walker) outlineOf(initial []simd.Row) []simd.Row {
	if !w.outlined {
		w.tally(w.outline, initial)
		w.outlined = true
	}
	return w.outline
}

// leaked sets how often each shot enters the leaked levels.
func (w *walker) leaked(leaked *simd.Row, initial []simd.Row) {
	w.leaks.Apply(w.start[:1], w.outlineOf(initial))
	*leaked = w.start[0]
}

// final sets the posterior of the level at the record's end.
func (w *walker) final(final, initial []simd.Row) {
	m := w.model
	last := w.outlineOf(initial)[(outlineStages-1)*m.classes():]
	copy(final, last[:m.States()])
	for j, jump := range m.Jumps {
		level := final[jump.To : jump.To+1]
		simd.Add(level, level, last[m.States()+j:])
	}
}

// newLeakCounter maps an outline to the number of times that a shot enters the leaked levels, or starts in them.
func newLeakCounter(m *Model) *simd.Matrix {
	states, classes, leaked := m.States(), m.classes(), m.FirstLeaked()
	first, later := make([]float64, classes), make([]float64, classes)
	for level := leaked; level < states; level++ {
		first[level] = 1
	}
	for j, jump := range m.Jumps {
		if jump.From < leaked && jump.To >= leaked {
			later[states+j] = 1
		}
	}
	weights := append(first, slices.Repeat(later, outlineStages-1)...)
	return simd.NewMatrix(1, len(weights), weights, nil)
}

// logTransitionSlopes gives the slope of each tally's log-probability against the logarithm of each rate.
func logTransitionSlopes(m *Model, rates []odds) *simd.Matrix {
	const step = 1e-5
	base := m.transitions()
	var slopes []float64
	for _, o := range rates {
		moved := m.Clone()
		o.scale(moved, 1+step)
		slopes = append(slopes, make([]float64, m.classes())...)
		for i, chance := range moved.transitions() {
			slopes = append(slopes, (chance/base[i]-1)/step)
		}
	}
	for i, slope := range slopes {
		if math.Abs(slope) < 1e-9 {
			slopes[i] = 0
		}
	}
	return simd.NewMatrix(len(rates), len(slopes)/len(rates), slopes, nil)
}
