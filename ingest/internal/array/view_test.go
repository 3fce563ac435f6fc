package array

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

var layouts = flag.Int("layouts", 300, "how many random layouts to try")

func write(t testing.TB, specs map[string]hdf5.Spec, values func(name string) []byte) *store.Object {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := hdf5.Create(path)
	must(t, err)
	for name, spec := range specs {
		out, err := w.CreateDataset(name, spec)
		must(t, err)
		must(t, out.WriteRows(0, values(name)))
	}
	must(t, w.Close())
	return open(t, path)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// check compares shots with the values found by index, one at a time.
func (l layout) check(v *View, r *Reader, first, count int) error {
	data, err := r.Read(first, count)
	if err != nil {
		return err
	}
	got := make([]float64, count*v.Format().Values())
	shots.Decode(got, data, v.Type)
	stride := strides(l.spec.Shape, max(1, len(l.spec.Members)))
	for k := range got {
		c, time, shot := v.Channels[k%len(v.Channels)], k/len(v.Channels)%v.Time.Length, first+k/v.Format().Values()
		at := c.Field + time*v.Time.Step*stride[v.Time.Stored]
		for i, origin := range c.Origin {
			at += origin * stride[i]
		}
		for i, index := range []int{shot / v.Shots[1].Length, shot % v.Shots[1].Length} {
			at += index * v.Shots[i].Step * stride[v.Shots[i].Stored]
		}
		if want := l.value(c.Array.Path[1:], at); got[k] != want {
			return fmt.Errorf("shot %d, time %d, channel %d is %v, want %v", shot, time, k%len(v.Channels), got[k], want)
		}
	}
	return nil
}

// pass reads every block, in rounds of as many goroutines as there are readers.
func (l layout) pass(v *View, block, workers int) error {
	readers, failures := make([]*Reader, workers), make([]error, workers)
	for i := range readers {
		readers[i] = v.NewReader(block)
	}
	for first := 0; first < v.Len() && errors.Join(failures...) == nil; first += workers * block {
		var round sync.WaitGroup
		for i, r := range readers {
			if at := first + i*block; at < v.Len() {
				round.Go(func() { failures[i] = l.check(v, r, at, min(block, v.Len()-at)) })
			}
		}
		round.Wait()
	}
	return errors.Join(failures...)
}

func TestAnyLayoutGivesTheSameShots(t *testing.T) {
	for seed := range uint64(*layouts) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { testLayout(t, rand.New(rand.NewPCG(seed, 1))) })
	}
}

func testLayout(t *testing.T, random *rand.Rand) {
	l := randomLayout(random)
	block := pick(random, 256, 2048, 1<<18)
	shrink(t, block, 4*block, 16*block, 96*block)
	defer func(old bool) { useVectors = old }(useVectors)
	useVectors = useVectors && random.IntN(4) > 0
	t.Logf("%+v, block %d, vectors %v", l, block, useVectors)

	specs := map[string]hdf5.Spec{"I": l.spec}
	if l.pairing == "dataset" {
		specs["Q"] = l.spec
	}
	root := write(t, specs, func(name string) []byte {
		values := make([]float64, hdf5.Elements(l.spec.Shape)*max(1, len(l.spec.Members)))
		for k := range values {
			values[k] = l.value(name, k)
		}
		return shots.Raw(values)
	})
	var arrays []*Array
	for _, name := range []string{"I", "Q"}[:len(specs)] {
		arrays = append(arrays, newArray(t, root.Find(name)))
	}
	var views []*View
	var blocks []int
	reversed, widened := random.IntN(5) == 0, random.IntN(5) == 0
	for state := range l.axes[stateAxis].Length {
		v := l.view(arrays, state, reversed)
		if widened {
			v.Type = shots.Float64
		}
		views, blocks = append(views, v), append(blocks, v.Plan())
	}

	before, workers := decodedChunks.Load(), pick(random, 1, 3)
	for i, v := range views {
		must(t, l.pass(v, blocks[i], workers))
	}
	if a := arrays[0]; a.data.Chunks != nil && len(a.data.Chunks.Filters) > 0 {
		if decoded, chunks := int(decodedChunks.Load()-before), len(arrays)*a.paddedBytes()/a.chunkBytes(); decoded != chunks {
			t.Errorf("decoded %d chunks of %d, in blocks of %v shots on %d workers, with %+v", decoded, chunks, blocks, workers, a.schedule)
		}
	}
	r := views[0].NewReader(blocks[0])
	for range 4 {
		first := random.IntN(views[0].Len())
		must(t, l.check(views[0], r, first, random.IntN(views[0].Len()-first+1)))
	}
	compareWithLibrary(t, arrays[0], random)
}

