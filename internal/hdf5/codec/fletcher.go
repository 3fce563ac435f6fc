package codec

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

func stripChecksum(data []byte) ([]byte, error) {
	if len(data) < 4 {
		return nil, errChecksum
	}
	body, stored := data[:len(data)-4], binary.LittleEndian.Uint32(data[len(data)-4:])
	sum := fletcher32(body)
	// Before 1.6.3, libhdf5 swapped the bytes of each half on little-endian machines.
	if stored != sum && stored != bits.RotateLeft32(bits.ReverseBytes32(sum), 16) {
		return nil, errChecksum
	}
	return body, nil
}

// fletcher32 sums big-endian 16-bit words, and the running sums, in ones' complement.
func fletcher32(data []byte) uint32 {
	const lanes, maxRounds = 0x0000ffff_0000ffff, 256 // so many rounds fit a lane of 32 bits
	var a, b uint64
	for len(data) >= 8 {
		// Word j of four, in round i of n, enters b 4(n − i) − j times.
		rounds := min(len(data)/8, maxRounds)
		var even, odd, running, runningOdd uint64
		for i := range rounds {
			words := binary.BigEndian.Uint64(data[8*i:])
			even, odd = even+words>>16&lanes, odd+words&lanes
			running, runningOdd = running+even, runningOdd+odd
		}
		w0, w1, w2, w3 := even>>32, odd>>32, even&math.MaxUint32, odd&math.MaxUint32
		b += 4*(uint64(rounds)*a+running>>32+running&math.MaxUint32+runningOdd>>32+runningOdd&math.MaxUint32) - w1 - 2*w2 - 3*w3
		a, b, data = fold(a+w0+w1+w2+w3), fold(b), data[8*rounds:]
	}
	for pair := range slices.Chunk(data, 2) {
		var word [2]byte
		copy(word[:], pair)
		a += uint64(binary.BigEndian.Uint16(word[:]))
		b += a
	}
	return uint32(fold(b)<<16 | fold(a))
}

func fold(sum uint64) uint64 {
	for sum > 0xffff {
		sum = sum&0xffff + sum>>16
	}
	return sum
}
