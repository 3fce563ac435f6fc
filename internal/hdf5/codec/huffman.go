package codec

import "math/bits"

const (
	maxCodeBits = 15
	maxSymbols  = 288
	lookupBits  = 9
)

// A codeword holds its bits in the order in which they are read.
type codeword struct {
	symbol, bits uint16
	length       uint8
}

// huffman is a canonical Huffman code (RFC 1951, 3.2.2).
type huffman struct {
	words  []codeword // the shortest first
	counts [maxCodeBits + 1]int
	lookup [1 << lookupBits]uint16 // 16·symbol + length, or 0 for a longer word
}

// build takes the length of each symbol's word, 0 for none. It reports whether they make a code.
func (h *huffman) build(lengths []uint8) bool {
	h.counts = [maxCodeBits + 1]int{}
	for _, length := range lengths {
		h.counts[length]++
	}
	var place, next [maxCodeBits + 2]int
	for length := 1; length <= maxCodeBits; length++ {
		place[length+1] = place[length] + h.counts[length]
		next[length+1] = (next[length] + h.counts[length]) << 1
	}
	total := place[maxCodeBits+1]
	complete, lone := next[maxCodeBits+1] == 2<<maxCodeBits, total == 1 && h.counts[1] == 1
	if !complete && !lone && total > 0 {
		return false
	}
	if h.words == nil {
		h.words = make([]codeword, maxSymbols)
	}
	h.words = h.words[:total]
	for symbol, length := range lengths {
		if length > 0 {
			h.words[place[length]] = codeword{uint16(symbol), bits.Reverse16(uint16(next[length])) >> (16 - length), length}
			place[length]++
			next[length]++
		}
	}
	// The table for words of up to n bits is two copies of that for n − 1, plus the words of n bits.
	h.lookup[0] = 0
	words := h.words
	for length := 1; length <= lookupBits; length++ {
		copy(h.lookup[1<<(length-1):], h.lookup[:1<<(length-1)])
		for _, w := range words[:h.counts[length]] {
			h.lookup[w.bits] = w.symbol<<4 | uint16(length)
		}
		words = words[h.counts[length]:]
	}
	return true
}

// decode consumes a word, of which all bits must be ready. It returns maxSymbols for bits that are no word.
func (h *huffman) decode(r *bitReader) int {
	if found := h.lookup[r.bits%(1<<lookupBits)]; found != 0 {
		r.take(uint8(found & 15))
		return int(found >> 4)
	}
	ahead := int(bits.Reverse16(uint16(r.bits)))
	for length, first, place := 1, 0, 0; length <= maxCodeBits; length++ {
		count := h.counts[length]
		if rank := ahead>>(16-length) - first; rank < count {
			r.take(uint8(length))
			return int(h.words[place+rank].symbol)
		}
		first, place = (first+count)<<1, place+count
	}
	return maxSymbols
}
