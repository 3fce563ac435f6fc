package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/summary"
	"qreplay/report/internal/significance"
)

// Comparison sets earlier outputs against the first of them, qubit by qubit.
type Comparison struct {
	names  []string
	runs   []*summary.Summary
	qubits []comparedQubit
}

type comparedQubit struct {
	name     string
	readouts [][]readout // for each run, one for each of its files
	rows     []comparedRow
}

// comparedRow is one quantity in each run.
type comparedRow struct {
	quantity
	values    []*summary.Estimate
	contrasts []*contrast // with the first run; nil where there is none to be had
}

type contrast struct {
	difference  *summary.Estimate // nil where one side is only a lower bound
	sign        float64
	p           float64
	significant bool
}

// Compare pairs the qubits of the named outputs, and tests each difference from the first.
func Compare(names []string, runs []*summary.Summary) (*Comparison, error) {
	if len(runs) == 0 || len(names) != len(runs) {
		return nil, fmt.Errorf("cannot compare %d outputs under %d names", len(runs), len(names))
	}
	c := &Comparison{names: names, runs: runs}
	c.matchQubits()
	var contrasts []*contrast
	for i := range c.qubits {
		qubit := &c.qubits[i]
		for _, q := range []quantity{fidelity, assignment, excitedPopulation, readExcited, snr, snrRate, separation, t1, t1Samples, thermal, prepError, iqAngle} {
			if row := qubit.row(q); slices.ContainsFunc(row.values, func(e *summary.Estimate) bool { return known(e) || size(e) > 0 }) {
				qubit.rows = append(qubit.rows, row)
				contrasts = append(contrasts, row.contrasts...)
			}
		}
	}
	markSignificant(contrasts)
	return c, nil
}

// matchQubits pairs qubits by name. Runs of one qubit each are paired whatever they call it.
func (c *Comparison) matchQubits() {
	byRun := make([][]readout, len(c.runs))
	var names []string
	single := true
	for i, run := range c.runs {
		byRun[i] = readouts(run)
		for _, r := range byRun[i] {
			single = single && r.Qubit == byRun[i][0].Qubit
			if !slices.Contains(names, r.Qubit) {
				names = append(names, r.Qubit)
			}
		}
	}
	if single {
		c.qubits = []comparedQubit{{name: inWords(names), readouts: byRun}}
		return
	}
	for _, name := range names {
		qubit := comparedQubit{name: name}
		for _, all := range byRun {
			qubit.readouts = append(qubit.readouts, slices.DeleteFunc(slices.Clone(all), func(r readout) bool { return r.Qubit != name }))
		}
		c.qubits = append(c.qubits, qubit)
	}
}

func (c *comparedQubit) row(q quantity) comparedRow {
	row := comparedRow{quantity: q, contrasts: make([]*contrast, len(c.readouts))}
	for run, all := range c.readouts {
		// No point stands for an experiment's whole curve.
		values := q.values(shownPoints(slices.DeleteFunc(slices.Clone(all), func(r readout) bool { return r.experiment() && r.swept() })))
		if q.angle {
			values = significance.Unwrapped(values)
		}
		value := typical(values)
		if q.angle && run > 0 && known(value) && known(row.values[0]) {
			value = new(significance.TurnedNear(*value, row.values[0].Value))
		}
		row.values = append(row.values, value)
		// Telling three states apart is another task than telling two.
		if run > 0 && (q.name != assignment.name || c.states(run) == c.states(0)) {
			row.contrasts[run] = contrastOf(row.values[0], value)
		}
	}
	return row
}

func (c *comparedQubit) states(run int) int {
	most := 0
	for _, r := range c.readouts[run] {
		most = max(most, len(r.best().Confusion))
	}
	return most
}

// typical is the mean over a run's files. Its interval is the wider of what their own intervals and their scatter give,
// since a device also wanders from file to file.
func typical(values []*summary.Estimate) *summary.Estimate {
	var all significance.Pool
	var centres []float64
	var unbounded *summary.Estimate
	for _, e := range values {
		if significance.Bounded(e) {
			all.Add(*e)
			centres = append(centres, e.Value)
		} else if e != nil && (unbounded == nil || e.Low < unbounded.Low) {
			unbounded = e
		}
	}
	if len(centres) == 0 {
		return unbounded
	}
	mean := all.Mean()
	if n := float64(len(centres)); n > 1 {
		reach := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(centres, nil) / math.Sqrt(n)
		mean.Low = min(mean.Low, mean.Value-reach)
		mean.High = max(mean.High, mean.Value+reach)
	}
	return &mean
}

// contrastOf tests b against a. A lower bound can only be shown to lie above a value, by a test that takes it as exact.
func contrastOf(a, b *summary.Estimate) *contrast {
	above := func(bound, value *summary.Estimate, sign float64) *contrast {
		if bound == nil || known(bound) || !significance.Bounded(value) || !(bound.Low > value.Value) {
			return nil
		}
		return &contrast{sign: sign, p: significance.PValue(significance.Difference(*value, summary.Estimate{Value: bound.Low, Low: bound.Low, High: bound.Low}))}
	}
	if !significance.Bounded(a) || !significance.Bounded(b) {
		return cmp.Or(above(b, a, 1), above(a, b, -1))
	}
	d := significance.Difference(*a, *b)
	return &contrast{difference: &d, sign: d.Value, p: significance.PValue(d)}
}

// markSignificant applies Holm's method, which holds the chance of any false finding to 5%.
func markSignificant(contrasts []*contrast) {
	contrasts = slices.DeleteFunc(contrasts, func(c *contrast) bool { return c == nil })
	slices.SortStableFunc(contrasts, func(a, b *contrast) int { return cmp.Compare(a.p, b.p) })
	for i, c := range contrasts {
		if !(c.p <= 0.05/float64(len(contrasts)-i)) {
			return
		}
		c.significant = true
	}
}

// Merged holds every run's results, without their figures.
func (c *Comparison) Merged() *summary.Summary {
	all := &summary.Summary{Version: c.runs[0].Version}
	for _, run := range c.runs {
		all.Results = append(all.Results, run.Results...)
		all.Failed = append(all.Failed, run.Failed...)
	}
	for i := range all.Results {
		all.Results[i].Figures = nil
	}
	return all
}
