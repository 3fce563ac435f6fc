package page

import (
	"fmt"
	"math"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) calibrationTable() *document.Table {
	table := &document.Table{Columns: []document.Column{{Title: "Quantity"}, {Title: "Value (95% interval)", Numeric: true}, {Title: "Meaning", Prose: true}}, Fixed: true}
	add := func(name string, unit format.Unit, e *summary.Estimate, meaning string) {
		if cell := estimateCell(unit, e); cell.Text != "" {
			table.AddRow(document.Cell{Text: name}, cell, document.Cell{Detail: meaning})
		}
	}
	addQuantity := func(q quantity, meaning string) { add(q.name, q.unitFor(q.of(r)), q.of(r), meaning) }
	addPrefixed := func(name, symbol string, e *summary.Estimate, meaning string) {
		add(name, format.Prefixed(symbol, size(e)), e, meaning)
	}
	addTime := func(name string, seconds *float64, meaning string) {
		if seconds != nil {
			table.AddRow(document.Cell{Text: name}, document.Cell{Text: approximateTime(*seconds)}, document.Cell{Detail: meaning})
		}
	}

	addQuantity(snr, "Collected in one T1, as Gambetta et al. define it.")
	addQuantity(snrRate, "The same for each microsecond, which needs no T1."+unsteady(r.SNRPerSecond))
	add("SNR per sample", format.Plain, r.SNRPerSample, "The same for each sample, which needs no T1."+unsteady(r.SNRPerSample))
	blobs := "over the boxcar's window"
	early := ""
	sample := "sample"
	if r.integrated() {
		blobs = "as fitted"
		early = ", or decay before the window"
		sample = "shot"
	}
	addQuantity(separation, "Between the ground and excited blobs "+blobs+", in units of their width.")
	addQuantity(t1, r.t1Meaning(r.T1))
	addQuantity(t1Samples, r.t1Meaning(r.T1Samples))
	add("Decays in the window", format.Percent, r.ifModelHolds(r.DecayShare), "The share of excited shots that decay while they are integrated.")
	addPrefixed("Second-state lifetime", "s", r.SecondLifetime, "For the decay to the excited state, under the readout drive.")
	add("Upward rate", rateUnit(size(r.UpRate)), r.UpRate, "Jumps from ground to excited under the readout drive.")
	add("Upward rate", perThousandSamples, r.UpRatePerSample, "Jumps from ground to excited under the readout drive.")
	addTime("Prepared at", r.PreparedAt, "The record starts before the preparation. The populations below are those at this time in it.")
	addQuantity(thermal, "The share of ground preparations that start excited.")
	addPrefixed("Effective temperature", "K", r.ifModelHolds(r.Temperature), "From the thermal population and the qubit's frequency.")
	addQuantity(prepError, "The share of excited preparations that start in the ground state"+early+".")
	if r.Kappa != nil {
		addPrefixed("κ/2π", "Hz", new(r.Kappa.Scaled(1/(2*math.Pi))), "The cavity's linewidth, from its response after a jump.")
	}
	addTime("Delay", r.Delay, "When the pulse arrives in the record.")
	addQuantity(iqAngle, "The direction from the ground to the excited level, anticlockwise from I.")
	unit := r.levelUnit()
	for state, level := range r.Levels {
		name := format.State(state).Name + " level"
		if level.Q != nil {
			name += ", I"
		}
		meaning := ""
		if state == 0 && r.Input.Unit == "" {
			meaning = "Levels and noise are in the file's stored numbers."
		}
		add(name, unit, &level.I, meaning)
		add(format.State(state).Name+" level, Q", unit, level.Q, "")
	}
	noise := "The rms of one " + sample + " along the readout axis."
	if !r.integrated() {
		noise += " Correlated noise counts as the white noise that gives the same SNR."
	}
	if r.found().PhotonCounts {
		noise += " The model takes the samples as photon counts, with Poisson noise."
	}
	add("Noise", unit, r.Noise, noise)
	for level, ratio := range r.found().LevelNoise {
		if level > 0 {
			table.AddRow(document.Cell{Text: "Noise, " + inSentence(r.levelLook(level).Name) + " level"},
				document.Cell{Text: format.Significant(ratio, 3) + " ×"}, document.Cell{Detail: "Its rms over that of the ground level."})
		}
	}
	if !r.integrated() {
		table.Help = around("On the mean over its window, the boxcar reads excited if ", r.decisionRule(), ".")
	}
	if !r.modelHolds() {
		table.Help = joined(" ", "The model does not describe these shots. Its figures may be off by more than their intervals, and its populations are left out.", table.Help)
	}
	return table
}

