package page

import (
	"fmt"
	"slices"
	"strconv"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// extraLevels lists the levels that nobody prepared: those of a blip, or the leaked ones.
func (r result) extraLevels(blip bool) []summary.ExtraLevel {
	return slices.DeleteFunc(slices.Clone(r.found().Levels), func(l summary.ExtraLevel) bool { return l.Blip != blip })
}

// levelLook is that of any level of the model, by its number.
func (r result) levelLook(level int) format.Look {
	isIt := func(l summary.ExtraLevel) bool { return l.Level == level }
	if slices.ContainsFunc(r.extraLevels(true), isIt) {
		return format.Look{Name: "Blip", Colour: chart.Teal}
	}
	leaked := r.extraLevels(false)
	n := slices.IndexFunc(leaked, isIt)
	if n < 0 {
		return format.State(level)
	}
	look := format.State(-1)
	if len(leaked) > 1 {
		look.Name += " " + strconv.Itoa(n+1)
	}
	if n > 0 {
		look.Colour = chart.Wine
	}
	return look
}

func (r result) leakageFinding(all *summary.Findings) *finding {
	levels := r.extraLevels(false)
	if len(levels) == 0 {
		return r.leakedBlobFinding()
	}
	f := &finding{
		name: "Leakage", cost: all.LeakageCost,
		size:       joined(" ", around("", r.leakedShares(), " are flagged as leaked. A leak just before the record ends cannot be seen."), r.startsLeaked(levels)),
		correction: r.offlineCorrection("allows for the leaked level, and classify flags the shots that reach it"),
		remedy:     "Check the π pulse's shape and frequency, and that the reset empties the higher levels.",
		table:      r.jumpTable(),
		figures:    []document.Figure{r.occupancyFigure("leakage", "Leaked population", levels), r.levelFigure()},
	}
	entersLeaked := func(jump summary.JumpRate) bool {
		return slices.ContainsFunc(levels, func(l summary.ExtraLevel) bool { return l.Level == jump.To })
	}
	if slices.ContainsFunc(all.Jumps, entersLeaked) {
		f.remedy = "Lower the readout power, shorten the pulse, or move the qubit's frequency away from the transition that the drive excites."
	}
	return f
}

// leakedBlobFinding is for integrated shots, which have no rates, and cannot tell when a shot leaked.
func (r result) leakedBlobFinding() *finding {
	if !r.leaks() || !r.integrated() {
		return nil
	}
	f := &finding{
		name:   "Leakage",
		size:   around("", r.leakedShares(), " lie in a blob of their own in the I/Q plane below."),
		remedy: "Lower the readout power. If the share stays the same, check the π pulse's shape and frequency.",
	}
	if r.Budget != nil && r.modelHolds() {
		f.cost = &r.Budget.Leakage
	}
	return f
}

// startsLeaked gives the shares that are leaked before the readout, where they differ from zero.
func (r result) startsLeaked(levels []summary.ExtraLevel) string {
	var parts []string
	for _, level := range levels {
		for state, share := range level.Start {
			if share.Low > 0 {
				parts = append(parts, fmt.Sprintf("%s of %s shots are %s",
					format.Percent.Text(&share), inSentence(format.State(state).Name), inSentence(r.levelLook(level.Level).Name)))
			}
		}
	}
	return around("When the record starts, ", inWords(parts), ".")
}

func (r result) blipFinding(*summary.Findings) *finding {
	levels := r.extraLevels(true)
	if len(levels) == 0 {
		return nil
	}
	f := &finding{
		name:       "Blips",
		size:       "The excited state shows only as a short pulse from another level, as in a spin readout. This is the signal, and not leakage.",
		correction: r.offlineCorrection("looks for a blip at any time in the record"),
		figures:    []document.Figure{r.occupancyFigure("blips", "Shots in a blip", levels)},
	}
	if len(r.extraLevels(false)) == 0 {
		f.table = r.jumpTable()
	}
	return f
}

// occupancyFigure plots the share of each preparation's shots that are in some levels.
func (r result) occupancyFigure(name, title string, levels []summary.ExtraLevel) document.Figure {
	plot := chart.Chart{X: r.timeAxis(), Y: chart.Axis{Label: "Shots (%)", FromZero: true}}
	for n, level := range levels {
		for state, curve := range level.Population {
			look := format.State(state)
			look.Name = "Prepared " + inSentence(look.Name)
			if len(levels) > 1 {
				look.Name += ", " + inSentence(r.levelLook(level.Level).Name)
			}
			if n > 0 {
				look.Dash = chart.Dashed
			}
			plot.Series = append(plot.Series, look.Series(scaled(curve.X, r.sampleUnit().Factor), scaled(curve.Y, format.Percent.Factor)))
		}
	}
	return document.Figure{Name: name, Title: title + " against time", Chart: plot, Help: "The share of each preparation's shots that are in the level, by the fitted rates."}
}

// levelFigure draws the signal of a qubit that stays in each level: in the I/Q plane, or against time for one channel.
func (r result) levelFigure() document.Figure {
	traces := slices.Clone(r.figures().Model)
	var looks []format.Look
	for state := range traces {
		looks = append(looks, format.State(state))
	}
	for _, level := range r.found().Levels {
		traces = append(traces, whileOccupied(level))
		looks = append(looks, r.levelLook(level.Level))
	}
	unit := r.traceUnit(traces)
	figure := document.Figure{Name: "levels", Title: "Signal of each level", Help: "The fitted signal of a qubit that stays in one level."}
	if len(traces[0].Q) == 0 {
		figure.Chart = chart.Chart{X: r.timeAxis(), Y: chart.Axis{Label: unit.Label("Signal")}}
		for i, trace := range traces {
			figure.Chart.Series = append(figure.Chart.Series, looks[i].Series(scaled(trace.Time, r.sampleUnit().Factor), scaled(trace.I, unit.Factor)))
		}
		return figure
	}
	figure.Help += " Each dot is a time bin: the path is the ring-up of the cavity, and it ends at the steady value."
	figure.Chart = chart.Chart{X: chart.Axis{Label: unit.Label("I")}, Y: chart.Axis{Label: unit.Label("Q")}, EqualScales: true}
	for i, trace := range traces {
		series := looks[i].Series(scaled(trace.I, unit.Factor), scaled(trace.Q, unit.Factor))
		series.Style = chart.Cloud
		figure.Chart.Series = append(figure.Chart.Series, series)
	}
	return figure
}

// whileOccupied is a level's record from when enough shots have reached it. Before that the record is only an extrapolation.
func whileOccupied(level summary.ExtraLevel) summary.Trace {
	const enough = 0.15 // of the level's peak population
	var highest float64
	for _, curve := range level.Population {
		highest = max(highest, peak(curve.Y))
	}
	record := level.Record
	first := len(record.I)
	for _, curve := range level.Population {
		if bin := slices.IndexFunc(curve.Y, func(share float32) bool { return float64(share) >= enough*highest }); bin >= 0 {
			first = min(first, bin)
		}
	}
	if first >= len(record.I) {
		return record
	}
	from := func(values []float32) []float32 { return values[min(first, len(values)):] }
	return summary.Trace{Time: from(record.Time), I: from(record.I), Q: from(record.Q)}
}

// jumpTable gives the rate of every jump of the model.
func (r result) jumpTable() *document.Table {
	table := &document.Table{Title: "Jump rates", Columns: columns("Jump", "Rate", "1/rate"), Fixed: true}
	for _, jump := range r.found().Jumps {
		rate, unit := jump.PerSample, perThousandSamples
		time := format.Unit{Symbol: "samples", Factor: 1}
		if jump.PerSecond != nil {
			rate = jump.PerSecond
			unit = rateUnit(size(rate))
			time = format.Prefixed("s", 1/size(rate))
		}
		if !known(rate) {
			continue
		}
		name := document.Cell{Text: r.levelLook(jump.From).Name + " → " + inSentence(r.levelLook(jump.To).Name)}
		if jump.Driven {
			name.Detail = "(driven)"
			table.Help = "A driven rate follows the photons in the cavity, and is given for the steady drive."
		}
		table.AddRow(name, estimateCell(unit, rate), document.Cell{Text: valueOf(time, reciprocal(rate))})
	}
	return table
}

// reciprocal is a lower bound where the rate may be zero.
func reciprocal(rate *summary.Estimate) *summary.Estimate {
	if rate.Low <= 0 {
		return new(summary.AtLeast(1 / rate.High))
	}
	return &summary.Estimate{Value: 1 / rate.Value, Low: 1 / rate.High, High: 1 / rate.Low}
}
