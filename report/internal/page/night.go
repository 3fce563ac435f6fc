package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
	"qreplay/report/internal/significance"
)

// excitedPopulation stands in for the fidelity of shots that have no labels.
var excitedPopulation = quantity{name: population(1).name, unit: format.Percent, of: func(r result) *summary.Estimate {
	if !r.experiment() {
		return nil
	}
	return r.Population.Of(1)
}}

// readExcited does so in the summaries of releases that gave no populations.
var readExcited = quantity{name: "Read as excited", unit: format.Percent, of: func(r result) *summary.Estimate {
	if r.labelled() || r.experiment() || len(r.Assigned) < 2 {
		return nil
	}
	return share(r.Assigned[1], sum(r.Assigned))
}}

// night follows each qubit through the files, in the order of their acquisition.
type night struct {
	all     []readout
	qubits  []string
	axis    chart.Axis
	trends  []trend
	changes []change // the most significant first
}

// trend is the course of one quantity.
type trend struct {
	quantity
	shown  format.Unit
	series []chart.Series
	marks  chart.Series
}

type change struct {
	significance.Step
	to   *summary.Estimate
	what string
	unit format.Unit
	at   readout
}

func followNight(all []readout) *night {
	n := &night{all: slices.Clone(all)}
	position := n.order()
	byQubit := map[string][]readout{}
	for _, r := range n.all {
		if r.experiment() && r.swept() {
			continue // No point stands for a whole curve.
		}
		if byQubit[r.Qubit] == nil {
			n.qubits = append(n.qubits, r.Qubit)
		}
		byQubit[r.Qubit] = append(byQubit[r.Qubit], r)
	}
	followed := []quantity{fidelity, excitedPopulation, readExcited, snr, t1, t1Samples, thermal, iqAngle}
	if slices.ContainsFunc(all, func(r readout) bool { return !known(r.SNR) }) {
		followed = slices.Insert(followed, 4, separation)
	}
	if slices.ContainsFunc(shownPoints(all), result.leaks) {
		followed = slices.Insert(followed, 1, mostLeaked)
	}
	for _, q := range followed {
		t := trend{quantity: q, shown: q.unitFor(q.values(shownPoints(all))...)}
		t.marks = chart.Series{Name: "Significant change", Style: chart.Rings, Colour: chart.Black}
		for i, qubit := range n.qubits {
			n.follow(&t, format.Nth(i, qubit), byQubit[qubit], position)
		}
		n.trends = append(n.trends, t)
	}
	slices.SortStableFunc(n.changes, func(a, b change) int { return cmp.Compare(b.Sigmas, a.Sigmas) })
	return n
}

func shownPoints(all []readout) []result {
	results := make([]result, len(all))
	for i, r := range all {
		results[i] = r.result
	}
	return results
}

// follow adds one qubit's course to a trend, and notes its changes.
func (n *night) follow(t *trend, look format.Look, course []readout, position func(readout) float64) {
	values := t.values(shownPoints(course))
	if t.angle {
		values = significance.Unwrapped(values)
	}
	x := make([]float64, len(course))
	for i, r := range course {
		x[i] = position(r)
	}
	series := estimateSeries(look, chart.Points, x, values, t.shown)
	series.Unlisted = len(n.qubits) == 1
	t.series = append(t.series, series)
	for _, s := range significance.Steps(values) {
		t.marks.X = append(t.marks.X, x[s.Index])
		t.marks.Y = append(t.marks.Y, series.Y[s.Index])
		n.changes = append(n.changes, change{s, values[s.Index], t.name, t.shown, course[s.Index]})
	}
}

func (n *night) figures() document.Figures {
	helps := map[string]string{
		fidelity.name:          "The best filter's F for each file, with its 95% interval. A ring marks a significant change.",
		readExcited.name:       "The share of unlabelled shots read as excited, not corrected for readout errors.",
		mostLeaked.name:        "The leaked share of the preparation that leaks most.",
		excitedPopulation.name: "Of the experiments that sweep nothing. " + intervalHelp,
		snr.name:               "The SNR collected in one T1, so it changes with T1 as well as with the amplifiers. An arrow is a lower bound.",
		separation.name:        separationMeaning,
		t1.name:                "Under the readout drive. An arrow is a lower bound.",
		thermal.name:           "The share of ground preparations that start excited.",
		iqAngle.name:           "The direction from the ground to the excited level, unwrapped. If it turns, saved weights no longer fit.",
	}
	var figures document.Figures
	for _, t := range n.trends {
		plot := chart.Chart{X: n.axis, Y: chart.Axis{Label: t.shown.Label(t.name)}, Series: t.series}
		if len(t.marks.X) > 0 {
			plot.Series = append(plot.Series, t.marks)
		}
		title := t.name
		if title == fidelity.name {
			title = "Fidelity"
		}
		figures = append(figures, document.Figure{Name: "trend " + title, Title: title, Help: helps[t.name], Chart: plot})
	}
	return figures
}

func (n *night) changeCard() document.Cards {
	// classify does not measure the phase or the SNR, so among experiments no change found is no sign that there was none.
	if len(fileNames(n.all)) < 2 || len(n.changes) == 0 && slices.ContainsFunc(n.all, readout.experiment) {
		return nil
	}
	card := document.Card{Question: "Did anything change between files?", Answer: "No significant change", Tone: document.Good}
	if len(n.changes) > 0 {
		card.Answer = text.Counted(len(n.changes), "change")
		card.Tone = document.Bad
		card.Details = []string{"The clearest: " + inSentence(n.describe(n.changes[0]))}
	}
	return document.Cards{card}
}

// describe is a sentence on one change.
func (n *night) describe(c change) string {
	return fmt.Sprintf("%s went from %s to %s in %s.", c.what, valueOf(c.unit, &c.From), valueOf(c.unit, c.to), readoutNamer(n.all)(c.at))
}

// inSentence lowers the capital of a name that is not a symbol.
func inSentence(name string) string {
	if len(name) > 1 && name[1] >= 'a' && name[1] <= 'z' {
		return strings.ToLower(name[:1]) + name[1:]
	}
	return name
}

func (n *night) changeTable() *document.Table {
	const most = 30
	table := &document.Table{
		Columns: append([]document.Column{{Title: "File"}, {Title: "Acquired"}, {Title: "Quantity"}}, document.Numeric("Before", "After", "Significance")...),
		Help:    "Each file is tested against the mean since the last change, at a level that allows for the number of files.",
	}
	if len(n.changes) > most {
		table.Help += fmt.Sprintf(" These are the clearest %d of %s; the figures mark all of them.", most, text.Count(len(n.changes)))
	}
	shown := slices.Clone(n.changes[:min(most, len(n.changes))])
	slices.SortStableFunc(shown, func(a, b change) int {
		if n.axis.Clock == nil {
			return cmp.Compare(a.at.File, b.at.File)
		}
		return cmp.Or(byAcquisition(a.at, b.at), cmp.Compare(a.at.File, b.at.File))
	})
	name := readoutNamer(n.all)
	for _, c := range shown {
		table.AddRow(document.Cell{Text: name(c.at), Link: c.at.link()}, c.at.acquiredCell(), document.Cell{Text: c.what},
			estimateCell(c.unit, &c.From), estimateCell(c.unit, c.to), document.Cell{Text: separation.unit.Format(c.Sigmas, 2)})
	}
	return table.DropEmptyColumns()
}
