package codec

// unshuffleVectors does sixteen elements at a time with SSE2, which every amd64 processor has,
// and returns how many of the count it did.
func unshuffleVectors(dst, src []byte, size, count int) int {
	groups := count / 16
	if groups == 0 {
		return 0
	}
	_ = dst[count*size-1]
	switch {
	case size == 2:
		interleave2(&dst[0], &src[0], count, groups)
	case size%4 == 0:
		// A tile at a time, so that the passes over a wide element find it in the cache.
		const tile = 64
		for group := 0; group < groups; group += tile {
			for plane := 0; plane < size; plane += 4 {
				interleave4(&dst[16*group*size+plane], &src[plane*count+16*group], count, min(tile, groups-group), size)
			}
		}
	default:
		return 0
	}
	return 16 * groups
}

// interleave2 merges two planes that lie stride bytes apart.
//
//go:noescape
func interleave2(dst, src *byte, stride, groups int)

// interleave4 merges four planes that lie stride bytes apart into words that lie size bytes apart.
//
//go:noescape
func interleave4(dst, src *byte, stride, groups, size int)
