package array

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
	"testing"

	"qreplay/ingest/internal/store"
)

type countedReads struct {
	io.ReaderAt
	calls int
}

func (c *countedReads) ReadAt(p []byte, offset int64) (int, error) {
	c.calls++
	return c.ReaderAt.ReadAt(p, offset)
}

func TestScatteredShotsAreReadOnceForEachCollection(t *testing.T) {
	const shots, points, offset = 10, 2 * maxGap, 5
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	value := func(shot, point int) byte { return byte(7*shot + point%251) }
	stored := make([]byte, offset)
	for k := range shots * points {
		stored = append(stored, value(k/points, k%points))
	}
	file := &countedReads{ReaderAt: bytes.NewReader(stored)}
	a := &Array{Shape: []int{shots, points}, Type: store.Type{Size: 1}, data: &store.Data{Flat: file, Offset: offset}}
	var r boxReader
	got := make([]byte, shots-1)
	for point := range points {
		if point == points/2 {
			runtime.GC()
		}
		must(t, r.read(a, got, Box{Start: []int{1, point}, Count: []int{shots - 1, 1}}))
		for i := range got {
			if want := value(1+i, point); got[i] != want {
				t.Fatalf("shot %d at point %d is %d, want %d", 1+i, point, got[i], want)
			}
		}
	}
	if file.calls != 2 {
		t.Errorf("%d reads, want 2", file.calls)
	}
}
