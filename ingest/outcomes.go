package ingest

import (
	"fmt"
	"math"
	"slices"

	"qreplay/internal/shots"
)

// fewestBesideCut is more shots on each side of a clean cut than true preparations leave by chance.
const fewestBesideCut = 8

// checkPrepared catches a controller's own verdicts, saved under a name such as "state" beside integrated shots.
// Taken for preparations they give a fidelity of 1. They show as a straight cut through a crowd of shots,
// where true preparations would mingle.
func (s *signal) checkPrepared() error {
	const probed = 4096
	from := s.table.from
	if from == nil || s.in.Labels != "" || s.samples() > 1 || s.find(stateRole) >= 0 || labelStrength(wordsOf(from.name())) > 1 {
		return nil
	}
	ground, excited := s.firstByState(probed)
	if len(ground) == 0 || len(excited) == 0 {
		return nil
	}
	beside, parted := crowdAtCut(ground, excited)
	switch {
	case !parted:
	case beside < fewestBesideCut:
		s.assume("A straight line parts the states of %s without error. If they are a controller's verdicts and not preparations, the fidelity means nothing.", from.path)
	case s.in.Unlabelled:
		s.table, s.labelsFlag = labelTable{}, ""
		s.notes = slices.DeleteFunc(s.notes, func(note string) bool { return note == fmt.Sprintf(labelsNote, from.path) })
		for i := range s.axes {
			s.axes[i].labelStep = 0
		}
		s.assume("%s is a threshold on the shots, so it is not taken for their preparations.", from.path)
	default:
		return offering(fmt.Errorf("%s is a threshold on %s, as a controller's verdicts are, so it cannot say what was prepared: give the order of the preparations, such as --sequence g,e, or name them with --labels",
			from.path, s.path), []string{"--sequence", "g,e"}, []string{"--sequence", "g...,e..."})
	}
	return nil
}

// firstByState sorts the finite ones among the first integrated shots by their labels, as I + iQ.
func (s *signal) firstByState(count int) (ground, excited []complex128) {
	channels, step := s.firstShots(count), s.longestShotAxis().labelStep
	if len(channels) == 0 {
		return nil, nil
	}
	for i, x := range channels[0] {
		y := 0.0
		if len(channels) > 1 {
			y = channels[1][i]
		}
		switch label := s.table.labels[i*step]; {
		case math.IsNaN(x+y) || math.IsInf(x+y, 0):
		case label == shots.Ground:
			ground = append(ground, complex(x, y))
		case label == shots.Excited:
			excited = append(excited, complex(x, y))
		}
	}
	return ground, excited
}

// crowdAtCut finds the line that parts two sets most widely, if any does. It counts the points that lie within
// a twentieth of the distance between the sets' medians from it, on the side that has fewer.
func crowdAtCut(low, high []complex128) (beside int, parted bool) {
	const steps, refinements, reach = 32, 4, 0.05
	best, widest := 0.0, math.Inf(-1)
	for n, span := 0, math.Pi; n < refinements; n, span = n+1, span/steps {
		for i, centre := -steps, best; i <= steps; i++ {
			angle := centre + span*float64(i)/steps
			if gap := slices.Min(projected(high, angle)) - slices.Max(projected(low, angle)); gap > widest {
				best, widest = angle, gap
			}
		}
	}
	if widest <= 0 {
		return 0, false
	}
	below, above := projected(low, best), projected(high, best)
	slices.Sort(below)
	slices.Sort(above)
	cut, near := above[0]-widest/2, reach*(above[len(above)/2]-below[len(below)/2])
	farBelow, _ := slices.BinarySearch(below, cut-near)
	nearAbove, _ := slices.BinarySearch(above, cut+near)
	return min(len(below)-farBelow, nearAbove), true
}

func projected(points []complex128, angle float64) []float64 {
	sin, cos := math.Sincos(angle)
	along := make([]float64, len(points))
	for i, z := range points {
		along[i] = real(z)*cos + imag(z)*sin
	}
	return along
}
