package classify

import (
	"slices"

	"qreplay/classify/internal/population"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// selection gathers the shots of one qubit at one sweep point that its populations are of: the unlabelled ones
// if there are any, less those that were dropped and those whose herald did not read ground.
type selection struct {
	unlabelledOnly bool
	likelihoods    *population.Sample
	counts         []int // by outcome
	// outcomes has an entry for every row, which is Dropped for a shot that is not selected. Only joint counts need it.
	outcomes   []uint8
	keepsRows  bool
	logRatios  []float32 // of one shot
	herald     heraldVerdict
	heralded   int
	heraldKept int
}

// heraldVerdict is what the previous row says of a shot.
type heraldVerdict uint8

const (
	noHerald heraldVerdict = iota
	heraldPassed
	heraldFailed
)

func newSelection(states int, unlabelledOnly, keepsRows bool) *selection {
	return &selection{
		unlabelledOnly: unlabelledOnly, keepsRows: keepsRows,
		likelihoods: population.NewSample(states), counts: make([]int, states), logRatios: make([]float32, states-1),
	}
}

// add takes the next block.
func (s *selection) add(r shots.Range, judged *replay.Judged) {
	if r.First == 0 {
		s.herald = noHerald
	}
	for i := range judged.Labels {
		outcome := uint8(Dropped)
		if s.selects(judged, i) {
			outcome = judged.Calls[0].Outcome[i]
			s.counts[outcome]++
			s.addLikelihoods(judged.Initial, i)
		}
		if s.keepsRows {
			s.outcomes = append(s.outcomes, outcome)
		}
	}
}

// selects must see every row in order, since a herald decides on the next. A herald that was dropped has not passed.
func (s *selection) selects(judged *replay.Judged, i int) bool {
	herald := s.herald
	s.herald = noHerald
	good := judged.Status[i] == replay.Good
	label := judged.Labels[i]
	switch {
	case label == shots.Herald && good && judged.Passes(i, 0) && herald != heraldFailed:
		s.herald = heraldPassed
		return false
	case label == shots.Herald:
		s.herald = heraldFailed
		return false
	case !good, label == shots.Skip, s.unlabelledOnly && label != shots.Unlabelled:
		return false
	}
	if herald != noHerald {
		s.heralded++
	}
	if herald == heraldPassed {
		s.heraldKept++
	}
	return herald != heraldFailed
}

func (s *selection) addLikelihoods(initial [][]float32, i int) {
	if len(initial) != len(s.logRatios) {
		return // The calibration has no model.
	}
	for k := range initial {
		s.logRatios[k] = initial[k][i]
	}
	s.likelihoods.Add(s.logRatios)
}

// report fills in a result's populations. It returns the correction for joint ones, which is nil if there is none.
func (s *selection) report(result *summary.Result, entry *replay.Entry, filter summary.Filter) *population.Correction {
	result.Selected = s.counts
	if s.heralded > 0 {
		result.Kept = new(summary.Share(s.heraldKept, s.heralded))
	}
	prepared := preparations(entry, filter)
	if prepared == nil {
		assume(result, summary.NoCalibrationShots)
	}
	if entry.Thermal == nil || entry.ExcitedPrepError == nil {
		assume(result, summary.NoPreparationError)
	}
	likeliest := s.likelihoods.Estimate(prepared)
	confusion := entry.Confusion(filter, s.heralded > 0)
	if confusion == nil {
		assume(result, summary.NoConfusion)
	}
	correction := population.NewCorrection(confusion)
	var corrected []summary.Estimate
	if correction != nil {
		corrected = population.Invert(s.counts, correction)
	}
	if entry.Raised(summary.ModelMismatch) || entry.Raised(summary.NotConverged) {
		widenToHold(likeliest, corrected)
	}
	result.Population = summary.PopulationsOf(likeliest)
	result.Corrected = summary.PopulationsOf(corrected)
	if s.unlabelledOnly {
		warnOfCalibration(result, entry)
	}
	return correction
}

// preparations is nil for a calibration that has no counts of its shots.
func preparations(entry *replay.Entry, filter summary.Filter) []population.Preparation {
	failed := []*summary.Estimate{entry.Thermal, entry.ExcitedPrepError}
	var all []population.Preparation
	for state, count := range entry.PreparedShots(filter) {
		// The second state's own figure is not stored. Its two pulses fail at least as often as the excited state's one.
		all = append(all, population.Preparation{Shots: count, Failed: failed[min(state, len(failed)-1)]})
	}
	return all
}

// widenToHold extends the intervals of a model that cannot be trusted over those of the counts, which need no model.
func widenToHold(likeliest, corrected []summary.Estimate) {
	for state := range min(len(likeliest), len(corrected)) {
		e := &likeliest[state]
		e.Low = max(0, min(e.Low, corrected[state].Low))
		e.High = min(1, max(e.High, corrected[state].High))
	}
}

// warnOfCalibration repeats those of a calibration's warnings that bear on the populations.
func warnOfCalibration(result *summary.Result, entry *replay.Entry) {
	const trustCounts = "so population may be biased. Its interval is widened to hold that of corrected_population, which needs no model."
	for _, w := range []summary.Warning{
		{Code: summary.NoContrast, Message: "The calibration could not tell its preparations apart, so these populations mean nothing."},
		{Code: summary.LabelsSwapped, Message: "The calibration's ground and excited labels seem to be swapped, and so then are these populations."},
		{Code: summary.ModelMismatch, Message: "The calibration's model does not fit its own shots, " + trustCounts},
		{Code: summary.NotConverged, Message: "The calibration's fit did not converge, " + trustCounts},
	} {
		if entry.Raised(w.Code) && !result.Raised(w.Code) {
			result.Warnings = append(result.Warnings, w)
		}
	}
}

// describeCalibration names the shots that the calibration was fitted to, with their age and the filter's F on them.
func describeCalibration(result *summary.Result, entry *replay.Entry, filter summary.Filter) {
	result.Fit.CalibratedOn = entry.File
	if confusion := entry.Confusion(filter, false); len(confusion) == 2 {
		result.Fit.CalibratedFidelity = replay.Fidelity(confusion)
	}
	if entry.Evidence != nil && !entry.Evidence.Acquired.IsZero() && !result.Acquired.IsZero() {
		result.CalibrationAge = new(result.Acquired.Sub(entry.Evidence.Acquired).Seconds())
	}
}

// assume adds a sentence to a result's assumptions, whose list it may share with other results.
func assume(result *summary.Result, sentence string) {
	result.Input.Assumed = append(slices.Clip(result.Input.Assumed), sentence)
}
