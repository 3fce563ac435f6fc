package simd

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// onEveryPath runs a test on each path that the machine has, with the same random numbers.
// The test returns its results, and those of the vector paths must be identical.
// It logs their digest, which scripts/test-arm64.sh compares between amd64 and arm64.
func onEveryPath(t *testing.T, test func(t *testing.T, rng *rand.Rand) []float64) {
	defer func(saved instructions) { active = saved }(active)
	var digests []uint64
	for _, active = range supported() {
		t.Run(Path(), func(t *testing.T) {
			results := test(t, rand.New(rand.NewPCG(1, 2)))
			if active != portable {
				digests = append(digests, digest(results))
			}
		})
	}
	if digests = slices.Compact(digests); len(digests) > 1 {
		t.Error("the vector paths differ")
	}
	t.Logf("digest of %s: %x", t.Name(), digests)
}

// digest hashes the values' bits. All NaNs count as one, since processors give them different signs.
func digest(values []float64) uint64 {
	hash := fnv.New64a()
	for _, x := range values {
		if math.IsNaN(x) {
			x = math.NaN()
		}
		hash.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(x)))
	}
	return hash.Sum64()
}

func randomTile(rng *rand.Rand, n int) []Row {
	tile := make([]Row, n)
	for i := range tile {
		for l := range Lanes {
			tile[i][l] = float32(rng.NormFloat64())
		}
	}
	return tile
}

func randomValues(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(float32(rng.NormFloat64()))
	}
	return values
}

// flat widens tiles, so that lane l of row i is at i·Lanes + l.
func flat(tiles ...[]Row) []float64 {
	var values []float64
	for _, row := range slices.Concat(tiles...) {
		for _, x := range row {
			values = append(values, float64(x))
		}
	}
	return values
}

func checkClose(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d values, want %d", len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
			t.Fatalf("value %d (row %d, lane %d) is %g, want %g", i, i/Lanes, i%Lanes, got[i], want[i])
		}
	}
}

func TestChoose(t *testing.T) {
	sets := supported()
	wanted := map[string]instructions{"": sets[len(sets)-1], "nonsense": sets[len(sets)-1]}
	for _, set := range sets {
		wanted[set.String()] = set
	}
	for name, want := range wanted {
		if got := choose(name); got != want {
			t.Errorf("choose(%q) = %v, want %v", name, got, want)
		}
	}
}

// The register allocator would spill into AVX-512's registers without a word, and only an older machine would notice.
func TestAVX2KernelsUseNoAVX512Register(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b|Requires:.*AVX512`)
	for _, function := range strings.Split(string(source), "// func ")[1:] {
		if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") && wide.MatchString(function) {
			t.Errorf("%s uses %s", name, wide.FindString(function))
		}
	}
}

func TestShortArgumentsPanic(t *testing.T) {
	one, two := make([]Row, 1, 8), make([]Row, 2)
	matrix := NewMatrix(2, 2, make([]float64, 4), nil)
	for name, call := range map[string]func(){
		"Apply dst":      func() { matrix.Apply(one, two) },
		"Apply src":      func() { matrix.Apply(two, one) },
		"AddOuter sum":   func() { AddOuter(make([]float64, 3), [][]Row{two}, [][]Row{two}) },
		"AddOuter tiles": func() { AddOuter(make([]float64, 4), [][]Row{two, one}, [][]Row{two, two}) },
		"ScoreSegments":  func() { ScoreSegments(one, two, []Segment{{To: 2}}) },
		"SplitSegments":  func() { SplitSegments(one, one, one, one, two, []Segment{{From: 1}}) },
		"ScorePairs":     func() { ScorePairs(one, two, []Pair{{Shared: -1}}) },
		"SplitPairs":     func() { SplitPairs(two, one, two, make([]Pair, 2)) },
		"ExpSum":         func() { ExpSum(new(Row), new(Row), nil) },
		"Dot":            func() { Dot(new(Row), two, one) },
		"Add":            func() { Add(two, two, one) },
		"ColumnSums":     func() { ColumnSums(make([]float64, 1), two) },
		"NewProjector":   func() { NewProjector(Binning{Format: transmonShot, Edges: []int{0, 251}}) },
		"Project": func() {
			NewProjector(Binning{Format: transmonShot, Edges: []int{0, 250}}).Project(one, new(Extremes), nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