// compareWithLibrary reads a random box both ways.
func compareWithLibrary(t *testing.T, a *Array, random *rand.Rand) {
	box := Whole(a.Shape)
	for i, length := range a.Shape {
		box.Start[i] = random.IntN(length)
		box.Count[i] = 1 + random.IntN(length-box.Start[i])
	}
	size := hdf5.Elements(box.Count) * a.Type.Size
	got, want := make([]byte, size), make([]byte, size)
	must(t, new(boxReader).read(a, got, box))
	must(t, a.data.Box(want, box.Start, box.Count))
	if !slices.Equal(got, want) {
		t.Errorf("the box %v differs from what H5Dread gives", box)
	}
}

func TestScaledPolarChannels(t *testing.T) {
	spec := hdf5.Spec{Type: shots.Int16, Shape: []int{2, 1, 2}}
	root := write(t, map[string]hdf5.Spec{"z": spec}, func(string) []byte { return shots.Raw([]int16{10, 80, 0, 170}) })
	v := plainView(newArray(t, root.Find("z")))
	v.Type, v.Polar = shots.Float64, Polar{Radians: math.Pi / 180, Decibels: true}
	v.Scale = &shots.Units{Gain: [2]float64{2, 1}, Offset: [2]float64{0, 10}}
	got, err := readAll(v)
	must(t, err)
	if want := []float64{0, 10, -1, 0}; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestStack(t *testing.T) {
	specs, names := map[string]hdf5.Spec{"odd": {Type: shots.Int16, Shape: []int{1, 2}}}, []string{}
	for i := range 300 {
		spec := hdf5.Spec{Type: shots.Int16, Shape: []int{25, 2}}
		if i%3 == 0 {
			spec.Chunk, spec.Gzip = []int{7, 2}, 1
		}
		names = append(names, fmt.Sprint(i))
		specs[names[i]] = spec
	}
	root := write(t, specs, func(name string) []byte {
		values := make([]int16, hdf5.Elements(specs[name].Shape))
		for k := range values {
			values[k] = int16(50*slices.Index(names, name) + k)
		}
		return shots.Raw(values)
	})
	a, err := Stack(root, names)
	must(t, err)
	for range 2 { // the second time, their places are known
		got, err := readAll(plainView(a))
		must(t, err)
		checkValues(t, "stack", got, func(k int) float64 { return float64(k) })
	}
	a, err = Stack(root, []string{"0", "odd"})
	must(t, err)
	_, err = readAll(plainView(a))
	wantError(t, err, "/odd", "same type and length")
}

func TestAFileCutWhileItIsRead(t *testing.T) {
	spec := hdf5.Spec{Type: shots.Int16, Shape: []int{4000, 250, 2}}
	root := write(t, map[string]hdf5.Spec{"z": spec}, func(string) []byte { return make([]byte, 4e6) })
	v := plainView(newArray(t, root.Find("z")))
	_, err := readAll(v)
	must(t, err)
	must(t, os.Truncate(root.File.Path, 3e6))
	_, err = readAll(v)
	wantError(t, err, "truncated while it was being read")
}
