package features

import (
	"math"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
)

// Screen holds the limits that a genuine shot keeps to.
type Screen struct {
	// Low and High bound the stored values.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Energy bounds the sum of the squared features.
	Energy float64 `json:"energy"`
	// Analogue is set where values take many levels. Only then can a constant or repeated shot not be chance.
	Analogue bool `json:"analogue"`
	// DropFlat drops a shot whose values are all equal; DropZero only one whose values are all zero.
	DropFlat    bool `json:"drop_flat"`
	DropZero    bool `json:"drop_zero"`
	DropRepeats bool `json:"drop_repeats"`
	// ChanceRepeats is how many copies of a shot are kept all the same, since chance can explain them.
	ChanceRepeats uint8 `json:"chance_repeats,omitempty"`
}

// CheckAll screens a tile's shots by their extreme values and the energy of their features. It reports whether all are good.
func (s *Screen) CheckAll(statuses []replay.Status, extremes *simd.Extremes, energy *simd.Row) (allGood bool) {
	lowest, highest, mostEnergy := float32(s.Low), float32(s.High), s.Energy
	allGood = true
	for l := range statuses[:min(len(statuses), simd.Lanes)] {
		low, high := extremes.Low[l], extremes.High[l]
		statuses[l] = replay.Good
		if !(low < high && low >= lowest && high <= highest && float64(energy[l]) <= mostEnergy) {
			statuses[l] = s.fault(low, high, energy[l])
			allGood = allGood && statuses[l] == replay.Good
		}
	}
	return allGood
}

func (s *Screen) fault(low, high, energy float32) replay.Status {
	switch {
	case math.IsNaN(float64(energy)) || math.IsInf(float64(high), 0) || math.IsInf(float64(low), 0):
		return replay.NotFinite
	case s.blank(float64(low), float64(high)):
		return replay.Blank
	case low < float32(s.Low) || high > float32(s.High) || float64(energy) > s.Energy:
		return replay.Outlier
	}
	return replay.Good
}

func (s *Screen) blank(low, high float64) bool {
	return low == high && (s.DropFlat || s.DropZero && low == 0)
}
