package codec

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/adler32"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	other "github.com/klauspost/compress/zlib"
)

func deflate(data []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := zlib.NewWriterLevel(&packed, level)
	_, _ = w.Write(data)
	_ = w.Close()
	return packed.Bytes()
}

// noise is int16 Gaussian noise.
func noise(random *rand.Rand, size int, sigma float64) []byte {
	data := make([]byte, 0, size+1)
	for len(data) < size {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(sigma*random.NormFloat64())))
	}
	return data[:size]
}

// mixed has noise, runs, repeats at all distances, and bytes so rare that their words are the longest.
func mixed(random *rand.Rand, size int) []byte {
	var data []byte
	for len(data) < size {
		n := 1 + random.IntN(1<<random.IntN(15))
		switch kind := random.IntN(4); {
		case kind == 0 && len(data) > 0:
			from := len(data) - 1 - random.IntN(min(len(data), 1<<random.IntN(16)))
			for i := range n {
				data = append(data, data[from+i])
			}
		case kind == 1:
			for range n {
				data = append(data, byte(random.ExpFloat64()*1.5))
			}
		default:
			data = append(data, shuffle(noise(random, n, float64(int(1)<<random.IntN(14))), 2)...)
		}
	}
	return data[:size]
}

// eachPath runs f with and without assembly.
func eachPath(f func()) {
	defer func(old bool) { useAssembly = old }(useAssembly)
	f()
	useAssembly = false
	f()
}

// inflateGuarded decodes into a buffer of the given size, and fails if a byte beside it changes.
func inflateGuarded(t *testing.T, f *inflater, packed []byte, size int) ([]byte, error) {
	t.Helper()
	guard := bytes.Repeat([]byte{0xa5}, 64)
	buffer := slices.Concat(guard, make([]byte, size), guard)
	n, err := f.inflate(buffer[64:64+size], packed)
	if !bytes.HasPrefix(buffer, guard) || !bytes.HasSuffix(buffer, guard) {
		t.Fatal("wrote outside the buffer")
	}
	return buffer[64 : 64+n], err
}

func TestInflateUndoesTwoCompressors(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	f := new(inflater)
	for round := range 300 {
		data, level := mixed(random, random.IntN(1<<random.IntN(19))), random.IntN(12)-2
		packed := deflate(data, level)
		if round%2 == 0 {
			var buffer bytes.Buffer
			w, _ := other.NewWriterLevel(&buffer, level)
			for part := range slices.Chunk(data, 1+len(data)/3) {
				_, _ = w.Write(part)
				_ = w.Flush()
			}
			_ = w.Close()
			packed = buffer.Bytes()
		}
		eachPath(func() {
			if got, err := inflateGuarded(t, f, packed, len(data)+round%3*20); err != nil || !bytes.Equal(got, data) {
				t.Fatalf("round %d: %d bytes at level %d came back as %d, %v", round, len(data), level, len(got), err)
			}
			if _, err := inflateGuarded(t, f, packed, random.IntN(max(1, len(data)))); err == nil && len(data) > 0 {
				t.Fatalf("round %d: fitted a short buffer", round)
			}
			if _, err := inflateGuarded(t, f, packed[:random.IntN(len(packed))], len(data)); err == nil {
				t.Fatalf("round %d: took a truncated stream", round)
			}
		})
	}
}

// FuzzInflate checks that we accept what the standard library does, and nothing else. The checksum is
// made right first, or it would hide any difference.
func FuzzInflate(f *testing.F) {
	random := rand.New(rand.NewPCG(2, 1))
	for level := -2; level <= 9; level++ {
		packed := deflate(mixed(random, 3<<(level+2)%1500), level)
		f.Add(packed[2 : len(packed)-4])
	}
	decoder := new(inflater)
	f.Fuzz(func(t *testing.T, body []byte) {
		const limit = 1 << 15
		packed := slices.Concat([]byte{0x78, 0x9c}, body, make([]byte, 4))
		source := bytes.NewReader(packed)
		standard := func() ([]byte, error) {
			source.Reset(packed)
			r, _ := zlib.NewReader(source)
			return io.ReadAll(io.LimitReader(r, limit+1))
		}
		want, wantErr := standard()
		if end := len(packed) - source.Len(); end >= 6 && wantErr != nil {
			binary.BigEndian.PutUint32(packed[end-4:], adler32.Checksum(want))
			want, wantErr = standard()
		}
		eachPath(func() {
			got, err := inflateGuarded(t, decoder, packed, limit)
			if valid := wantErr == nil && len(want) <= limit; valid != (err == nil) || valid && !bytes.Equal(got, want) {
				t.Fatalf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
			}
		})
	})
}

func TestAdler(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for _, size := range []int{0, 1, 31, 32, 33, 5552, 32768, 32769, 1 << 20} {
		for _, data := range [][]byte{noise(random, size, 9000), bytes.Repeat([]byte{255}, size)} {
			if got, want := adler(data), adler32.Checksum(data); got != want {
				t.Errorf("%d bytes: got %x, want %x", size, got, want)
			}
		}
	}
}
