package plan

import (
	"fmt"

	"qreplay/calibrate"
	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// WhatIf is each filter's fidelity on a calibrated device after a change. What was left as measured has no key.
type WhatIf struct {
	Format  int                         `json:"format"`
	Qubit   string                      `json:"qubit"`
	T1      float64                     `json:"t1_s,omitempty"`
	GainDB  float64                     `json:"snr_gain_db,omitempty"`
	Record  float64                     `json:"record_s,omitempty"`
	Filters map[summary.Filter]Forecast `json:"filters"`

	entry  *calibrate.Entry
	change calibrate.Change
	length float64 // of the calibrated record, s
}

// Forecast is one filter's predicted F, with its 95% interval and its best window.
type Forecast struct {
	Fidelity   float64 `json:"fidelity"`
	Low        float64 `json:"fidelity_low"`
	High       float64 `json:"fidelity_high"`
	Assignment float64 `json:"assignment_fidelity"`
	Unchanged  float64 `json:"unchanged_fidelity"` // the model's F for the device as it was calibrated
	Start      float64 `json:"start_s,omitempty"`
	End        float64 `json:"end_s,omitempty"`
}

// ForChange predicts the effect of a change.
func ForChange(entry *calibrate.Entry, change calibrate.Change) (*WhatIf, error) {
	after, err := entry.Predict(change)
	if err != nil {
		return nil, err
	}
	before, err := entry.Predict(calibrate.Change{})
	if err != nil {
		return nil, err
	}
	w := &WhatIf{
		Format: Format, Qubit: entry.Qubit(), T1: change.T1, GainDB: change.GainDB, Record: change.Window,
		Filters: map[summary.Filter]Forecast{}, entry: entry, change: change, length: before[len(before)-1].End,
	}
	for i, p := range after {
		f := p.Fidelity
		w.Filters[p.Filter] = Forecast{f.Value, f.Low, f.High, (1 + f.Value) / 2, before[i].Fidelity.Value, p.Start, p.End}
	}
	return w, nil
}

// Summary lists the changes and the filters.
func (w *WhatIf) Summary() *document.Document {
	table := &document.Table{
		Help: "Both columns are the model's. The interval holds the calibration's uncertainty, not the shot noise of a future run.",
		Columns: append([]document.Column{{Title: "Filter"}},
			document.Numeric("F as calibrated", "F predicted", "95% interval", "Best window")...),
	}
	for _, filter := range summary.AllFilters() {
		f, ok := w.Filters[filter]
		if !ok {
			continue
		}
		window := ""
		if f.End > 0 {
			unit := format.Prefixed("s", f.End)
			window = format.Significant(f.Start*unit.Factor, 3) + " to " + unit.Format(f.End, 3)
		}
		table.AddRow(append([]document.Cell{nameCell(format.Filter(filter))}, document.Texts(
			fidelityText(f.Unchanged), fidelityText(f.Fidelity), fidelityText(f.Low)+" to "+fidelityText(f.High), window)...)...)
	}
	d := &document.Document{Title: "What if, for " + w.Qubit}
	d.Add(w.changes(), table.DropEmptyColumns())
	return d
}

func (w *WhatIf) changes() document.Facts {
	var facts document.Facts
	if w.T1 > 0 {
		text := seconds(w.T1)
		if was := w.entry.T1(); was != nil && was.Known() {
			text += ", from " + seconds(was.Value)
		}
		facts = append(facts, document.Fact{Name: "T1", Text: text})
	}
	if w.GainDB != 0 {
		facts = append(facts, document.Fact{Name: "SNR per second", Text: fmt.Sprintf("%+g dB", w.GainDB)})
	}
	if w.Record > 0 {
		facts = append(facts, document.Fact{Name: "Record", Text: seconds(w.Record)})
	}
	kept := document.Fact{Name: "As measured", Text: "the cavity, the noise's spectrum, preparation errors, other jumps, and any jitter or bursts"}
	if len(facts) == 0 {
		kept.Text = "everything; --t1, --snr-gain and --window make changes"
	}
	facts = append(facts, kept)
	if caveat := w.entry.ReferenceCaveat(); caveat != "" {
		facts = append(facts, document.Fact{Name: "Phase reference", Text: caveat})
	}
	return facts
}
