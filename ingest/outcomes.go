package ingest

import (
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

// fewestBesideCut is more shots on each side of a clean cut than true preparations leave by chance.
const fewestBesideCut = 8

// checkPrepared catches a controller's own verdicts, saved under a name such as "state". Taken for preparations they
// give a fidelity near 1.
func (s *signal) checkPrepared() error {
	from := s.table.from
	if from == nil || s.in.Labels != "" || s.find(names.State) >= 0 || names.SaysPrepared(names.Words(from.Name())) {
		return nil
	}
	sign := s.signOfVerdicts()
	switch {
	case sign == "":
		return nil
	case !s.in.Unlabelled:
		return guessing(fmt.Errorf("%s %s, as a controller's verdicts do, so it cannot say what was prepared: give the order of the preparations "+
			"with Selection.Sequence, or name them with Selection.Labels", from.Path, sign), usualOrders()...)
	}
	s.table = labelTable{}
	s.labelsSelector = ""
	s.Notes = slices.DeleteFunc(s.Notes, func(note string) bool { return note == fmt.Sprintf(labelsNote, from.Path) })
	for i := range s.Axes {
		s.Axes[i].LabelStep = 0
	}
	s.Assume("%s %s, so it is not taken for the preparations.", from.Path, sign)
	return nil
}

// signOfVerdicts says how the labels are unlike preparations, or is empty. Verdicts cut straight through a crowd of
// integrated shots, where preparations would mingle. They also follow the order of the preparations, but for their errors.
func (s *signal) signOfVerdicts() string {
	const probed, mostLabels = 4096, 1 << 20
	from := s.table.from
	if s.samples() == 1 {
		if ground, excited := s.firstByState(probed); len(ground) > 0 && len(excited) > 0 {
			beside, parted := probe.CrowdAtCut(ground, excited)
			if parted && beside >= fewestBesideCut {
				return "draws a threshold through " + s.Path
			}
			if parted && names.LabelStrength(names.Words(from.Name())) < 2 {
				s.Assume("A straight line parts the states of %s without error. If they are a controller's verdicts and not preparations, the fidelity means nothing.", from.Path)
			}
		}
	}
	if labels := s.table.labels; len(from.Extents()) == 1 && probe.FlawedOrder(labels[:min(len(labels), mostLabels)]) {
		return "follows a regular order but for scattered errors"
	}
	return ""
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
		case label == Ground:
			ground = append(ground, complex(x, y))
		case label == Excited:
			excited = append(excited, complex(x, y))
		}
	}
	return ground, excited
}
