package crosstalk

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/shots"
)

// leak takes a neighbour's I and Q into the qubit's.
var leak = [2][2]float64{{0.3, -0.2}, {0.1, 0.4}}

// scene holds the signals of a qubit and two neighbours, of which only the first leaks into it.
type scene struct {
	clean, own, near, far [2][]float64 // for each preparation of the qubit
	units                 shots.Units  // in which own and clean are stored
}

func newScene(count int, strength float64) *scene {
	rng := rand.New(rand.NewPCG(1, 2))
	signal := func(state int) []float64 {
		return []float64{7 + 5*float64(state) + rng.NormFloat64(), rng.NormFloat64()}
	}
	s := &scene{units: shots.Units{Gain: [2]float64{0.5, 0.25}}}
	for state := range 2 {
		for range count {
			clean, near := signal(state), signal(rng.IntN(2))
			for c, value := range clean {
				s.clean[state] = append(s.clean[state], value/s.units.Gain[c])
				s.own[state] = append(s.own[state], (value+strength*floats.Dot(leak[c][:], near))/s.units.Gain[c])
			}
			s.near[state] = append(s.near[state], near...)
			s.far[state] = append(s.far[state], signal(rng.IntN(2))...)
		}
	}
	return s
}

func sourceOf(values [2][]float64) shots.Source {
	format := shots.Format{Type: shots.Float64, Samples: 1, Channels: 2}
	return shots.InMemory([]shots.Block{{Format: format, Data: shots.Raw(values[0])}, {Format: format, Data: shots.Raw(values[1])}})
}

func (s *scene) source() shots.Source {
	source := sourceOf(s.own)
	source.Neighbours = []shots.Neighbour{
		{Name: "far", Units: shots.StoredUnits(), Source: sourceOf(s.far)},
		{Name: "near", Units: shots.StoredUnits(), Source: sourceOf(s.near)},
	}
	return source
}

func (s *scene) cleaned(t *testing.T, terms []Term, state int) []float64 {
	t.Helper()
	source, err := Remove(s.source(), s.units, terms)
	if err != nil {
		t.Fatal(err)
	}
	block, err := source.Streams[state].NewReader()(0, source.Streams[state].Shots)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Clone(shots.View[float64](block.Data))
}

func TestFitFindsTheLeakDespiteBadShots(t *testing.T) {
	s := newScene(4000, 1)
	s.near[0][10] = math.NaN()
	s.own[1][21] = 1e9
	terms, err := Fit(s.source(), s.units)
	if err != nil || len(terms) != 1 || terms[0].Qubit != "near" {
		t.Fatalf("got %+v, %v", terms, err)
	}
	for c, row := range terms[0].Matrix {
		if !floats.EqualApprox(row[:], leak[c][:], 0.04) {
			t.Errorf("row %d is %v, want %v", c, row, leak[c])
		}
	}
	if !floats.EqualApprox(terms[0].Centre[:], []float64{9.5, 0}, 0.1) {
		t.Errorf("the centre is %v, want the neighbour's mean", terms[0].Centre)
	}
}

func TestFitLeavesWhatIsSlightOrUncertain(t *testing.T) {
	for name, s := range map[string]*scene{"none": newScene(4000, 0), "slight": newScene(4000, 0.1), "few shots": newScene(50, 1)} {
		if terms, err := Fit(s.source(), s.units); terms != nil || err != nil {
			t.Errorf("%s: got %+v, %v", name, terms, err)
		}
	}
}

func TestRemoveRestoresTheQubitsOwnSignal(t *testing.T) {
	s := newScene(100, 1)
	before := slices.Clone(s.own[1])
	if got := s.cleaned(t, []Term{{Qubit: "near", Matrix: leak}}, 1); !floats.EqualApprox(got, s.clean[1], 1e-12) {
		t.Errorf("got %v, want %v", got[:4], s.clean[1][:4])
	}
	if !slices.Equal(before, s.own[1]) {
		t.Error("the input was changed")
	}
}

func TestRemoveKeepsBlankShotsBlankAndFiniteOnesFinite(t *testing.T) {
	s := newScene(2, 1)
	clear(s.own[0][:2])
	clear(s.near[0][:2])
	s.near[0][2] = math.Inf(1)
	if got := s.cleaned(t, []Term{{Qubit: "near", Centre: [2]float64{9, 1}, Matrix: leak}}, 0); !slices.Equal(got, s.own[0]) {
		t.Errorf("got %v, want %v", got, s.own[0])
	}
}

func TestRemoveNamesAMissingNeighbour(t *testing.T) {
	s := newScene(2, 1)
	if _, err := Remove(s.source(), s.units, []Term{{Qubit: "q7"}}); err == nil || !strings.Contains(err.Error(), `"q7"`) {
		t.Errorf("got %v", err)
	}
}
