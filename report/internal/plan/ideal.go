// Package plan answers questions about a readout that has not been made yet: from the paper's ideal detector,
// or from a measured calibration with something changed.
package plan

import (
	"errors"
	"fmt"
	"math"

	"qreplay/calibrate/theory"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// Format is the version of the JSON that this release writes.
const Format = 1

// Plan is an answer. Its exported fields are its JSON form.
type Plan interface {
	// Summary is short enough for a terminal.
	Summary() *document.Document
	// Report adds the figures.
	Report() *document.Document
}

// filters runs from the qubit that never decays, through the paper's filters from worst to best.
var filters = []theory.Filter{theory.Fixed, theory.Boxcar, theory.Exponential, theory.OptimalLinear, theory.Bayes}

// Ideal is each filter's best readout with the paper's detector. Keys in seconds need a T1.
type Ideal struct {
	Format  int                      `json:"format,omitempty"` // a Table gives it once
	T1      float64                  `json:"t1_s,omitempty"`
	Filters map[theory.Filter]Design `json:"filters"`
	// LatchingArm is the arming time at which a perfect, instant measurement equals the Bayes filter.
	LatchingArm        float64 `json:"latching_arm_t1"`
	LatchingArmSeconds float64 `json:"latching_arm_s,omitempty"`
	// Record is the length of record that gives the Bayes filter nearly all of its fidelity.
	Record        float64 `json:"bayes_record_t1,omitempty"`
	RecordSeconds float64 `json:"bayes_record_s,omitempty"`

	title string
}

// Design is one filter's settings and result.
type Design struct {
	SNR           float64  `json:"snr"`
	SNRPerSecond  float64  `json:"snr_per_s,omitempty"`
	Fidelity      float64  `json:"fidelity"`
	Assignment    float64  `json:"assignment_fidelity"`
	Window        *float64 `json:"window_t1"` // nil where a longer record never hurts
	WindowSeconds float64  `json:"window_s,omitempty"`
	Threshold     float64  `json:"threshold"`
}

// Table is the paper's Table I.
type Table struct {
	Format int      `json:"format"`
	Rows   []*Ideal `json:"rows"`
}

// ForSNR says what an SNR allows. A t1 of 0 is unknown.
func ForSNR(snr, t1 float64) (*Ideal, error) {
	if inRange := snr >= theory.MinSNR && snr <= theory.MaxSNR; !inRange {
		return nil, fmt.Errorf("the SNR must be from %g to %g", theory.MinSNR, float64(theory.MaxSNR))
	}
	p, _ := newIdeal(t1, func(f theory.Filter) (theory.Readout, bool) { return theory.Best(f, snr), true })
	return p.standalone("What an SNR of " + format.Significant(snr, 6) + " allows"), nil
}

// ForFidelity says what SNR a fidelity needs.
func ForFidelity(fidelity, t1 float64) (*Ideal, error) {
	p, err := required(fidelity, t1)
	if err != nil {
		return nil, err
	}
	return p.standalone(fmt.Sprintf("What a fidelity of %g needs", fidelity)), nil
}

// PaperTable computes the SNR that each of the paper's five fidelities needs.
func PaperTable(t1 float64) (*Table, error) {
	table := &Table{Format: Format}
	for _, fidelity := range []float64{0.5, 0.67, 0.9, 0.95, 0.99} {
		row, err := required(fidelity, t1)
		if err != nil {
			return nil, err
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}

func required(fidelity, t1 float64) (*Ideal, error) {
	p, ok := newIdeal(t1, func(f theory.Filter) (theory.Readout, bool) {
		r, ok := theory.Required(f, fidelity)
		r.Fidelity = fidelity // not the solver's last digits
		return r, ok
	})
	if !ok {
		return nil, errors.New("the fidelity must be from 0.01 to 0.9999999, such as 0.99 or 99%")
	}
	return p, nil
}

func newIdeal(t1 float64, solve func(theory.Filter) (theory.Readout, bool)) (*Ideal, bool) {
	p := &Ideal{T1: t1, Filters: map[theory.Filter]Design{}}
	for _, f := range filters {
		r, ok := solve(f)
		if !ok {
			return nil, false
		}
		d := Design{SNR: r.SNR, Fidelity: r.Fidelity, Assignment: (1 + r.Fidelity) / 2, Threshold: r.Threshold}
		if !math.IsInf(r.Window, 1) {
			d.Window = &r.Window
			d.WindowSeconds = r.Window * t1
		}
		if t1 > 0 {
			d.SNRPerSecond = r.SNR / t1
		}
		p.Filters[f] = d
	}
	p.LatchingArm = theory.LatchingArmTime(p.Filters[theory.Bayes].Fidelity)
	p.LatchingArmSeconds = p.LatchingArm * t1
	return p, true
}

func (p *Ideal) standalone(title string) *Ideal {
	p.Format = Format
	p.title = title
	p.Record = sufficientRecord(p.Filters[theory.Bayes].SNR)
	p.RecordSeconds = p.Record * p.T1
	return p
}

// recordSlack is how far the Bayes error may be above, or its fidelity below, that of an endless record.
const recordSlack = 0.05

func sufficientRecord(snr float64) float64 {
	limit := theory.Best(theory.Bayes, snr).Fidelity
	target := limit - recordSlack*min(limit, 1-limit)
	scale := theory.Best(theory.Boxcar, snr).Window
	short, long := scale/2, 3*scale
	for range 10 {
		if middle := (short + long) / 2; theory.AtWindow(theory.Bayes, snr, middle).Fidelity < target {
			short = middle
		} else {
			long = middle
		}
	}
	return long
}
