package codec

import "encoding/binary"

const (
	maxStepBits  = 11
	maxStepBytes = 16
)

// A step is what the next few bits of a block say to do: write one or two literals, or a short match.
// One look-up gives both the length and the distance's symbol, and both kinds run the same instructions,
// so the decoder neither waits on a second table nor branches on the kind.
type step struct {
	bits     uint8  // consumed, with the distance's extra bits
	shift    uint8  // where those extra bits start
	length   uint8  // of the output
	aside    uint8  // how far on the literals go: for a match, past its end
	distance uint16 // the least; 0 for what the table does not cover
	mask     uint16 // of the extra bits, or else the literals
}

// literalStep copies from a little way back like a match, though nothing of that is kept.
func literalStep(bits, length uint8, literals uint16) step {
	return step{bits: bits, shift: 63, length: length, distance: 64, mask: literals}
}

type stepTable struct {
	steps [1 << maxStepBits]step
	width uint8 // in bits, of the part in use
}

// build makes a table that is worth its cost for the bytes that remain.
func (t *stepTable) build(literals, distances *huffman, remaining int) {
	t.width = maxStepBits
	for t.width > 9 && remaining < 2<<t.width {
		t.width--
	}
	for i := range 1 << t.width {
		t.steps[i] = step{length: 1}
	}
	for _, first := range within(literals, t.width) {
		if first.symbol < endOfBlock {
			t.addLiteral(first, literals)
		} else if i := int(first.symbol) - firstLength; i >= 0 && i < len(lengthSpans) {
			t.addMatches(first, lengthSpans[i], distances)
		}
	}
}

// within gives the words that have at most so many bits.
func within(h *huffman, bits uint8) []codeword {
	n := 0
	for _, count := range h.counts[1 : bits+1] {
		n += count
	}
	return h.words[:n]
}

func (t *stepTable) addLiteral(first codeword, literals *huffman) {
	t.set(first.bits, first.length, literalStep(first.length, 1, first.symbol))
	for _, second := range within(literals, t.width-first.length) {
		if both := first.length + second.length; second.symbol < endOfBlock {
			t.set(first.bits|second.bits<<first.length, both, literalStep(both, 2, first.symbol|second.symbol<<8))
		}
	}
}

func (t *stepTable) addMatches(first codeword, lengths span, distances *huffman) {
	used := first.length + lengths.extra
	for extra := uint16(0); used < t.width && extra < 1<<lengths.extra && lengths.base+extra <= maxStepBytes; extra++ {
		for _, second := range within(distances, t.width-used) {
			if int(second.symbol) < len(distanceSpans) {
				far, both := distanceSpans[second.symbol], used+second.length
				match := step{both + far.extra, both, uint8(lengths.base + extra), maxStepBytes, far.base, 1<<far.extra - 1}
				t.set(first.bits|extra<<first.length|second.bits<<used, both, match)
			}
		}
	}
}

// set gives a step to every index that starts with the given bits.
func (t *stepTable) set(bits uint16, length uint8, s step) {
	steps := t.steps[:1<<t.width]
	for i, stride := int(bits), 1<<length; i < len(steps); i += stride {
		steps[i] = s
	}
}

// stepReach is the most that a step writes to.
const stepReach = maxStepBytes + 2

// runStepsInGo decodes until it meets what the table does not cover, a match that overlaps its
// own output or starts before the buffer, or the last bytes of a buffer.
func (f *inflater) runStepsInGo() {
	r, dst, out := f.bitReader, f.dst, f.out
	index := uint64(1)<<f.steps.width - 1
	for r.next <= len(r.src)-8 && out <= len(dst)-stepReach {
		r.bits |= binary.LittleEndian.Uint64(r.src[r.next:]) << (r.count & 63)
		r.next, r.count = r.next+int(63-r.count)>>3, r.count|56
		s := &f.steps.steps[r.bits&index]
		distance := int(s.distance) + int(uint16(r.bits>>(s.shift&63))&s.mask)
		if distance < int(s.length) || distance > out {
			break
		}
		*(*[maxStepBytes]byte)(dst[out:]) = [maxStepBytes]byte(dst[out-distance:])
		binary.LittleEndian.PutUint16(dst[out+int(s.aside):], s.mask)
		out, r.bits, r.count = out+int(s.length), r.bits>>(s.bits&63), r.count-uint(s.bits)
	}
	f.bitReader, f.out = r, out
}
