package codec

import "hash/adler32"

// adler is Adler-32: the sum of the bytes plus one, and the sum of those running sums.
func adler(data []byte) uint32 {
	if !useAssembly {
		return adler32.Checksum(data)
	}
	const modulus, vector, maxVectors = 65521, 32, 1024 // the lanes of the weighted sum have 32 bits
	a, b := uint64(1), uint64(0)
	for len(data) >= vector {
		vectors := min(len(data)/vector, maxVectors)
		var lanes adlerLanes
		adlerVectors(&lanes, &data[0], vectors, &descending)
		b += a * uint64(vectors*vector)
		for i := range 4 {
			a += lanes.sum[i]
			b += vector*lanes.earlier[i] + uint64(lanes.weighted[2*i]) + uint64(lanes.weighted[2*i+1])
		}
		a, b, data = a%modulus, b%modulus, data[vectors*vector:]
	}
	for _, value := range data {
		a += uint64(value)
		b += a
	}
	return uint32(b%modulus<<16 | a%modulus)
}

type adlerLanes struct {
	sum      [4]uint64
	earlier  [4]uint64 // the sums as they stood before each vector
	weighted [8]uint32 // each byte times its distance from the end of its vector
}

var descending = [32]byte{32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1}

//go:noescape
func adlerVectors(lanes *adlerLanes, data *byte, vectors int, weights *[32]byte)
