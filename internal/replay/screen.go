package replay

import (
	"math"
	"math/bits"

	"qreplay/internal/shots"
)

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

// goldenRatio is 2⁶⁴/φ. Multiplying by it spreads a number over all bits.
const goldenRatio = 0x9e3779b97f4a7c15

// Fingerprint mixes numbers that each depend on the whole of a shot. It is never 0.
func Fingerprint(a, b, c, d float32) uint64 {
	pair := func(high, low float32) uint64 {
		return uint64(math.Float32bits(high))<<32 | uint64(math.Float32bits(low))
	}
	return (pair(a, b)*goldenRatio+pair(c, d))<<1 | 1
}

// RememberedShots is how many recent shots a new one is compared with: a digitizer that hands over a stale buffer
// repeats a shot of the previous transfer, which may be thousands of shots back.
const RememberedShots = 1 << 15

// copyBits is the room for a count of copies beside a fingerprint.
const copyBits = 8

// Repeats remembers the fingerprints of recent shots.
type Repeats struct {
	// seen holds a hash, less the leading bits that its place implies, and then how often it has been repeated.
	seen   []uint64
	shift  int // from a hash to its place
	chance uint8
}

// NewRepeats is nil unless the detector drops repeated shots.
func NewRepeats(info Info, source shots.Source) *Repeats {
	const slotsPerShot = 8 // so that few shots of a short run push each other out
	if !info.DropsRepeats {
		return nil
	}
	width := max(copyBits, bits.Len64(uint64(min(RememberedShots-1, slotsPerShot*source.Bytes()/int64(source.Format.Bytes())))))
	return &Repeats{seen: make([]uint64, 1<<width), shift: 64 - width, chance: info.ChanceRepeats}
}

// Seen records a fingerprint, and reports whether it has come more often than chance explains.
func (r *Repeats) Seen(fingerprint uint64) bool {
	hash := fingerprint * goldenRatio
	entry := &r.seen[hash>>(r.shift&63)]
	switch {
	case (*entry^hash<<copyBits)>>copyBits != 0:
		*entry = hash << copyBits
	case uint8(*entry) == r.chance:
		return true
	default:
		*entry++
	}
	return false
}
