package codec

import (
	"bytes"
	"testing"
)

// expandByBytes reads LZF a byte at a time.
func expandByBytes(src []byte) (out []byte, ok bool) {
	ok = true
	next := func() (b int) {
		if ok = ok && len(src) > 0; ok {
			b, src = int(src[0]), src[1:]
		}
		return b
	}
	for ok && len(src) > 0 {
		control := next()
		if control>>5 == 0 {
			for range control + 1 {
				out = append(out, byte(next()))
			}
			continue
		}
		length := control >> 5
		if length == 7 {
			length += next()
		}
		distance := 1 + control%32*256 + next()
		ok = ok && distance <= len(out)
		for i := 0; ok && i < length+2; i++ {
			out = append(out, out[len(out)-distance])
		}
	}
	return out, ok
}

// Streams that h5py wrote are read in the tests of package array.
func FuzzLZF(f *testing.F) {
	f.Add([]byte("\x02abc\x20\x02\xe0\xff\x00"), uint16(270))
	f.Add([]byte("\x02abc\x20\x02\xe0\xff\x00"), uint16(269))
	f.Add([]byte("\x00a\x20\x01"), uint16(9))
	f.Add([]byte("\x00a\xe0\x00"), uint16(99))
	f.Add([]byte("\x05abc"), uint16(9))
	f.Fuzz(func(t *testing.T, src []byte, size uint16) {
		want, ok := expandByBytes(src)
		dst := make([]byte, size)
		n, err := expandLZF(dst, src)
		if ok = ok && len(want) <= len(dst); ok != (err == nil) || ok && !bytes.Equal(dst[:n], want) {
			t.Fatalf("got %q and %v, want %q and %v", dst[:n], err, want, ok)
		}
	})
}
