package report

import (
	"encoding/json"
	"errors"
	"io"

	"qreplay/calibrate"
	"qreplay/report/internal/document"
	"qreplay/report/internal/plan"
)

// Plan answers a question about a readout that has not been run yet. It marshals to the JSON of `qreplay plan`.
type Plan struct{ answer plan.Plan }

// PaperSNR is the SNR at which Gambetta et al. draw their figures.
const PaperSNR = plan.PaperSNR

// PlanForSNR gives each filter's fidelity on the paper's ideal detector, at an SNR that is gathered in one T1.
// Times are in seconds for a T1 in seconds, and in units of T1 for a T1 of 0.
func PlanForSNR(snr, t1 float64) (Plan, error) { return newPlan(plan.ForSNR(snr, t1)) }

// PlanForFidelity gives the SNR that each filter needs for a fidelity on the ideal detector.
func PlanForFidelity(fidelity, t1 float64) (Plan, error) {
	return newPlan(plan.ForFidelity(fidelity, t1))
}

// PlanPaperTable computes the paper's Table I.
func PlanPaperTable(t1 float64) (Plan, error) { return newPlan(plan.PaperTable(t1)) }

// PlanForChange predicts the effect of a change on a calibrated device.
func PlanForChange(entry *calibrate.Entry, change calibrate.Change) (Plan, error) {
	return newPlan(plan.ForChange(entry, change))
}

func newPlan(answer plan.Plan, err error) (Plan, error) {
	if err != nil {
		return Plan{}, err
	}
	return Plan{answer}, nil
}

// Write saves the plan in dir as report.html and report.md, with its curves.
func (p Plan) Write(dir string) error {
	if p.answer == nil {
		return errEmptyPlan
	}
	return document.Write(dir, p.answer.Report())
}

// Print writes the plan as plain text.
func (p Plan) Print(w io.Writer) error {
	if p.answer == nil {
		return errEmptyPlan
	}
	_, err := io.WriteString(w, document.Terminal(p.answer.Summary()))
	return err
}

// MarshalJSON gives the plan's figures.
func (p Plan) MarshalJSON() ([]byte, error) { return json.Marshal(p.answer) }

var errEmptyPlan = errors.New("the plan is empty: make one with PlanForSNR or its like")
