package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
)

// LogOddsAt interpolates the table at a score that is counted from the threshold.
func (f *Filter) LogOddsAt(score float64) float64 {
	above, _ := slices.BinarySearch(f.Scores, score)
	above = max(1, min(len(f.Scores)-1, above))
	below := above - 1
	share := max(0, min(1, (score-f.Scores[below])/(f.Scores[above]-f.Scores[below])))
	return f.LogOdds[below] + share*(f.LogOdds[above]-f.LogOdds[below])
}

// thresholdOdds is the log-likelihood ratio at which the posterior odds are even, for a prior of the excited state.
func thresholdOdds(prior float64) float64 { return math.Log((1 - prior) / prior) }

// spaceTable sets Scores to reach so far below and above the threshold. They are densest near it, and it is the middle one.
func (f *Filter) spaceTable(below, above float64) {
	const side = 20 // entries on each side of the threshold
	lowEnd := math.Asinh(max(1, below))
	highEnd := math.Asinh(max(1, above))
	f.Scores = make([]float64, 2*side+1)
	for k := 1; k <= side; k++ {
		f.Scores[side-k] = -math.Sinh(lowEnd * float64(k) / side)
		f.Scores[side+k] = math.Sinh(highEnd * float64(k) / side)
	}
}

// fillTable sets LogOdds from the threshold outward, so that they rise with the score even far out, where densities underflow.
func (f *Filter) fillTable(atThreshold float64, entry func(i int) float64) {
	middle := len(f.Scores) / 2
	table := make([]float64, len(f.Scores))
	table[middle] = atThreshold
	for i := middle + 1; i < len(table); i++ {
		table[i] = max(table[i-1], entry(i))
	}
	for i := middle - 1; i >= 0; i-- {
		table[i] = min(table[i+1], entry(i))
	}
	f.LogOdds = table
}

// tabulateModel takes the log-odds from the model's densities of the filter's score.
func (f *Filter) tabulateModel(p *hmm.Projection, prior float64) {
	const beyond = 5 // σ past each state's peak
	lower, upper := p.Peaks()
	f.spaceTable(f.Threshold-(lower-beyond), upper+beyond-f.Threshold)
	f.fillTable(thresholdOdds(prior), func(i int) float64 { return p.LogOdds(f.Threshold + f.Scores[i]) })
}

// tabulateGaussian takes the two states as Gaussians of unit width, a given distance apart.
// The log-odds are then a straight line, and its two ends are the whole table.
func (f *Filter) tabulateGaussian(separation, prior float64) {
	const (
		beyond     = 6    // σ past the other state
		leastSlope = 1e-6 // keeps the sign of the odds that of the score
	)
	reach := max(1, separation+beyond)
	rise := max(separation, leastSlope) * reach
	f.Scores = []float64{-reach, reach}
	f.LogOdds = []float64{thresholdOdds(prior) - rise, thresholdOdds(prior) + rise}
}

// CountLogOdds limits the Gaussian log-odds of FromScores to what the shots bear out. Decays put far more shots in the
// other state's tail than a Gaussian has. The scores are those that FromScores left.
func (f *Filter) CountLogOdds(scores [2][]float32) {
	const extraShots = 0.5 // are added to each count, so that no ratio is infinite
	gaussian := *f
	f.spaceTable(-f.Scores[0], f.Scores[len(f.Scores)-1])
	ground := f.countNearEntries(scores[0])
	excited := f.countNearEntries(scores[1])
	balance := float64(len(scores[0])) / float64(len(scores[1]))
	f.fillTable(gaussian.LogOddsAt(0), func(i int) float64 {
		counted := math.Log(balance * (excited[i] + extraShots) / (ground[i] + extraShots))
		if f.Scores[i] > 0 {
			return min(counted, gaussian.LogOddsAt(f.Scores[i]))
		}
		return max(counted, gaussian.LogOddsAt(f.Scores[i]))
	})
}

// countNearEntries counts the scores near each entry of the table.
func (f *Filter) countNearEntries(scores []float32) []float64 {
	const reach = 0.5 // σ
	// Each score adds 1 to a run of entries, so the counts are the running sum of the runs' ends.
	ends := make([]float64, len(f.Scores)+1)
	for _, score := range scores {
		first, _ := slices.BinarySearch(f.Scores, float64(score)-f.Threshold-reach)
		end, _ := slices.BinarySearch(f.Scores, float64(score)-f.Threshold+reach)
		ends[first]++
		ends[end]--
	}
	return floats.CumSum(ends, ends)
}

// ForInitialState is the filter with a table of log-odds that speak of the state at the record's start.
// The fitted table speaks of the preparation, and so levels off at the share of preparations that failed.
func (f *Filter) ForInitialState(m *hmm.Model) *Filter {
	projection := hmm.NewTwoClass(m.WithPerfectPreparation(), 0, 1).Project(f.Kernel, 0)
	atThreshold := f.LogOdds[len(f.LogOdds)/2]
	if atThreshold != 0 { // At even odds the preparation and the initial state agree.
		atThreshold = projection.LogOdds(f.Threshold)
	}
	initial := *f
	initial.fillTable(atThreshold, func(i int) float64 { return projection.LogOdds(f.Threshold + f.Scores[i]) })
	return &initial
}
