package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// MismatchConsequence ends a warning that the model of traces has failed a check.
const MismatchConsequence = "The fidelities are counts on held-out shots and remain valid; the calibration and the error budget may be biased."

// checkLength finds the shortest measurement that keeps nearly all of the fidelity, and whether a longer one would gain.
func (a *assessment) checkLength(m *hmm.Model, steady hmm.Steady) {
	e := a.trained.Evidence
	if len(e.Doubt) == 0 {
		return
	}
	last := len(e.Doubt) - 1
	goal := 1.05 * e.Doubt[last]
	k := slices.IndexFunc(e.Doubt, func(doubt float64) bool { return doubt <= goal })
	samples := float64(e.Ends[k])
	if k > 0 {
		samples -= float64(e.Ends[k]-e.Ends[k-1]) * (goal - e.Doubt[k]) / (e.Doubt[k-1] - e.Doubt[k])
	}
	a.Shortest = &summary.Shortest{Samples: int(math.Ceil(samples)), Time: a.Seconds(math.Ceil(samples))}
	// Below F = ½ the error hardly falls, so there it is the fidelity's own rise that tells.
	after := func(share float64) float64 { return m.Prepared + share*(m.Length()-m.Prepared) }
	earlier := e.Doubt[max(0, slices.IndexFunc(e.Ends, func(end int) bool { return float64(end) > after(0.8) })-1)]
	rising := samples > after(0.9) || e.Doubt[last] > 0.5 && 1-e.Doubt[last] > 1.08*(1-earlier)
	if a.ringingUp {
		a.Warn(summary.RecordTooShort, "The cavity is still ringing up where the record ends, so the SNR is a lower bound and the levels are not yet the steady ones. Record for longer.")
	} else if rising && m.SignalAtEnd(steady) && slices.Min(a.account.Used[:2]) >= replay.EnoughShots {
		a.Warn(summary.RecordTooShort, "The fidelity is still rising where the record ends, so a longer record would give a better one.")
	}
}

// checkModel warns where the held-out shots disagree with the model, both significantly and by enough to matter.
func (a *assessment) checkModel(m *hmm.Model) {
	var faults []string
	bayes := a.Filters[summary.Bayes]
	// The prediction rests on the subsample, whose sampling error counts too.
	subsample := a.trained.Shots.Counts()
	stdErr := math.Hypot(bayes.Fidelity.StdErr(), math.Sqrt(a.Budget.Total/min(subsample[0], subsample[1]))/2)
	if m.General != nil {
		stdErr = math.Hypot(stdErr, a.predicted.StdErr)
	}
	if gap := math.Abs(a.Budget.Unexplained); gap > 3.5*stdErr && gap > 0.05*a.Budget.Total {
		faults = append(faults, fmt.Sprintf("it predicts F = %.2f%% where %.2f%% is measured", 100**bayes.Predicted, 100*bayes.Fidelity.Value))
	}
	checks := &a.trained.Evidence.Checks
	// Few shots leave a mark of their own, through the fitted noise.
	allowance := 0.03 + 3/math.Sqrt(subsample[0]*float64(m.Bins()))
	for i, correlation := range checks.Autocorrelation() {
		if math.Abs(correlation) > max(allowance, 5/math.Sqrt(checks.Pairs[i+1])) {
			faults = append(faults, fmt.Sprintf("the residuals stay correlated (%.2f at lag %d)", correlation, i+1))
			break
		}
	}
	// A mixture of two rates is not exponential, and is named already.
	if decayTimesDiffer(checks) && (a.Findings == nil || a.Findings.T1Fluctuates == nil) {
		faults = append(faults, "the decay times are not exponential")
	}
	if misfits := a.trained.Fitted.Misfits; misfits >= 5 && float64(misfits) > 0.002*floats.Sum(subsample) {
		faults = append(faults, text.Percent(float64(misfits)/floats.Sum(subsample))+" of the shots fit no history of the qubit")
	}
	if faults != nil {
		a.Warn(summary.ModelMismatch, "The model does not describe these shots fully: %s. %s", strings.Join(faults, "; "), MismatchConsequence)
	}
}

// decayTimesDiffer compares the counts in each quarter of the expected decays.
func decayTimesDiffer(checks *hmm.Checks) bool {
	quarter := floats.Sum(checks.Expected) / 4
	var observed, expected float64
	for b := range checks.Expected {
		observed, expected = observed+checks.Observed[b], expected+checks.Expected[b]
		if expected < quarter && b < len(checks.Expected)-1 {
			continue
		}
		if gap := math.Abs(observed - expected); gap > 5*math.Sqrt(expected+4) && gap > 0.15*expected {
			return true
		}
		observed, expected = 0, 0
	}
	return false
}
