// Package diagnose reads the device's figures off a fitted model, splits the error by cause, and checks the model against the shots.
package diagnose

import (
	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Setting is what is known of a readout apart from its shots.
type Setting struct {
	replay.Setting
	QubitFrequency      float64 // 0 if not given
	GivenT1, GivenTones bool
}

// assessment builds one result.
type assessment struct {
	Setting
	*summary.Result
	account  *replay.Account
	detector *detector.Detector
	trained  *crossfit.Qubit
	units    detector.Converter

	ringingUp bool // the record ends before the signal is steady
	// For traces: the Bayes filter's predicted errors, the error that what-ifs are set against, and the changes that would gain.
	predicted hmm.Errors
	baseline  float64
	remedies  []remedy
}

// checks raise the warnings that need the fit, once the result holds its figures.
// Those that need only the counts are in package replay.
var checks = []func(*assessment){
	checkConvergence,
}

// Describe fills in the result of a fit and of its pass over every shot.
// It returns the model of traces with its rates sharpened by that pass, if there is one.
func Describe(result *summary.Result, s Setting, account *replay.Account, trained *crossfit.Qubit) *hmm.Model {
	s.Fitted = true
	account.Report(result, s.Setting)
	a := &assessment{Setting: s, Result: result, account: account, detector: trained.Detector, trained: trained, units: trained.Detector.InUnits(s.Units)}
	a.Fit.Folds = trained.Folds
	a.Fit.GivenT1 = s.GivenT1
	for _, tiles := range trained.Shots {
		a.Fit.Shots += tiles.Len()
	}
	a.drawShots()
	a.checkTone()
	a.checkIgnored()
	sharpened := a.detector.Model
	switch {
	case account.Misread:
		return sharpened
	case account.LacksContrast():
		a.Warn(summary.NoContrast, "The preparations cannot be told apart: F is consistent with 0. Check the π pulse, the readout tone, and that the labels (--sequence, --labels) are the right ones.")
		return sharpened
	case trained.FitError != nil:
		a.Warn(summary.NotConverged, "The model could not be fitted (%v), so only the filters that need no model are reported.", trained.FitError)
		return sharpened
	case a.detector.Mixture != nil:
		a.describeMixture()
	default:
		sharpened = a.describeTraces()
	}
	for _, check := range checks {
		check(a)
	}
	return sharpened
}

func checkConvergence(a *assessment) {
	if !a.Fit.Converged {
		a.Warn(summary.NotConverged, "The fit had not settled after %d rounds. The fidelities are counts on held-out shots and remain valid; treat the calibration with care.", a.Fit.Iterations)
	}
}
