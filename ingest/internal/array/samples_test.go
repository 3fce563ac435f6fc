package array

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/registry"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
	"qreplay/internal/system"
)

// samples holds the files that h5py wrote, and the script that says what is in them.
const samples = "../../../internal/hdf5/testdata/"

func ramp(k int) float64 { return float64(k%50*2 + 1) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got the error %v, want one that says %q", err, phrase)
		}
	}
}

func open(t testing.TB, path string) *store.Object {
	t.Helper()
	file, err := registry.Open(path, false)
	must(t, err)
	t.Cleanup(func() { must(t, file.Close()) })
	return file.Root
}

func newArray(t testing.TB, o *store.Object) *Array {
	t.Helper()
	a, err := New(o)
	must(t, err)
	t.Cleanup(func() { must(t, a.Close()) })
	return a
}

// shrink divides the budget for the length of a test.
func shrink(t testing.TB, block, aligned, chunk, cache int) {
	old := budget
	budget.block, budget.aligned, budget.chunk, budget.cache = block, aligned, chunk, cache
	t.Cleanup(func() { budget = old })
}

// plainView reads an array of (shot, time, I/Q).
func plainView(a *Array) *View {
	v := &View{
		Channels: []Channel{{a, 0, []int{0, 0, 0}}, {a, 0, []int{0, 0, 1}}},
		Shots:    []Axis{{0, 1, a.Shape[0]}}, Time: Axis{1, 1, a.Shape[1]},
	}
	v.Type = v.NativeType()
	return v
}

// readAll reads a view a block at a time.
func readAll(v *View) ([]float64, error) {
	block := v.Plan()
	r := v.NewReader(block)
	values := make([]float64, v.Len()*v.Format().Values())
	for first := 0; first < v.Len(); first += block {
		count := min(block, v.Len()-first)
		data, err := r.Read(first, count)
		if err != nil {
			return nil, err
		}
		shots.Decode(values[first*v.Format().Values():][:count*v.Format().Values()], data, v.Type)
	}
	return values, nil
}

func checkValues(t *testing.T, name string, got []float64, want func(k int) float64) {
	t.Helper()
	for k := range max(1, len(got)) {
		if got[k] != want(k) {
			t.Fatalf("%s[%d] = %v, want %v", name, k, got[k], want(k))
		}
	}
}

// atEachBudget runs a test with chunks held by the reader, in the cache, on disk, and too large for memory.
func atEachBudget(t *testing.T, test func(t *testing.T)) {
	for name, b := range map[string][4]int{
		"whole": {1 << 18, 1 << 21, 1 << 24, 1 << 25}, "cached": {1, 1, 1 << 24, 1 << 25}, "spilled": {1, 1, 1 << 24, 1}, "large": {1, 1, 2, 1},
	} {
		t.Run(name, func(t *testing.T) {
			shrink(t, b[0], b[1], b[2], b[3])
			test(t)
		})
	}
}

func TestEveryStorage(t *testing.T) {
	atEachBudget(t, func(t *testing.T) {
		var objects []*store.Object
		for _, file := range []string{"storage.h5", "userblock.h5", "run/open.h5", "run/swmr.h5"} {
			root := open(t, samples+file)
			names, err := root.Names()
			must(t, err)
			for _, name := range names {
				objects = append(objects, root.Find(name))
			}
		}
		links := open(t, samples+"run/links.h5")
		for _, name := range []string{"soft", "link beside", "raw beside", "virtual beside", "virtual lzf", "virtual nested"} {
			objects = append(objects, links.Find(name))
		}
		for _, o := range objects {
			got, err := readAll(plainView(newArray(t, o)))
			must(t, err)
			checkValues(t, o.File.Path+o.Path, got, ramp)
		}
	})
}

func TestEveryType(t *testing.T) {
	root := open(t, samples+"types.h5")
	names, err := root.Names()
	must(t, err)
	for _, name := range names {
		a := newArray(t, root.Find(name))
		v := &View{Shots: []Axis{{0, 1, 4}}, Time: Axis{1, 1, 3}}
		for field := range a.Type.Fields {
			v.Channels = append(v.Channels, Channel{a, field, []int{0, 0}})
			got, err := a.Floats(Whole(a.Shape), field)
			must(t, err)
			checkValues(t, name, got, func(k int) float64 { return ramp(k*len(a.Type.Fields) + field) })
		}
		if pair := slices.Contains([]string{"<c8", ">c16", "padded", "halves", "array"}, name); pair != (len(v.Channels) == 2) {
			t.Errorf("%s has %d fields", name, len(v.Channels))
		}
		for _, v.Type = range []shots.Type{v.NativeType(), shots.Float64} {
			got, err := readAll(v)
			must(t, err)
			checkValues(t, name, got, ramp)
		}
	}
}

func TestMissingChunksHoldTheFillValue(t *testing.T) {
	atEachBudget(t, func(t *testing.T) {
		root := open(t, samples+"gaps.h5")
		for name, fill := range map[string]float64{"fill": -7, "virtual fill": -7, "zero": 0, "never": 0} {
			got, err := readAll(plainView(newArray(t, root.Find(name))))
			must(t, err)
			checkValues(t, name, got, func(k int) float64 {
				if k >= 5*10*2 {
					return fill
				}
				return ramp(k)
			})
		}
	})
}

func TestRefusals(t *testing.T) {
	root := open(t, samples+"gaps.h5")
	for name, want := range map[string]string{
		"unwritten": "never written", "unwritten chunks": "never written", "vast": "over the limit of 4096 times",
		"vast chunk": "2048 MiB, over the limit of 256 MiB", "unknown": "save the data again with gzip",
	} {
		a, err := New(root.Find(name))
		if err == nil {
			err = a.CheckWritten()
		}
		wantError(t, err, "/"+name, want)
	}
	_, err := New(open(t, samples+"values.h5").Find("words"))
	wantError(t, err, "/words", "not numbers")
}

func TestDamagedChunksAreErrors(t *testing.T) {
	atEachBudget(t, func(t *testing.T) {
		for _, name := range []string{"gzip", "gzip-shuffle-fletcher32", "fletcher32-first"} {
			const source = samples + "storage.h5"
			d, err := open(t, source).Find(name).Open()
			must(t, err)
			stored, err := d.Chunks.Raw.Locate([]int{5, 4, 0})
			must(t, err)
			_, offset, size := stored.Outer()
			content, err := os.ReadFile(source)
			must(t, err)
			content[offset+size/2] ^= 0x10
			path := filepath.Join(t.TempDir(), "damaged.h5")
			must(t, os.WriteFile(path, content, 0o600))
			root := open(t, path)
			_, err = readAll(plainView(newArray(t, root.Find(name))))
			wantError(t, err, "/"+name+" is damaged at index [5 4 0]")

			must(t, os.Truncate(path, root.File.Size+100)) // as a writer does that is replacing the chunk
			_, err = readAll(plainView(newArray(t, root.Find(name))))
			wantError(t, err, "/"+name, "still being written")
		}
	})
}

func TestNoRoomForChunks(t *testing.T) {
	root := open(t, samples+"storage.h5")
	t.Setenv(system.TemporaryVariable, filepath.Join(t.TempDir(), "absent"))
	for _, largest := range []int{2, 1 << 20} {
		shrink(t, 1, 1, largest, 1)
		_, err := readAll(plainView(newArray(t, root.Find("gzip"))))
		wantError(t, err, "/gzip", "set "+system.TemporaryVariable)
	}
}
