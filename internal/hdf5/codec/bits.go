package codec

import "encoding/binary"

// A bitReader reads from the lowest bit of each byte up. Past the end it reads zeros.
type bitReader struct {
	src   []byte
	next  int    // the first byte that count does not cover
	bits  uint64 // those above count are zero, or what follows
	count uint
}

// refill makes at least 56 bits ready.
func (r *bitReader) refill() {
	if r.next+8 <= len(r.src) {
		r.bits |= binary.LittleEndian.Uint64(r.src[r.next:]) << (r.count & 63)
		r.next += int(63-r.count) >> 3
		r.count |= 56
		return
	}
	for ; r.count < 56; r.count, r.next = r.count+8, r.next+1 {
		if r.next < len(r.src) {
			r.bits |= uint64(r.src[r.next]) << r.count
		}
	}
}

// take consumes n of the bits that are ready.
func (r *bitReader) take(n uint8) int {
	value := r.bits & (1<<(n&63) - 1)
	r.bits >>= n & 63
	r.count -= uint(n)
	return int(value)
}

func (r *bitReader) overrun() bool { return r.next-int(r.count/8) > len(r.src) }

// bytes skips to the next byte and consumes n whole ones. It returns nil if there are too few.
func (r *bitReader) bytes(n int) []byte {
	start := r.next - int(r.count/8)
	if start+n > len(r.src) {
		return nil
	}
	r.next, r.bits, r.count = start+n, 0, 0
	return r.src[start:r.next]
}
