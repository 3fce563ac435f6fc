// Package diagnose turns what a fit and a pass found into a result: figures with units, an error budget and warnings.
package diagnose

import (
	"fmt"
	"slices"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/pass"
	"qreplay/calibrate/internal/tally"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Setting is what is known of a readout apart from its shots.
type Setting struct {
	Format         shots.Format
	Units          shots.Units
	Dt             float64  // 0 without a time base
	Qubits         []string // those of the line, then its neighbours
	QubitFrequency float64  // 0 if not given
	GivenT1        bool
}

// assessment builds one result.
type assessment struct {
	Setting
	*summary.Result
	account  *pass.Account
	detector *detector.Detector
	trained  *crossfit.Qubit // nil where a stored calibration was applied

	ringingUp bool // the record ends before the signal is steady
}

// Counted fills in what follows from the counts alone.
func Counted(result *summary.Result, s Setting, account *pass.Account) {
	a := &assessment{Setting: s, Result: result, account: account, detector: account.Engine.Detector}
	a.count()
}

// Trained fills in the result of a fit and its pass. It returns the model with its rates sharpened by that pass, if there is one.
func Trained(result *summary.Result, s Setting, account *pass.Account, trained *crossfit.Qubit) *hmm.Model {
	a := &assessment{Setting: s, Result: result, account: account, detector: trained.Detector, trained: trained}
	a.count()
	a.Fit.Folds, a.Fit.GivenT1 = trained.Folds, s.GivenT1
	for _, tiles := range trained.Shots {
		a.Fit.Shots += tiles.Len()
	}
	a.drawShots()
	a.checkTone()
	sharpened := a.detector.Model
	switch {
	case a.lacksContrast():
		a.warn(summary.NoContrast, "The preparations cannot be told apart: F is consistent with 0. Check the π pulse, the readout tone, and that the labels (--sequence, --labels) are the right ones.")
	case trained.FitError != nil:
		a.warn(summary.NotConverged, "The model could not be fitted (%v), so only the filters that need no model are reported.", trained.FitError)
	case trained.Description != nil:
		a.describeMixture()
	default:
		sharpened = a.describeTraces()
	}
	if !a.Fit.Converged && trained.FitError == nil && !a.lacksContrast() {
		a.warn(summary.NotConverged, "The fit had not settled after %d rounds. The fidelities are counted on held-out shots and stand; treat the calibration with care.", a.Fit.Iterations)
	}
	return sharpened
}

func (a *assessment) warn(code summary.Code, format string, args ...any) {
	a.Warnings = append(a.Warnings, summary.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (a *assessment) count() {
	account, d := a.account, a.detector
	used := &account.Used
	a.Shots = summary.Shots{
		Ground: used[shots.Ground], Excited: used[shots.Excited], Second: used[shots.Second],
		Herald: used[shots.Herald], Unlabelled: used[shots.Unlabelled],
	}
	a.DroppedBy = account.Dropped
	a.Dropped = a.DroppedBy.NotFinite + a.DroppedBy.Blank + a.DroppedBy.Repeated + a.DroppedBy.Outliers
	a.Warnings, a.Figures = []summary.Warning{}, &summary.Figures{}
	a.Fit = &summary.Fit{Bins: d.Front.Bins(), Prior: d.Prior, Unbiased: d.Unbiased}
	if !d.Integrated() && a.Setting.Dt > 0 {
		a.Result.Dt, a.IF = &a.Setting.Dt, new(d.Front.Carrier/a.Setting.Dt)
	} else if d.Front.Carrier == 0 && !d.Integrated() {
		a.IF = new(0.0)
	}

	names := account.Engine.Filters
	a.Filters, a.Best = account.Board.Results(names, d.Prior)
	a.placeFilters()
	a.Herald = account.Heralds.Result(names, d.Prior)
	for other := range account.Cross {
		entry := summary.Cross{Qubit: a.Qubits[other], Fidelity: account.Cross[other].Fidelity()}
		if entry.Qubit == a.Qubit {
			entry.Fidelity = a.Filters[names[len(names)-1]].Fidelity
		}
		a.CrossFidelity = append(a.CrossFidelity, entry)
	}
	a.drawScores()
	a.checkShots()
	a.countLeakage()
	if account.Board.All.Complete() && !a.lacksContrast() {
		a.checkDrift()
	}
}

// placeFilters gives each filter's window and threshold in the file's terms.
func (a *assessment) placeFilters() {
	front := a.detector.Front
	for name, result := range a.Filters {
		start, end := 0, front.Samples
		if f := a.detector.Linear[name]; f != nil {
			start, end = front.Edges[f.Start], front.Edges[f.End]
			_, threshold := a.detector.StoredWeights(f)
			result.Threshold = &threshold
			if name == summary.Threshold || name == summary.Boxcar && front.Mixing() == nil {
				result.Boundary = a.boundary(f)
			}
		}
		if !a.detector.Integrated() {
			result.Window = &summary.Window{StartSample: start, EndSample: end, Start: a.seconds(float64(start)), End: a.seconds(float64(end))}
		}
		a.Filters[name] = result
	}
}

// seconds is nil without a time base.
func (a *assessment) seconds(samples float64) *float64 {
	if a.Setting.Dt == 0 {
		return nil
	}
	return new(samples * a.Setting.Dt)
}

// lacksContrast reports that no filter scores clearly above chance.
func (a *assessment) lacksContrast() bool {
	all := a.account.Board.All
	for k := range a.account.Engine.Filters {
		confusion := all.Confusion(k)
		// Half as much again as the 95% interval allows for trying several filters.
		if score := tally.Assignment(confusion); score.Value-1.5*(score.Value-score.Low) > 1/float64(len(confusion)) {
			return false
		}
		// A handful of shots can hardly do better than this.
		if slices.Min(a.account.Used[:len(confusion)]) < 30 && tally.Assignment(confusion).Value >= 0.75 {
			return false
		}
	}
	return true
}
