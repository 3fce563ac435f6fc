package replay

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
