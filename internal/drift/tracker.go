// Package drift finds changes of the readout along a run, and between a calibration and later shots. It sees one
// complex number z for each shot, on which a change of the signal chain acts as z → a·z + b.
// docs/methods.md gives the method and its limits.
package drift

import (
	"math"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

const (
	slots    = 256 // equal stretches of the run
	minShots = 10  // of ground and of excited, in a run and in a row of its report
)

// stretch holds one preparation's shots in a part of the run.
type stretch struct{ right, wrong Sums }

func (s stretch) all() Sums { return s.right.plus(1, s.wrong) }

// track is one preparation's stretches. It holds only those that have shots, since a sweep has thousands of short runs.
type track struct {
	held  []stretch
	index [slots]uint16 // 1 more than the slot's place in held, or 0
}

// at is the stretch of a slot, which it adds if need be.
func (t *track) at(slot int) *stretch {
	if t.index[slot] == 0 {
		t.held = append(t.held, stretch{})
		t.index[slot] = uint16(len(t.held))
	}
	return &t.held[t.index[slot]-1]
}

func (t *track) between(from, to int) (sum stretch) {
	for _, index := range t.index[from:to] {
		if index > 0 {
			s := &t.held[index-1]
			sum.right.merge(&s.right)
			sum.wrong.merge(&s.wrong)
		}
	}
	return sum
}

// part is the i-th of n equal parts of the stretch that the preparation covers. That is the whole run, unless the
// preparations follow each other in one dataset.
func (t *track) part(i, n int) stretch {
	from, to := 0, slots
	for from < to && t.index[from] == 0 {
		from++
	}
	for from < to && t.index[to-1] == 0 {
		to--
	}
	return t.between(from+(to-from)*i/n, from+(to-from)*(i+1)/n)
}

// noise is the covariance of a shot about the mean of its neighbours, so without the drift.
func (t *track) noise(of func(stretch) Sums) iq.Cov {
	parts := max(1, min(slots/4, int(t.between(0, slots).all().Shots)/minShots))
	var scatter iq.Cov
	var freedom float64
	for i := range parts {
		s := of(t.part(i, parts))
		scatter, freedom = scatter.Plus(1, s.scatter()), freedom+max(0, s.Shots-1)
	}
	return scatter.Scaled(1 / max(1, freedom))
}

// Tracker gathers labelled shots in constant memory. It is not safe for concurrent use.
type Tracker struct {
	tracks   []track
	channels int
	length   int
	origin   iq.Point // the first shot: sums about it keep their precision under a large offset
	started  bool
}

// NewTracker takes two or more states. shotsPerState only numbers the report's rows: position 1 is that shot.
func NewTracker(states, channels, shotsPerState int) *Tracker {
	return &Tracker{tracks: make([]track, max(2, states)), channels: channels, length: shotsPerState}
}

// Add counts a shot at a position in [0, 1) along its dataset. It ignores one that is not finite or has no known state.
func (t *Tracker) Add(position float64, prepared int, z iq.Point, wrong bool) {
	i, q := z[0], z[1]
	if t.channels == 1 {
		q = 0
	}
	if prepared < 0 || prepared >= len(t.tracks) || math.IsNaN((i+q)*0) {
		return
	}
	if !t.started {
		t.origin, t.started = iq.Point{i, q}, true
	}
	s := t.tracks[prepared].at(slotAt(position))
	sums := &s.right
	if wrong {
		sums = &s.wrong
	}
	sums.add(i-t.origin[0], q-t.origin[1])
}

// AddRows is Add for some rows of a block that starts at row first of a stream. A shot is wrong unless it is assigned as prepared.
func (t *Tracker) AddRows(prepared int, stream *shots.Stream, first int, rows []int, points [][2]float32, assigned []uint8) {
	var right *Sums // of the slot that ends at the position end
	end := 0.0
	for _, row := range rows {
		position := stream.Position(first + row)
		i, q := float64(points[row][0]), float64(points[row][1])
		if t.channels == 1 {
			q = 0
		}
		wrong := int(assigned[row]) != prepared
		switch {
		case math.IsNaN((i + q) * 0):
		case position < end && !wrong:
			right.add(i-t.origin[0], q-t.origin[1])
		default:
			t.Add(position, prepared, iq.Point{i, q}, wrong)
			right = &t.tracks[prepared].at(slotAt(position)).right
			end = float64(slotAt(position)+1) / slots
		}
	}
}

func slotAt(position float64) int { return max(0, min(slots-1, int(position*slots))) }

// fewest is the number of shots of ground or of excited, whichever has fewer.
func (t *Tracker) fewest() int {
	return int(min(t.tracks[0].between(0, slots).all().Shots, t.tracks[1].between(0, slots).all().Shots))
}
