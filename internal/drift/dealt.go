package drift

import (
	"slices"
	"strings"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Many programs take the preparations in turn, and then sort the shots into a dataset for each by their place in the
// order. After a lost trigger, each dataset then holds the shots of the next. Such streams are called dealt here.

// dealtWindows is the number of windows that are kept of each dealt stream.
const dealtWindows = keptWindows / 4

// DealtFinder looks for slips in streams that hold one preparation each, as if their shots had been taken in turn.
type DealtFinder struct {
	// Streams keeps each stream's shots.
	Streams []*SlipFinder
	labels  []shots.Label
}

// NewDealtFinder is nil unless the streams are equally long, and each holds a preparation of its own.
func NewDealtFinder(streams []shots.Stream, qubit int) *DealtFinder {
	if len(streams) < 2 || streams[0].Shots < leastSlipRows {
		return nil
	}
	d := &DealtFinder{}
	for _, stream := range streams {
		if stream.Shots != streams[0].Shots {
			return nil
		}
		labels := make([]shots.Label, leastSlipRows)
		stream.Labels(labels, 0, qubit)
		if len(slices.Compact(labels)) > 1 || !labels[0].Prepared() || slices.Contains(d.labels, labels[0]) {
			return nil
		}
		d.labels = append(d.labels, labels[0])
		d.Streams = append(d.Streams, &SlipFinder{stream: stream, qubit: qubit, stride: strideFor(stream.Shots, dealtWindows)})
	}
	return d
}

// DealtName stands for dealt streams together, as the dataset of a slip.
func DealtName(streams []shots.Stream) string {
	var names []string
	for _, stream := range streams {
		names = append(names, stream.Name)
	}
	return strings.Join(names, " + ")
}

// Slips gives the rows at which the streams exchange their preparations, or nil.
func (d *DealtFinder) Slips() []summary.Slip {
	if !d.contrastReverses() || !d.labelsHold() {
		return nil
	}
	slips := d.inTurn().Slips()
	for i := range slips {
		slips[i].FirstShot /= len(d.Streams)
		slips[i].LastShot /= len(d.Streams)
	}
	return slips
}

// contrastReverses reports a part of the run in which the first two streams differ the other way round than in the
// parts before. Most runs have none, and are spared the search.
func (d *DealtFinder) contrastReverses() bool {
	const mostParts, leastRows = 64, 32
	first, second := d.Streams[0].points, d.Streams[1].points
	parts := min(mostParts, len(first)/leastRows, len(second)/leastRows)
	var before iq.Point
	for part := range parts {
		contrast := iq.Sub(meanOfPart(second, part, parts), meanOfPart(first, part, parts))
		// A part that holds the slip may have no contrast, so the earlier ones count together.
		if iq.Dot(contrast, before) < 0 {
			return true
		}
		before = iq.Point{before[0] + contrast[0], before[1] + contrast[1]}
	}
	return false
}

// labelsHold reports that each stream keeps its first label to the end, which realigned ones do not.
func (d *DealtFinder) labelsHold() bool {
	window := make([]shots.Label, windowRows)
	for k, kept := range d.Streams {
		for first := 0; first < kept.stream.Shots; first += windowRows {
			labels := window[:min(windowRows, kept.stream.Shots-first)]
			kept.stream.Labels(labels, first, kept.qubit)
			if slices.ContainsFunc(labels, func(l shots.Label) bool { return l != d.labels[k] }) {
				return false
			}
		}
	}
	return true
}

func meanOfPart(points [][2]float32, part, parts int) (mean iq.Point) {
	points = points[len(points)*part/parts : len(points)*(part+1)/parts]
	for _, point := range points {
		mean[0] += float64(point[0])
		mean[1] += float64(point[1])
	}
	return iq.Point{mean[0] / float64(len(points)), mean[1] / float64(len(points))}
}

// inTurn merges the kept shots into the one stream from which they would have been dealt.
func (d *DealtFinder) inTurn() *SlipFinder {
	count, length := len(d.Streams), d.Streams[0].stream.Shots
	merged := &SlipFinder{stream: shots.Stream{Shots: count * length, Labels: func(dst []shots.Label, first, _ int) {
		for i := range dst {
			dst[i] = d.labels[(first+i)%count]
		}
	}}}
	type kept struct {
		row   int
		point [2]float32
	}
	var all []kept
	for k, stream := range d.Streams {
		for i, row := range stream.rows {
			all = append(all, kept{row*count + k, stream.points[i]})
		}
	}
	slices.SortFunc(all, func(a, b kept) int { return a.row - b.row })
	for _, shot := range all {
		merged.rows = append(merged.rows, shot.row)
		merged.points = append(merged.points, shot.point)
	}
	return merged
}

// RealignedDealt is stream k of dealt streams, which after each slip takes the labels of the stream so many later.
func RealignedDealt(streams []shots.Stream, k int, slips []summary.Slip) shots.Stream {
	return relabelled(streams[k], slips, func(dst []shots.Label, first, shift, qubit int) {
		streams[(k+shift)%len(streams)].Labels(dst, first, qubit)
	})
}
