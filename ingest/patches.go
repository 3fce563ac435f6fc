package ingest

import (
	"cmp"
	"iter"
	"slices"

	"qreplay/ingest/internal/probe"
)

// patches reads squares of two axes from their starts and their middles, as they are asked for.
func (s *signal) patches(rows, columns int) iter.Seq[probe.Patch] {
	return func(yield func(probe.Patch) bool) {
		outer, inner := s.Axes[rows], s.Axes[columns]
		var tops, lefts []int
		tops, outer.Length = s.stretches(outer.Length)
		lefts, inner.Length = s.stretches(inner.Length)
		for _, top := range tops {
			for _, left := range lefts {
				moved := *s
				moved.Variable = s.Clone()
				for k, c := range moved.Channels {
					moved.Channels[k] = c.Moved(outer.Axis, top).Moved(inner.Axis, left)
				}
				values, channels := moved.corner(outer, inner)
				for _, own := range probe.Deinterleaved(values, channels) {
					if probe.Clip(own); !yield(slices.Collect(slices.Chunk(own, inner.Length))) {
						return
					}
				}
			}
		}
	}
}

// stretches picks parts of an axis to look at. If it runs over shots, none spans two of a sequence's long blocks.
func (s *signal) stretches(length int) (starts []int, count int) {
	const side, longBlock = 160, 16
	if steps := s.in.Sequence.steps; len(steps) > 1 {
		if block := cmp.Or(steps[0].count, length/len(steps)); block >= longBlock && block < length {
			return []int{0, block}, min(side, block, length-block)
		}
	}
	if length < 2*side {
		return []int{0}, min(side, length)
	}
	return []int{0, length / 2}, side
}
