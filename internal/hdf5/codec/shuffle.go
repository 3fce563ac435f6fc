package codec

// unshuffle interleaves size planes of bytes into elements. Bytes past the last whole element are not shuffled.
func unshuffle(dst, src []byte, size int) {
	count := len(src) / size
	done := unshuffleVectors(dst, src, size, count)
	for plane := range size {
		at := done*size + plane
		for _, b := range src[plane*count+done : (plane+1)*count] {
			dst[at] = b
			at += size
		}
	}
	copy(dst[count*size:], src[count*size:])
}
