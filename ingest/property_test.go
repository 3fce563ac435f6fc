package ingest

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

// A storage is one way to keep shots of (shot, time, iq).
type storage struct {
	order        []int // of those three axes in the file
	number       hdf5.Number
	compound     bool // I and Q are members of one element
	chunk        []int
	gzip         int
	gain, offset float64
	named        bool // by an attribute, and not by --axes
}

func drawStorage(t *rapid.T) storage {
	s := storage{
		order: rapid.Permutation([]int{0, 1, 2}).Draw(t, "order"),
		number: rapid.SampledFrom([]hdf5.Number{
			{Class: hdf5.Signed, Size: 1}, {Class: hdf5.Signed, Size: 2}, {Class: hdf5.Signed, Size: 4}, {Class: hdf5.Signed, Size: 8},
			{Class: hdf5.Unsigned, Size: 1}, {Class: hdf5.Unsigned, Size: 2}, {Class: hdf5.Unsigned, Size: 4}, {Class: hdf5.Unsigned, Size: 8},
			{Class: hdf5.Float, Size: 4}, {Class: hdf5.Float, Size: 8},
		}).Draw(t, "number"),
		gain:  rapid.SampledFrom([]float64{1, 0.5, 3e-7, -2}).Draw(t, "gain"),
		named: rapid.Bool().Draw(t, "named"),
	}
	s.number.BigEndian = rapid.Bool().Draw(t, "big-endian")
	s.compound = s.order[2] == 2 && rapid.Bool().Draw(t, "compound")
	if s.number.Class == hdf5.Unsigned {
		s.offset = -128
	}
	if rapid.Bool().Draw(t, "chunked") {
		s.chunk, s.gzip = rapid.SliceOfN(rapid.IntRange(1, 20), 3, 3).Draw(t, "chunk"), rapid.IntRange(0, 1).Draw(t, "gzip")
	}
	return s
}

func (s storage) roles() string {
	var roles []string
	for _, axis := range s.order {
		roles = append(roles, []string{"shot", "time", "iq"}[axis])
	}
	return strings.Join(roles, ",")
}

// write stores codes so that their attributes give gain times each.
func (s storage) write(w *hdf5.Writer, name string, codes []shot) {
	lengths := []int{len(codes), len(codes[0]) / 2, 2}
	spec := hdf5.Spec{Type: shots.Float64, Stored: s.number, Chunk: s.chunk, Gzip: s.gzip, Shuffle: s.gzip > 0}
	for _, axis := range s.order {
		spec.Shape = append(spec.Shape, lengths[axis])
	}
	var values []float64
	for i := range store.Elements(lengths) {
		var at [3]int
		at[s.order[0]], at[s.order[1]], at[s.order[2]] = i/(spec.Shape[1]*spec.Shape[2]), i/spec.Shape[2]%spec.Shape[1], i%spec.Shape[2]
		values = append(values, codes[at[0]][2*at[1]+at[2]]-s.offset)
	}
	if s.compound {
		spec.Shape, spec.Chunk, spec.Members = spec.Shape[:2], spec.Chunk[:min(2, len(spec.Chunk))], []string{"r", "i"}
	}
	out := must(w.CreateDataset(name, spec))
	must(0, out.WriteRows(0, shots.Raw(values)))
	must(0, out.SetNumber("scale_factor", s.gain))
	must(0, out.SetNumber("add_offset", s.gain*s.offset))
	if s.named {
		must(0, out.SetString("axes", s.roles()))
	}
}

func TestStorageDoesNotChangeTheShots(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	rapid.Check(t, func(t2 *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t2, "seed"), 0))
		samples := rapid.IntRange(2, 30).Draw(t2, "samples")
		var codes [2][]shot
		ways := [2]storage{drawStorage(t2), drawStorage(t2)}
		var selection Selection
		if ways[0].named = ways[1].named; !ways[0].named { // one flag describes both
			ways[1].order, ways[1].compound = ways[0].order, ways[0].compound
			selection.Axes = must(ParseAxes(ways[0].roles()))
		}
		w := must(hdf5.Create(path))
		for state, way := range ways {
			for range rapid.IntRange(2, 50).Draw(t2, "shots") {
				values := make(shot, 2*samples)
				for i := range values {
					values[i] = float64(random.IntN(256) - 128)
				}
				codes[state] = append(codes[state], values)
			}
			way.write(w, names.States[state], codes[state])
		}
		must(0, w.Close())

		run, err := Open(path, selection)
		if err != nil {
			t2.Fatal(err)
		}
		defer run.Close()
		got, _ := readAll(t, run.Readouts[0], 0)
		for state, way := range ways {
			near := func(a, code float64) bool { return math.Abs(a/way.gain-code) < 1e-9 }
			if !slices.EqualFunc(got[Label(state)], codes[state], func(a, b shot) bool { return slices.EqualFunc(a, b, near) }) {
				t2.Fatalf("state %d differs when stored as %+v", state, way)
			}
		}
	})
}

// The brute-force reading of a table is to pick the rows of each sweep point.
func TestTablesFoldInAnyOrder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.h5")
	rapid.Check(t, func(t2 *rapid.T) {
		lengths := map[string]int{"labels": 2, "power": rapid.IntRange(2, 4).Draw(t2, "powers"), "frequency": rapid.IntRange(2, 3).Draw(t2, "frequencies"), "repeat": 20}
		columns, rows := map[string][]float64{}, 40*lengths["power"]*lengths["frequency"]
		hold := 1
		for _, name := range rapid.Permutation([]string{"labels", "power", "frequency", "repeat"}).Draw(t2, "order") {
			for row := range rows {
				columns[name] = append(columns[name], float64(row/hold%lengths[name]))
			}
			hold *= lengths[name]
		}
		for _, row := range rand.New(rand.NewPCG(1, 2)).Perm(rows) {
			columns["signal"] = append(columns["signal"], float64(row))
		}
		w := must(hdf5.Create(path))
		for name, values := range columns {
			must(0, must(w.CreateDataset(name, hdf5.Spec{Type: shots.Float64, Shape: []int{rows}})).WriteRows(0, shots.Raw(values)))
		}
		must(0, w.Close())

		run, err := Open(path, Selection{})
		if err != nil {
			t2.Fatal(err)
		}
		defer run.Close()
		if len(run.Readouts) != lengths["power"]*lengths["frequency"] {
			t2.Fatalf("%d readouts: %q", len(run.Readouts), run.Assumed)
		}
		for _, r := range run.Readouts {
			var want [2][]shot
			for row, label := range columns["labels"] {
				if !slices.ContainsFunc(r.Sweep, func(s catalog.Setting) bool { return columns[s.Name][row] != s.Value }) {
					want[int(label)] = append(want[int(label)], shot{columns["signal"][row]})
				}
			}
			got, _ := readAll(t, r, 0)
			for state := range want {
				if !slices.EqualFunc(got[Label(state)], want[state], slices.Equal) {
					t2.Fatalf("at %v, state %d is %v, want %v", r.Sweep, state, got[Label(state)], want[state])
				}
			}
		}
	})
}
