package report

import (
	"math"

	"qreplay/internal/summary"
)

// criticalZ is the number of standard errors that any of several tests passes by chance with at most the given probability.
func criticalZ(chance float64, tests int) float64 {
	return math.Sqrt2 * math.Erfcinv(chance/float64(max(1, tests)))
}

// bounded reports whether an estimate has a value and both ends of an interval.
func bounded(e *summary.Estimate) bool {
	return known(e) && finite(e.Low) && finite(e.High) && e.High > e.Low
}

// difference is b − a for independent estimates. Each end of its interval combines the ends that push it that way
// (Newcombe's method), so lopsided intervals are respected.
func difference(a, b summary.Estimate) summary.Estimate {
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

// pValue is two-sided, for the hypothesis that the true value is zero.
func pValue(e summary.Estimate) float64 { return math.Erfc(sigmas(e) / math.Sqrt2) }

// turnedNear adds whole turns to an angle, to bring it within half a turn of a reference.
func turnedNear(angle summary.Estimate, reference float64) summary.Estimate {
	turns := 2 * math.Pi * math.Round((reference-angle.Value)/(2*math.Pi))
	return summary.Estimate{Value: angle.Value + turns, Low: angle.Low + turns, High: angle.High + turns}
}

// unwrapped turns each angle to lie near the one before it.
func unwrapped(angles []*summary.Estimate) []*summary.Estimate {
	out := make([]*summary.Estimate, len(angles))
	var last *summary.Estimate
	for i, angle := range angles {
		if !known(angle) {
			continue
		}
		if last != nil {
			angle = new(turnedNear(*angle, last.Value))
		}
		out[i], last = angle, angle
	}
	return out
}

// pool averages independent estimates of one value.
type pool struct {
	count             int
	sum, below, above float64 // the last two are sums of squares of the intervals' sides
}

func (p *pool) add(e summary.Estimate) {
	p.count++
	p.sum += e.Value
	p.below += (e.Value - e.Low) * (e.Value - e.Low)
	p.above += (e.High - e.Value) * (e.High - e.Value)
}

// mean gives each estimate the same weight. Weights from the intervals would bias it, since their widths follow the values.
func (p *pool) mean() summary.Estimate {
	n := float64(p.count)
	return summary.Estimate{Value: p.sum / n, Low: (p.sum - math.Sqrt(p.below)) / n, High: (p.sum + math.Sqrt(p.above)) / n}
}

// step is a value that differs significantly from those before it.
type step struct {
	index  int
	from   summary.Estimate
	sigmas float64
}

// steps tests each value against the mean of those since the last step, so that slow drift is found as well as jumps.
// A steady series has a step with a chance of at most falseSteps.
func steps(values []*summary.Estimate) []step {
	const falseSteps = 0.002
	limit := criticalZ(falseSteps, len(values)-1)
	var found []step
	var steady pool
	for i, e := range values {
		if !bounded(e) {
			continue
		}
		if steady.count > 0 {
			if z := sigmas(difference(steady.mean(), *e)); z > limit {
				found, steady = append(found, step{i, steady.mean(), z}), pool{}
			}
		}
		steady.add(*e)
	}
	return found
}
