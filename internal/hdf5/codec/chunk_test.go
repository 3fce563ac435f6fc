package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func shuffle(data []byte, size int) []byte {
	out, count := slices.Clone(data), len(data)/size
	for i := range count * size {
		out[i%size*count+i/size] = data[i]
	}
	return out
}

// withChecksum appends fletcher32 by its definition, in which a sum that is not zero is never written as zero.
func withChecksum(data []byte) []byte {
	var a, b uint32
	for word := range slices.Chunk(data, 2) {
		if a += uint32(binary.BigEndian.Uint16(append(word, 0))); a > 65535 {
			a -= 65535
		}
		if b += a; b > 65535 {
			b -= 65535
		}
	}
	return binary.LittleEndian.AppendUint32(slices.Clone(data), b<<16|a)
}

func encode(data []byte, p Pipeline, skipped uint32) []byte {
	for i, filter := range p.Filters {
		switch {
		case skipped>>i&1 != 0:
		case filter == Shuffle:
			data = shuffle(data, p.ElementSize)
		case filter == Gzip:
			data = deflate(data, 4)
		case filter == Fletcher32:
			data = withChecksum(data)
		case filter == LZF:
			var literals []byte
			for run := range slices.Chunk(data, 32) {
				literals = append(append(literals, byte(len(run)-1)), run...)
			}
			data = literals
		}
	}
	return data
}

func TestFiltersInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	var d Decoder
	for range 1000 {
		p := Pipeline{Filters: []int{Gzip, Shuffle, Fletcher32, LZF}, ElementSize: 1 + random.IntN(16)}
		random.Shuffle(4, func(i, j int) { p.Filters[i], p.Filters[j] = p.Filters[j], p.Filters[i] })
		p.Filters = p.Filters[:random.IntN(5)]
		data, skipped := mixed(random, p.ElementSize*(1+random.IntN(1<<random.IntN(12)))), random.Uint32()&random.Uint32()
		stored, got := encode(data, p, skipped), make([]byte, len(data))
		if err := d.Decode(got, stored, p, skipped); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("%+v, skipping %b, on %d bytes: %v", p, skipped&15, len(data), err)
		}
		for _, size := range []int{len(data) - 1, len(data) + 1} {
			if err := d.Decode(make([]byte, size), stored, p, skipped); !errors.Is(err, ErrCorrupt) {
				t.Fatalf("%+v: %d bytes for a chunk of %d gave %v", p, len(data), size, err)
			}
		}
	}
}

func TestFletcher32(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	for _, data := range [][]byte{make([]byte, 9), {255, 255}, bytes.Repeat([]byte{255}, 3<<20+1), noise(random, 3<<20, 9000)} {
		stored := withChecksum(data)
		if _, err := stripChecksum(stored); err != nil {
			t.Errorf("%d bytes: %v", len(data), err)
		}
		stored[random.IntN(len(stored))] ^= 4
		if _, err := stripChecksum(stored); err == nil {
			t.Errorf("%d bytes: missed a flipped bit", len(data))
		}
	}
}

func TestStream(t *testing.T) {
	data := mixed(rand.New(rand.NewPCG(6, 1)), 12*50_001)
	for _, filters := range [][]int{{Gzip}, {Shuffle, Gzip}, {Shuffle, Gzip, Fletcher32}} {
		p := Pipeline{Filters: filters, ElementSize: 12}
		stream := func(stored []byte, size int) ([]byte, error) {
			scratch, err := os.Create(filepath.Join(t.TempDir(), "scratch"))
			if err != nil {
				t.Fatal(err)
			}
			defer scratch.Close()
			var got bytes.Buffer
			err = p.Stream(&got, bytes.NewReader(stored), size, scratch)
			return got.Bytes(), err
		}
		stored := encode(data, p, 0)
		if got, err := stream(stored, len(data)); !p.Streams() || err != nil || !bytes.Equal(got, data) {
			t.Errorf("%v: %v", filters, err)
		}
		_, short := stream(stored, len(data)-12)
		_, long := stream(stored, len(data)+12)
		stored[len(stored)/2] ^= 1
		_, flipped := stream(stored, len(data))
		if !errors.Is(short, ErrCorrupt) || !errors.Is(long, ErrCorrupt) || !errors.Is(flipped, ErrCorrupt) {
			t.Errorf("%v: got %v, %v and %v", filters, short, long, flipped)
		}
	}
}

// FuzzDecode gives any bytes to any pipeline. They must decode or be called corrupt, whatever the buffer held.
func FuzzDecode(f *testing.F) {
	filters := []int{Gzip, Shuffle, Fletcher32, LZF, Bzip2, Blosc, LZ4, Bitshuffle, Zstd}
	f.Add(encode(make([]byte, 96), Pipeline{Filters: []int{Shuffle, Gzip, Fletcher32}, ElementSize: 4}, 0), []byte{1, 0, 2}, uint8(3), uint8(96))
	f.Add(encode(make([]byte, 64), Pipeline{Filters: []int{Shuffle, LZF}, ElementSize: 2}, 0), []byte{1, 3}, uint8(1), uint8(64))
	const blocks = "\x00\x00\x00\x00\x00\x00\x00\x08\x00\x00\x00\x08\x00\x00\x00\x09\x8012345678" // one of LZ4, all literals
	f.Add([]byte(blocks), []byte{6}, uint8(0), uint8(8))
	f.Add([]byte(blocks), []byte{7 | 2<<4}, uint8(0), uint8(8))
	f.Add([]byte("\x02\x01\x05\x02\x10\x00\x00\x00\x10\x00\x00\x00\x20\x00\x00\x00\x14\x00\x00\x00\x05\x00\x00\x00\x00a\xe0\x06\x00"), []byte{5}, uint8(0), uint8(16))
	f.Add([]byte("\x28\xb5\x2f\xfd\x20\x08\x43\x00\x00a"), []byte{8}, uint8(0), uint8(8))
	var d Decoder
	f.Fuzz(func(t *testing.T, stored, order []byte, element, size uint8) {
		p := Pipeline{ElementSize: 1 + int(element)}
		for _, i := range order[:min(len(order), 4)] {
			p.Filters = append(p.Filters, filters[int(i&15)%len(filters)])
			p.Parameters = append(p.Parameters, []uint32{0, 0, uint32(p.ElementSize), 0, uint32(i >> 4)})
		}
		zeros, ones := make([]byte, size), bytes.Repeat([]byte{255}, int(size))
		err := errors.Join(d.Decode(zeros, stored, p, 0), d.Decode(ones, stored, p, 0))
		if err != nil && !errors.Is(err, ErrCorrupt) || err == nil && !bytes.Equal(zeros, ones) {
			t.Fatalf("%+v: %v, with %x and %x", p, err, zeros, ones)
		}
	})
}

func BenchmarkFilters(b *testing.B) {
	data := noise(rand.New(rand.NewPCG(7, 1)), 256_000, 900)
	for _, c := range []struct {
		name string
		Pipeline
	}{
		{"shuffle2", Pipeline{Filters: []int{Shuffle}, ElementSize: 2}}, {"shuffle4", Pipeline{Filters: []int{Shuffle}, ElementSize: 4}}, {"shuffle8", Pipeline{Filters: []int{Shuffle}, ElementSize: 8}},
		{"fletcher32", Pipeline{Filters: []int{Fletcher32}, ElementSize: 2}}, {"lzf-literals", Pipeline{Filters: []int{LZF}, ElementSize: 2}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var d Decoder
			stored, dst := encode(data, c.Pipeline, 0), make([]byte, len(data))
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if err := d.Decode(dst, stored, c.Pipeline, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
