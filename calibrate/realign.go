package calibrate

import (
	"context"
	"fmt"
	"slices"

	"qreplay/internal/drift"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// withSlipsRealigned analyses a line whose shots slip against their labels again, with the labels moved.
// That gives the outcomes where it was asked for, and otherwise shows what it would gain. It returns the line that the outcomes are of.
//
// The score stays honest: a slip must explain a long run of shots, and those among which it lies are left out.
func (l line) withSlipsRealigned(ctx context.Context, outcomes []outcome) (line, []outcome, error) {
	slipped := slices.IndexFunc(outcomes, func(o outcome) bool { return o.result.Alignment != nil })
	if slipped < 0 {
		return l, outcomes, nil
	}
	// The qubits of a line share their shots, and so their slips.
	slips := outcomes[slipped].result.Alignment.Slips
	moved := l
	moved.source = realignedSource(l.source, slips)
	l.repeat()
	realigned, err := moved.fitAndScore(ctx)
	if err != nil {
		return l, nil, err
	}
	if !l.realign {
		for q := range outcomes {
			adviseRealigning(&outcomes[q].result, leadingFidelity(realigned[q].result))
		}
		return l, outcomes, nil
	}
	unsure := 0
	for _, slip := range slips {
		unsure += slip.LastShot + 1 - slip.FirstShot
	}
	for q := range realigned {
		result := &realigned[q].result
		result.Alignment = &summary.Alignment{Slips: slips, Realigned: true}
		result.Warn(summary.SequenceSlip, "%s. The labels were realigned, and the %s at the slips were left out.", replay.DescribeSlips(slips), text.Counted(unsure, "shot"))
	}
	return moved, realigned, nil
}

func adviseRealigning(result *summary.Result, fidelity float64) {
	for i, warning := range result.Warnings {
		if warning.Code == summary.SequenceSlip {
			result.Warnings[i].Message += fmt.Sprintf(" --realign moves the labels, which gives F = %.1f%%.", 100*fidelity)
		}
	}
}

// realignedSource moves the labels of a source, and those of its neighbours, whose streams match it row for row.
func realignedSource(source shots.Source, slips []summary.Slip) shots.Source {
	own := source.Streams
	realign := func(streams []shots.Stream) []shots.Stream {
		moved := slices.Clone(streams)
		for i, stream := range streams {
			if len(own) > 1 && slips[0].Dataset == drift.DealtName(own) {
				moved[i] = drift.RealignedDealt(streams, i, slips)
				continue
			}
			ofStream := slices.DeleteFunc(slices.Clone(slips), func(s summary.Slip) bool { return s.Dataset != own[i].Name })
			moved[i] = drift.Realigned(stream, ofStream)
		}
		return moved
	}
	source.Streams = realign(own)
	source.Neighbours = slices.Clone(source.Neighbours)
	for k := range source.Neighbours {
		source.Neighbours[k].Streams = realign(source.Neighbours[k].Streams)
	}
	return source
}
