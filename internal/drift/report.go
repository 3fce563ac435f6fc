package drift

import (
	"math"
	"math/cmplx"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// Report tests for drift and describes the run in at most rows segments. It is nil with too few shots.
func (t *Tracker) Report(rows int) *summary.Drift {
	if t.fewest() < minShots {
		return nil
	}
	report := &summary.Drift{PValue: t.pValue()}
	report.Significant = report.PValue < falseAlarms

	levels := t.levels(32)
	s := survey{whole: t.average(&levels), noise: [2]iq.Cov{t.tracks[0].noise(stretch.all), t.tracks[1].noise(stretch.all)}}
	s.sigma = t.sigma(s.whole.separation)
	rows = min(rows, slots/4, t.fewest()/minShots)
	for row := range rows {
		ground, excited := t.tracks[0].part(row, rows), t.tracks[1].part(row, rows)
		if ground.all().Shots > 0 && excited.all().Shots > 0 {
			segment := s.segment(ground, excited, t.channels)
			segment.Shot = t.length * (2*row + 1) / (2 * rows)
			report.Segments = append(report.Segments, segment)
		}
	}
	unwrap(report.Segments)
	return report
}

// sigma is a blob's width along the readout axis. Between distant blobs, wrong shots belong to the other one and would
// swell it. Between close ones they are the blob's own tail.
func (t *Tracker) sigma(separation complex128) float64 {
	axis := direction(cmplx.Phase(separation))
	width := func(of func(stretch) Sums) float64 {
		return math.Sqrt(max(0, min(t.tracks[0].noise(of).Form(axis), t.tracks[1].noise(of).Form(axis))))
	}
	if right := width(func(s stretch) Sums { return s.right }); right > 0 && cmplx.Abs(separation) > 4*right {
		return right
	}
	return width(stretch.all)
}

// survey is what the segments are measured against.
type survey struct {
	whole level
	noise [2]iq.Cov
	sigma float64
}

func (s *survey) segment(ground, excited stretch, channels int) summary.DriftSegment {
	g, e := ground.all(), excited.all()
	separation, middle := toComplex(iq.Sub(e.mean(), g.mean())), (toComplex(g.mean())+toComplex(e.mean()))/2
	doubt := s.noise[0].Scaled(1/g.Shots).Plus(1/e.Shots, s.noise[1])
	stdErr := func(angle float64) float64 { return math.Sqrt(max(0, doubt.Form(direction(angle)))) }
	size, angle := cmplx.Polar(separation)
	wholeSize, wholeAngle := cmplx.Polar(s.whole.separation)

	segment := summary.DriftSegment{Error: errorSum(ground, excited)}
	offset := real((middle - s.whole.middle) * cmplx.Rect(1, -wholeAngle))
	segment.Offset = ratio(offset, stdErr(wholeAngle)/2, s.sigma)
	if phaseErr := stdErr(angle+math.Pi/2) / size; channels == 2 && phaseErr < 0.5 {
		phase := summary.Normal(nearest(angle-wholeAngle, 0), phaseErr)
		// Noise across the separation lengthens it.
		segment.Phase, segment.Gain = &phase, ratio(size*math.Sqrt(1-phaseErr*phaseErr), stdErr(angle), wholeSize)
	} else {
		segment.Gain = ratio(size*math.Cos(angle-wholeAngle), stdErr(wholeAngle), wholeSize)
	}
	return segment
}

// ratio is an estimate in a unit, and unknown if the unit is 0.
func ratio(value, stdErr, unit float64) summary.Estimate {
	if unit == 0 {
		unit = math.NaN()
	}
	return summary.Normal(value/unit, stdErr/unit)
}

// errorSum is 1 − F, with Newcombe's combination of the two Wilson intervals.
func errorSum(ground, excited stretch) summary.Estimate {
	g := summary.Share(int(ground.wrong.Shots), int(ground.all().Shots))
	e := summary.Share(int(excited.wrong.Shots), int(excited.all().Shots))
	sum := g.Value + e.Value
	return summary.Estimate{
		Value: sum,
		Low:   sum - math.Hypot(g.Value-g.Low, e.Value-e.Low),
		High:  sum + math.Hypot(g.High-g.Value, e.High-e.Value),
	}
}

// unwrap makes the phases continuous, about a mean within half a turn of 0.
func unwrap(segments []summary.DriftSegment) {
	var phases []*summary.Estimate
	var last, sum float64
	move := func(phase *summary.Estimate, by float64) {
		*phase = summary.Estimate{Value: phase.Value + by, Low: phase.Low + by, High: phase.High + by}
	}
	for _, s := range segments {
		if s.Phase != nil {
			move(s.Phase, nearest(s.Phase.Value, last)-s.Phase.Value)
			phases, last, sum = append(phases, s.Phase), s.Phase.Value, sum+s.Phase.Value
		}
	}
	for _, phase := range phases {
		move(phase, -2*math.Pi*math.Round(sum/float64(len(phases))/(2*math.Pi)))
	}
}
