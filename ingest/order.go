package ingest

import (
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

// decideOrder tells shots from time in matrices, by one decision for all states. Shots come first unless the values say otherwise.
func (r *reading) decideOrder() error {
	const mostProbed = 3
	undecided := slices.DeleteFunc(slices.Clone(r.signals), func(s *signal) bool { return s.undecided == nil })
	if len(undecided) == 0 {
		return nil
	}
	s := undecided[0]
	rows := s.Axes[s.undecided[0]].Length
	columns := s.Axes[s.undecided[1]].Length
	timeFirst, known := s.orderFromCounts(rows, columns)
	if !known {
		if timeFirst, known = orderFromValues(undecided[:min(len(undecided), mostProbed)], rows, columns); !known {
			return r.blame(s, guessing(fmt.Errorf("nothing says which axis of %s runs over shots: give each a role (shot, time, qubit or sweep)", s.Variable),
				s.likelyAxes()...))
		}
	}
	for _, s := range undecided {
		s.order(s.Axes, timeFirst)
	}
	return nil
}

// orderFromValues takes for time the axis along which neighbours resemble each other.
func orderFromValues(signals []*signal, rows, columns int) (timeFirst, known bool) {
	const fewShots = 32
	if columns < fewShots && rows > columns {
		return false, true
	}
	var trendDown, trendAcross, memoryDown, memoryAcross probe.Pattern
	for _, s := range slices.Backward(signals) {
		for p := range s.patches(s.undecided[0], s.undecided[1]) {
			t := p.Transposed()
			trendDown = trendDown.Max(t.Trend(s.cycleLength()))
			trendAcross = trendAcross.Max(p.Trend(s.cycleLength()))
			if trendAcross.Significant() && !trendDown.Significant() && rows > columns {
				return false, true // as expected, and a closer look costs time
			}
			memoryDown = memoryDown.Max(t.Memory(s.cycleLength()))
			memoryAcross = memoryAcross.Max(p.Memory(s.cycleLength()))
		}
	}
	switch {
	case rows < fewShots && rows < columns && !signals[0].hasTimeBase() && !trendAcross.Strong():
		return false, false // perhaps a few sweep points of integrated shots
	case rows > columns && !signals[0].statesKnown():
		return false, true // unknown blocks of one state look like memory, and a calibration refuses records of another length
	case memoryAcross.Outweighs(memoryDown), rows > columns && !trendDown.Significant():
		return false, true
	case memoryDown.Outweighs(memoryAcross):
		return true, !trendAcross.Significant() || rows < columns && trendDown.Significant()
	case trendDown.Significant() && !trendAcross.Significant():
		return true, rows < columns
	}
	return false, rows > columns || !trendDown.Significant() || trendAcross.Outweighs(trendDown)
}

func (s *signal) order(axes []catalog.Axis, timeFirst bool) {
	first, second := names.Shot, names.Time
	if timeFirst {
		first, second = second, first
	}
	axes[s.undecided[0]].Role = first
	axes[s.undecided[1]].Role = second
}

var (
	sampleCountNames = []string{"record_length", "samples_per_record", "samplesPerRecord", "samples_per_shot", "n_samples", "num_samples", "nsamples", "samples"}
	shotCountNames   = []string{"shots", "n_shots", "num_shots", "nshots", "n_records", "repetitions", "n_reps", "reps"}
)

// orderFromCounts uses an attribute that gives the number of samples or of shots.
func (s *signal) orderFromCounts(rows, columns int) (timeFirst, known bool) {
	if shots := s.CountNamed(shotCountNames); rows != columns && (shots == rows || shots == columns) {
		return shots == columns, true
	}
	// "samples" alone is some people's word for shots.
	samples := s.CountNamed(sampleCountNames[:4])
	return samples == rows, rows != columns && (samples == rows || samples == columns)
}
