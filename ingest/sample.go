package ingest

import (
	"math"
	"slices"

	"qreplay/ingest/internal/probe"
	"qreplay/internal/shots"
)

// A sample is a few of a readout's shots in physical units, for testing a reading.
type sample struct {
	ground, excited probe.Shots
	channels        int
}

const (
	sampledShots  = 4096    // of a readout
	sampledValues = 1 << 20 // in all of them
	// mostSampledBytes bounds what is decoded for a sample, where chunks hold far more than its shots.
	mostSampledBytes = 64 << 20
)

// sampleOf reads the start and the end of each half of each stream. It leaves out what cannot be read, or would take long:
// the tests are then undecided, and a later pass reports the fault.
func sampleOf(r *Readout) sample {
	const stretches = 4
	s := sample{channels: r.Format.Channels}
	count := wholeRounds(min(sampledShots, sampledValues/r.Format.Values()) / (stretches * len(r.Streams)))
	for _, stream := range r.Streams {
		if stream.Shots <= stretches*count {
			s.add(r, stream, 0, stream.Shots)
			continue
		}
		half := wholeRounds(stream.Shots / 2)
		for _, first := range []int{0, half - count, half, wholeRounds(stream.Shots - count)} {
			s.add(r, stream, first, count)
		}
	}
	return s
}

// wholeRounds rounds a count of shots down, so that any short order of states keeps its step across the sample.
func wholeRounds(count int) int {
	if count < everyShortPeriod {
		return count
	}
	return count - count%everyShortPeriod
}

func (s *sample) add(r *Readout, stream *Stream, first, count int) {
	if count == 0 || stream.view.Cost(count) > mostSampledBytes {
		return
	}
	data, err := stream.view.NewReader(count).Read(first, count)
	if err != nil {
		return
	}
	values := make([]float64, count*r.Format.Values())
	shots.Decode(values, data, r.Format.Type)
	labels := make([]Label, count)
	stream.Labels(labels, first, 0)
	for i, label := range labels {
		shot := values[i*r.Format.Values():][:r.Format.Values()]
		switch {
		case slices.ContainsFunc(shot, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }):
		case label == Ground:
			s.ground = append(s.ground, shot)
		case label == Excited:
			s.excited = append(s.excited, shot)
		}
	}
}

// start is the first quarter of the sample.
func (s sample) start() sample {
	return sample{s.ground[:len(s.ground)/4], s.excited[:len(s.excited)/4], s.channels}
}

func (s sample) contrast() probe.Contrast { return probe.Compare(s.ground, s.excited) }

// resembles reports that neither state differs from the other sample's by a good share of the states' separation.
func (s sample) resembles(other sample) bool {
	const share = 0.1
	own := s.contrast()
	if own.Shots == 0 || other.contrast().Shots == 0 || len(s.ground[0]) != len(other.ground[0]) {
		return false
	}
	differs := func(c probe.Contrast) bool { return c.Significant() && c.Separation > share*own.Separation }
	return !differs(probe.Compare(s.ground, other.ground)) && !differs(probe.Compare(s.excited, other.excited))
}

// samples gives those of the reading's first and last readouts, which may be one. It is nil if the reading has none.
func (r *reading) samples() []sample {
	readouts, err := r.readouts()
	if err != nil {
		return nil
	}
	if len(readouts) == 1 {
		return []sample{sampleOf(readouts[0])}
	}
	return []sample{sampleOf(readouts[0]), sampleOf(readouts[len(readouts)-1])}
}
