package replay

import (
	"math"

	"qreplay/internal/shots"
)

// rails looks for saturation. Noise thins out toward its extremes, whereas a rail piles shots up on one value,
// whatever the digitizer's bit depth and whatever scale was applied afterwards.
type rails struct{ low, high extreme }

// extreme tracks the two highest distinct values and how often each came.
type extreme struct {
	top, next       float32
	atTop, atSecond int
}

func (s *extreme) add(v float32) {
	if v >= s.next || s.atSecond == 0 {
		s.addHigh(v)
	}
}

func (s *extreme) addHigh(v float32) {
	switch {
	case s.atTop == 0 || v > s.top:
		*s = extreme{v, s.top, 1, s.atTop}
	case v == s.top:
		s.atTop++
	case s.atSecond == 0 || v > s.next:
		s.next, s.atSecond = v, 1
	default:
		s.atSecond++
	}
}

func (s *extreme) clipped(atLimit bool) int {
	if s.atTop >= 8 && s.atTop > 4*s.atSecond || atLimit && s.atTop >= 3 {
		return s.atTop
	}
	return 0
}

// add takes some rows of the shots' extreme values.
func (r *rails) add(lows, highs []float32, rows []int) {
	for _, i := range rows {
		r.low.add(-lows[i])
		r.high.add(highs[i])
	}
}

// clipped counts the shots at the rail that is hit most, and gives its value. The count is 0 without saturation.
func (r *rails) clipped(stored shots.Type) (count int, rail float64) {
	floor, ceiling := math.Inf(-1), math.Inf(1)
	if stored.Integer() {
		floor, ceiling = [...]float64{-128, 0, -32768, 0}[stored], [...]float64{127, 255, 32752, 65520}[stored]
	}
	// Zero in an unsigned type is also the natural floor of a count.
	below := r.low.clipped(floor < 0 && float64(-r.low.top) <= floor)
	above := r.high.clipped(float64(r.high.top) >= ceiling)
	if below > above {
		return below, float64(-r.low.top)
	}
	return above, float64(r.high.top)
}
