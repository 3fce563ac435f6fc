package codec

// expandLZF decodes an LZF stream and returns its length. A control byte below 32 starts a run of
// that many literals plus one. Any other holds a match's length less two in its top three bits
// (7 means that a byte follows to add to it), and the top five bits of its distance less one.
func expandLZF(dst, src []byte) (int, error) {
	out := 0
	for in := 0; in < len(src); {
		control := int(src[in])
		in++
		if control < 32 {
			length := control + 1
			if in+length > len(src) {
				return 0, errLZF
			}
			if out+length > len(dst) {
				return 0, errSize
			}
			out += copy(dst[out:], src[in:in+length])
			in += length
			continue
		}
		length := control>>5 + 2
		if length == 9 && in < len(src) {
			length += int(src[in])
			in++
		}
		if in >= len(src) {
			return 0, errLZF
		}
		from := out - (control&31)<<8 - int(src[in]) - 1
		in++
		if from < 0 {
			return 0, errLZF
		}
		if out+length > len(dst) {
			return 0, errSize
		}
		out = copyMatch(dst, from, out, length)
	}
	return out, nil
}

// copyMatch repeats earlier output at out, and returns where it ends. A match may overlap its own output.
func copyMatch(dst []byte, from, out, length int) int {
	for end := out + length; out < end; {
		out += copy(dst[out:end], dst[from:out])
	}
	return out
}
