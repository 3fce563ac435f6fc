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
	heralded   int
	heraldKept int

	next     heraldVerdict   // on the row after the latest block
	verdicts []heraldVerdict // on each row of the block in hand; empty if it has no heralds
	passed   []int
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
		likelihoods: population.NewSample(states), counts: make([]int, states),
	}
}

// add takes the next block.
func (s *selection) add(r shots.Range, judged *replay.Judged) {
	s.readHeralds(r, judged)
	outcomes := judged.Calls[0].Outcome
	first := len(s.outcomes)
	if s.keepsRows {
		s.outcomes = append(s.outcomes, slices.Repeat([]uint8{Dropped}, r.Count)...)
	}
	for _, group := range judged.Groups {
		if label := group.Label; label == shots.Herald || label == shots.Skip || s.unlabelledOnly && label != shots.Unlabelled {
			continue
		}
		group.Rows = s.postSelect(group.Rows)
		group.CountOutcomes(s.counts, outcomes)
		if len(judged.Initial) == len(s.counts)-1 { // A calibration with no model has no likelihoods.
			s.likelihoods.Add(judged.Initial, group.Rows)
		}
		if s.keepsRows {
			for _, i := range group.Rows {
				s.outcomes[first+i] = outcomes[i]
			}
		}
	}
}

// readHeralds sets the verdicts. A herald that was dropped has not passed, and of several in a row all must pass.
func (s *selection) readHeralds(r shots.Range, judged *replay.Judged) {
	if r.First == 0 {
		s.next = noHerald
	}
	s.verdicts = s.verdicts[:0]
	if s.next == noHerald && !judged.Holds(shots.Herald) {
		return
	}
	for i, label := range judged.Labels {
		s.verdicts = append(s.verdicts, s.next)
		switch {
		case label != shots.Herald:
			s.next = noHerald
		case judged.Status[i] == replay.Good && judged.Passes(i, 0) && s.next != heraldFailed:
			s.next = heraldPassed
		default:
			s.next = heraldFailed
		}
	}
}

// postSelect leaves out the rows whose herald failed, and counts those that had one.
func (s *selection) postSelect(rows []int) []int {
	if len(s.verdicts) == 0 {
		return rows
	}
	s.passed = s.passed[:0]
	for _, i := range rows {
		verdict := s.verdicts[i]
		if verdict != noHerald {
			s.heralded++
		}
		if verdict == heraldPassed {
			s.heraldKept++
		}
		if verdict != heraldFailed {
			s.passed = append(s.passed, i)
		}
	}
	return s.passed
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
	if slices.ContainsFunc(modelDoubts, func(w summary.Warning) bool { return entry.Raised(w.Code) }) {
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

const trustCounts = "so population may be biased. Its interval is widened to hold that of corrected_population, which needs no model."

// modelDoubts repeat the warnings of a calibration whose likelihoods cannot be trusted, and labelDoubts those of one whose outcomes cannot.
var (
	modelDoubts = []summary.Warning{
		{Code: summary.ModelMismatch, Message: "The calibration's model does not fit its own shots, " + trustCounts},
		{Code: summary.NotConverged, Message: "The calibration's fit did not converge, " + trustCounts},
		// The model has one T1, and takes the surplus of early decays for failed preparations.
		{Code: summary.T1Fluctuates, Message: "T1 changed during the calibration, " + trustCounts},
	}
	labelDoubts = []summary.Warning{
		{Code: summary.NoContrast, Message: "The calibration could not tell its preparations apart, so these populations have no meaning."},
		{Code: summary.LabelsSwapped, Message: "The calibration's ground and excited labels seem to be swapped. If they are, these populations are swapped too."},
	}
)

// warnOfCalibration repeats those of a calibration's warnings that bear on the populations.
func warnOfCalibration(result *summary.Result, entry *replay.Entry) {
	for _, w := range slices.Concat(labelDoubts, modelDoubts) {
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
