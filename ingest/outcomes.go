package ingest

import (
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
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
	if from == nil || s.in.Labels != "" || s.samples() > 1 || s.find(names.State) >= 0 || names.LabelStrength(names.Words(from.Name())) > 1 {
		return nil
	}
	ground, excited := s.firstByState(probed)
	if len(ground) == 0 || len(excited) == 0 {
		return nil
	}
	beside, parted := probe.CrowdAtCut(ground, excited)
	switch {
	case !parted:
	case beside < fewestBesideCut:
		s.Assume("A straight line parts the states of %s without error. If they are a controller's verdicts and not preparations, the fidelity means nothing.", from.Path)
	case s.in.Unlabelled:
		s.table = labelTable{}
		s.labelsFlag = ""
		s.Notes = slices.DeleteFunc(s.Notes, func(note string) bool { return note == fmt.Sprintf(labelsNote, from.Path) })
		for i := range s.Axes {
			s.Axes[i].LabelStep = 0
		}
		s.Assume("%s is a threshold on the shots, so it is not taken for their preparations.", from.Path)
	default:
		return offering(fmt.Errorf("%s is a threshold on %s, as a controller's verdicts are, so it cannot say what was prepared: give the order of the preparations, such as --sequence g,e, or name them with --labels",
			from.Path, s.Path), []string{"--sequence", "g,e"}, []string{"--sequence", "g...,e..."})
	}
	return nil
}

// firstByState sorts the finite ones among the first integrated shots by their labels, as I + iQ.
func (s *signal) firstByState(count int) (ground, excited []complex128) {
	channels := s.firstShots(count)
	step := s.longestShotAxis().LabelStep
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
