package features

import "math"

// Status says whether a shot is used, and if not, why.
type Status uint8

// The outcomes of screening.
const (
	Good Status = iota
	NotFinite
	Blank
	Repeated
	Outlier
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
}

// Check screens a shot by its extreme values and the energy of its features.
func (s *Screen) Check(low, high, energy float32) Status {
	if low < high && low >= float32(s.Low) && high <= float32(s.High) && float64(energy) <= s.Energy {
		return Good
	}
	return s.fault(low, high, energy)
}

func (s *Screen) fault(low, high, energy float32) Status {
	switch {
	case math.IsNaN(float64(energy)) || math.IsInf(float64(high), 0) || math.IsInf(float64(low), 0):
		return NotFinite
	case s.blank(float64(low), float64(high)):
		return Blank
	case low < float32(s.Low) || high > float32(s.High) || float64(energy) > s.Energy:
		return Outlier
	}
	return Good
}

func (s *Screen) blank(low, high float64) bool {
	return low == high && (s.DropFlat || s.DropZero && low == 0)
}

// Fingerprint mixes numbers that each depend on the whole of a shot. It is never 0.
func Fingerprint(a, b, c, d float32) uint64 {
	pair := func(high, low float32) uint64 {
		return uint64(math.Float32bits(high))<<32 | uint64(math.Float32bits(low))
	}
	return (pair(a, b)*0x9e3779b97f4a7c15+pair(c, d))<<1 | 1
}

// Repeats remembers the fingerprints of recent shots: a digitizer that hands over a stale buffer
// repeats a shot of the previous transfer, which may be thousands of shots back.
type Repeats struct{ seen [1 << 15]uint64 }

// Seen records a fingerprint and reports whether it was there already.
func (r *Repeats) Seen(fingerprint uint64) bool {
	slot := &r.seen[fingerprint*0x9e3779b97f4a7c15>>49]
	seen := *slot == fingerprint
	*slot = fingerprint
	return seen
}