func approximateTime(seconds float64) string { return format.Prefixed("s", seconds).Format(seconds, 2) }

// unsteady explains an SNR rate that is only a bound.
func unsteady(rate *summary.Estimate) string {
	if known(rate) {
		return ""
	}
	return " A lower bound: the record ends before the signal is steady."
}

func (r result) t1Meaning(lifetime *summary.Estimate) string {
	switch {
	case r.Fit != nil && r.Fit.GivenT1:
		return "Given with --t1, not measured."
	case !known(lifetime):
		return "A lower bound, under the readout drive: the record holds too few decays to measure it."
	}
	return "Under the readout drive, which may shorten it: it can differ from the T1 of an idle qubit."
}

// rateUnit suits a rate of the given size per second.
func rateUnit(rate float64) format.Unit {
	switch {
	case rate >= 1e6:
		return perMicrosecond
	case rate >= 1e3:
		return format.Unit{Symbol: "/ms", Factor: 1e-3}
	}
	return format.Unit{Symbol: "/s", Factor: 1}
}

// levelUnit leaves the file's own numbers bare.
func (r result) levelUnit() format.Unit {
	largest := 0.0
	for _, level := range r.Levels {
		largest = max(largest, size(&level.I), size(level.Q))
	}
	return format.Stated(r.Input.Unit, largest)
}

// keyFacts is the calibration in brief, for the terminal.
func (r result) keyFacts() document.Facts {
	var facts document.Facts
	add := func(name, text string) {
		if text != "" {
			facts = append(facts, document.Fact{Name: name, Text: text})
		}
	}
	source := ", under the readout drive"
	if r.Fit != nil && r.Fit.GivenT1 {
		source = ", as given"
	}
	if r.leaks() {
		add(mostLeaked.name, r.leakedShares())
	}
	add("SNR in one T1", snr.text(r))
	if !known(r.SNR) {
		add(snrRate.name, snrRate.text(r))
	}
	if !r.modelHolds() {
		source += ", from a model that does not fit"
	}
	add(t1.name, around("", joined("", t1.text(r), t1Samples.text(r)), source))
	for _, q := range []quantity{separation, thermal, prepError} {
		add(q.name, q.text(r))
	}
	if r.PreparedAt != nil {
		add("Prepared at", approximateTime(*r.PreparedAt)+" into the record, when these populations hold")
	}
	if r.integrated() {
		add("Threshold", around(inSentence(r.decisionLead()), r.decisionRule(), ""))
	}
	if r.Herald != nil {
		kept := fmt.Sprintf(", keeping %s of the shots", valueOf(format.Percent, &r.Herald.Kept))
		add("F with heralding", around("", format.Percent.Text(r.heraldedFidelity()), kept))
	}
	return facts
}

func conventions() document.Facts {
	return document.Facts{
		{Name: "F", Text: "1 − P(g|e) − P(e|g), where P(g|e) is the share of shots prepared excited and read as ground. It is a plain count, which includes errors of preparation."},
		{Name: "Assignment fidelity", Text: "The mean share of each preparation that is read correctly: (1 + F)/2 for two states. Most labs quote this one."},
		{Name: "SNR", Text: "A ratio of powers: half the steady distance between the levels, squared, over the noise density, collected in one T1."},
		{Name: "Separation", Text: "|μe − μg|/σ of the integrated shots, a ratio of amplitudes. Tools that quote |μe − μg|/2σ as their SNR give half of it."},
		{Name: "Intervals", Text: "All are 95% intervals. A value after > is a lower bound."},
		{Name: "Source", Text: "Gambetta, Braff, Wallraff, Girvin and Schoelkopf, Phys. Rev. A 76, 012325 (2007), define F, the SNR and all filters for traces but the matched one."},
	}
}
