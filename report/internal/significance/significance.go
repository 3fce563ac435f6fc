// Package significance compares estimates: their differences, their means and the steps in a series of them.
package significance

import (
	"math"

	"qreplay/internal/summary"
)

// CriticalZ is the number of standard errors that any of several tests passes by chance with at most the given probability.
func CriticalZ(chance float64, tests int) float64 {
	return math.Sqrt2 * math.Erfcinv(chance/float64(max(1, tests)))
}

// Bounded reports whether an estimate has a value and both ends of an interval.
func Bounded(e *summary.Estimate) bool {
	return e != nil && e.Known() && e.High > e.Low && !math.IsInf(e.High-e.Low+e.Value, 0)
}

// Difference is b − a for independent estimates. Each end of its interval combines the ends that push it that way
// (Newcombe's method), so lopsided intervals are respected.
func Difference(a, b summary.Estimate) summary.Estimate {
	d := b.Value - a.Value
	return summary.Estimate{
		Value: d,
		Low:   d - math.Hypot(b.Value-b.Low, a.High-a.Value),
		High:  d + math.Hypot(b.High-b.Value, a.Value-a.Low),
	}
}

// sigmas is the distance of an estimate from zero, in the standard errors of its side that faces zero.
func sigmas(e summary.Estimate) float64 {
	switch {
	case e.Value > 0:
		return summary.Z95 * e.Value / (e.Value - e.Low)
	case e.Value < 0:
		return summary.Z95 * -e.Value / (e.High - e.Value)
	}
	return 0
}

// PValue is two-sided, for the hypothesis that the true value is zero.
func PValue(e summary.Estimate) float64 { return math.Erfc(sigmas(e) / math.Sqrt2) }

// TurnedNear adds whole turns to an angle, to bring it within half a turn of a reference.
func TurnedNear(angle summary.Estimate, reference float64) summary.Estimate {
	turns := 2 * math.Pi * math.Round((reference-angle.Value)/(2*math.Pi))
	return summary.Estimate{Value: angle.Value + turns, Low: angle.Low + turns, High: angle.High + turns}
}

// Unwrapped turns each angle to lie near the one before it.
func Unwrapped(angles []*summary.Estimate) []*summary.Estimate {
	out := make([]*summary.Estimate, len(angles))
	var last *summary.Estimate
	for i, angle := range angles {
		if angle == nil || !angle.Known() {
			continue
		}
		if last != nil {
			angle = new(TurnedNear(*angle, last.Value))
		}
		out[i] = angle
		last = angle
	}
	return out
}

// Pool averages independent estimates of one value.
type Pool struct {
	count             int
	sum, below, above float64 // the last two are sums of squares of the intervals' sides
}

// Add takes one more estimate.
func (p *Pool) Add(e summary.Estimate) {
	p.count++
	p.sum += e.Value
	p.below += (e.Value - e.Low) * (e.Value - e.Low)
	p.above += (e.High - e.Value) * (e.High - e.Value)
}

// Mean gives each estimate the same weight. Weights from the intervals would bias it, since their widths follow the values.
func (p *Pool) Mean() summary.Estimate {
	n := float64(p.count)
	return summary.Estimate{Value: p.sum / n, Low: (p.sum - math.Sqrt(p.below)) / n, High: (p.sum + math.Sqrt(p.above)) / n}
}

// Step is a value that differs significantly from those before it.
type Step struct {
	Index  int
	From   summary.Estimate // the mean since the last step
	Sigmas float64
}

// Steps tests each value against the mean of those since the last step, so that slow drift is found as well as jumps.
// A steady series has a step with a chance of at most falseSteps.
func Steps(values []*summary.Estimate) []Step {
	const falseSteps = 0.002
	limit := CriticalZ(falseSteps, len(values)-1)
	var found []Step
	var steady Pool
	for i, e := range values {
		if !Bounded(e) {
			continue
		}
		if steady.count > 0 {
			if z := sigmas(Difference(steady.Mean(), *e)); z > limit {
				found = append(found, Step{i, steady.Mean(), z})
				steady = Pool{}
			}
		}
		steady.Add(*e)
	}
	return found
}
