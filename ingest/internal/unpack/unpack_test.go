package unpack

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/ingest/internal/store"
	"qreplay/internal/system"
)

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data) // it never fails
	return data
}

// checkReads compares reads of any offset and length with the bytes that they should give.
func checkReads(t *testing.T, view io.ReaderAt, want []byte) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		start := random.IntN(len(want))
		got := make([]byte, random.IntN(len(want)-start+1)>>random.IntN(12))
		if err := ReadFull(view, got, int64(start)); err != nil || !bytes.Equal(got, want[start:][:len(got)]) {
			t.Fatalf("%d bytes from %d are wrong (%v)", len(got), start, err)
		}
	}
}

func TestStrided(t *testing.T) {
	source := randomBytes(400_000)
	for _, c := range [][2]int{{1, 3}, {8, 24}, {8, 8}, {9000, 9004}, {10, 150_000}} {
		length, stride := c[0], c[1]
		var want []byte
		for at := 5; at+length <= len(source); at += stride {
			want = append(want, source[at:at+length]...)
		}
		checkReads(t, Strided{bytes.NewReader(source), 5, int64(length), int64(stride)}, want)
	}
}

func TestConverted(t *testing.T) {
	source := randomBytes(300_000)
	var want []byte
	for at := 0; at < len(source); at += 2 {
		want = binary.LittleEndian.AppendUint32(want, math.Float32bits(float32(int16(binary.BigEndian.Uint16(source[at:])))))
	}
	from := store.Number{Class: store.Signed, Size: 2, BigEndian: true}
	checkReads(t, Converted{bytes.NewReader(source), 2, from.Decode, store.Number{Class: store.Float, Size: 4}}, want)
}

func TestSpaceOverflowsToAFile(t *testing.T) {
	const taken = memoryBudget - 300_000
	memoryUsed.Add(taken)
	defer memoryUsed.Add(-taken)
	want := randomBytes(1 << 20)
	var space Space
	kept, err := space.Keep(bytes.NewReader(want), int64(len(want)))
	if err != nil || space.file == nil || len(space.memory) == 0 {
		t.Fatalf("%d bytes are in memory (%v)", len(space.memory), err)
	}
	checkReads(t, kept, want)
	if err := space.Close(); err != nil || memoryUsed.Load() != taken {
		t.Errorf("%d bytes are still counted (%v)", memoryUsed.Load()-taken, err)
	}

	t.Setenv(system.TemporaryVariable, filepath.Join(t.TempDir(), "absent"))
	var full Space
	defer full.Close()
	if _, err := full.Keep(bytes.NewReader(want), int64(len(want))); err == nil || !strings.Contains(err.Error(), "set "+system.TemporaryVariable) {
		t.Errorf("without a temporary folder: %v", err)
	}
}
