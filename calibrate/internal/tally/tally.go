// Package tally counts the filters' calls against the prepared states, and gives fidelities with their
// intervals and paired tests.
package tally

import (
	"math"

	"qreplay/calibrate/internal/detector"
	"qreplay/internal/summary"
)

// Calls holds each filter's state for one shot.
type Calls = [detector.MostFilters]uint8

// Tally counts shots by preparation and by the calls of all filters at once, so that filters compare shot by shot.
type Tally struct {
	counts [][1 << (2 * detector.MostFilters)]int
}

// New makes a tally for the given number of prepared states.
func New(states int) *Tally {
	return &Tally{make([][1 << (2 * detector.MostFilters)]int, states)}
}

// Add counts one shot.
func (t *Tally) Add(prepared int, calls *Calls) {
	t.counts[prepared][(int(calls[0])|int(calls[1])<<2|int(calls[2])<<4|int(calls[3])<<6|int(calls[4])<<8)%len(t.counts[0])]++
}

func call(pattern, filter int) int { return pattern >> (2 * filter) & 3 }

// Shots counts the shots of one preparation.
func (t *Tally) Shots(prepared int) int {
	total := 0
	for _, count := range t.counts[prepared] {
		total += count
	}
	return total
}

// Complete reports whether there are ground and excited shots. The second state may be calibrated and not prepared.
func (t *Tally) Complete() bool { return t.Shots(0) > 0 && t.Shots(1) > 0 }

// Confusion is one filter's matrix. Rows are prepared states.
func (t *Tally) Confusion(filter int) [][]int {
	matrix := make([][]int, len(t.counts))
	for prepared := range matrix {
		matrix[prepared] = make([]int, len(matrix))
		for pattern, count := range t.counts[prepared] {
			if count > 0 {
				matrix[prepared][call(pattern, filter)] += count
			}
		}
	}
	return matrix
}

// Assignment is the mean of a confusion matrix's normalised diagonal, with Newcombe's interval from the rows'
// Wilson intervals. It is nil without ground or excited shots; an empty third row is left out.
func Assignment(confusion [][]int) *summary.Estimate {
	var value, below, above float64
	for prepared, row := range confusion {
		total := 0
		for _, count := range row {
			total += count
		}
		if total == 0 && prepared < 2 {
			return nil
		} else if total == 0 {
			confusion = confusion[:2]
			break
		}
		right := summary.Share(row[prepared], total)
		value, below, above = value+right.Value, math.Hypot(below, right.Value-right.Low), math.Hypot(above, right.High-right.Value)
	}
	return new(summary.Estimate{Value: value, Low: value - below, High: value + above}.Scaled(1 / float64(len(confusion))))
}

// Fidelity is F = 1 − P(0|1) − P(1|0) of a 2×2 confusion matrix, or nil if a row is empty.
func Fidelity(confusion [][]int) *summary.Estimate {
	a := Assignment(confusion)
	if a == nil {
		return nil
	}
	return &summary.Estimate{Value: 2*a.Value - 1, Low: 2*a.Low - 1, High: 2*a.High - 1}
}

// lead compares filter a with b on the shots that only one of them gets right: McNemar's test, with each preparation
// weighted. It returns a's lead in weighted accuracy, and the two-sided p-value with a continuity correction.
func (t *Tally) lead(a, b int, weights []float64) (summary.Estimate, float64) {
	var lead, variance, grain float64
	for prepared, weight := range weights {
		weight /= float64(t.Shots(prepared))
		for pattern, count := range t.counts[prepared] {
			rightA, rightB := call(pattern, a) == prepared, call(pattern, b) == prepared
			if count == 0 || rightA == rightB {
				continue
			}
			variance, grain = variance+weight*weight*float64(count), max(grain, weight)
			if rightA {
				lead += weight * float64(count)
			} else {
				lead -= weight * float64(count)
			}
		}
	}
	if variance == 0 {
		return summary.Estimate{}, 1
	}
	return summary.Normal(lead, math.Sqrt(variance)), math.Erfc(max(0, math.Abs(lead)-grain) / math.Sqrt(2*variance))
}

// Results scores the named filters, simplest first, and picks the simplest that is tied with the leader.
// With two states the excited one has the given prior; three count equally.
func (t *Tally) Results(names []summary.Filter, prior float64) (map[summary.Filter]summary.FilterResult, summary.Filter) {
	weights := []float64{1 - prior, prior}
	if len(t.counts) > 2 && t.Shots(2) > 0 {
		weights = []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}
	}
	leader, complete := 0, t.Complete()
	for k := 1; k < len(names) && complete; k++ {
		if lead, _ := t.lead(k, leader, weights); lead.Value > 0 {
			leader = k
		}
	}
	results, best := map[summary.Filter]summary.FilterResult{}, leader
	for k, name := range names {
		r := summary.FilterResult{Confusion: t.Confusion(k), Tied: true}
		r.Assignment = Assignment(r.Confusion)
		if len(t.counts) == 2 {
			r.Fidelity = Fidelity(r.Confusion)
		}
		if k != leader && complete {
			behind, p := t.lead(leader, k, weights)
			r.Behind, r.PValue, r.Tied = &behind, &p, p >= 0.05
		}
		if r.Tied {
			best = min(best, k)
		}
		results[name] = r
	}
	return results, names[best]
}
