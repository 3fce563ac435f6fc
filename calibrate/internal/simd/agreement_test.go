package simd

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// randomLattice has four stages of five cells, of which two are born in each.
func randomLattice(rng *rand.Rand) (*Lattice, *Emissions) {
	const stages, cells, born, levels = 4, 5, 2, 2
	lattice := NewLattice(levels, levels)
	for stage := range stages {
		links := make([]Link, cells)
		for i := range links {
			links[i] = Link{Next: rng.Int32N(cells - born), Stay: 0.9, Level: rng.Int32N(levels), Class: rng.Int32N(levels),
				From: rng.Int32N(levels), Enter: 0.05}
			if stage == stages-1 {
				links[i].Next = 0
				links[i].Stay = 1
			}
		}
		lattice.AddStage(links, min(stage, 1)*born)
	}
	densities := make([]Density, stages*(cells+1))
	for i := range densities {
		for k := range Inputs {
			densities[i].Weights[k] = rng.Float32()
		}
	}
	densities[cells+3] = densities[cells+5]
	return lattice, lattice.NewEmissions(densities)
}

// Package hmm checks the recursions against a sum over all histories, but only on the machine's best path.
func TestRecursionsAgreeOnEveryPath(t *testing.T) {
	var want []float64
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		lattice, emissions := randomLattice(rng)
		inputs := randomTile(rng, len(lattice.stages)*Inputs)
		sweep := lattice.NewSweep(true)
		sweep.Backward(inputs, emissions)
		tallies := make([]Row, len(lattice.stages)*lattice.classes)
		sums := make([]Row, lattice.Cells()*CellSums)
		sweep.Forward(tallies, sums, sweep.Values, inputs)
		logs := make([]Row, lattice.Cells())
		Log(logs, sweep.Values)
		got := flat(logs, tallies, sums, []Row{sweep.LogScale})
		if active == portable {
			want = got
		}
		checkClose(t, got, want, 1e-4)
		return got
	})
}

func TestEqualDensitiesAreSharedWithinAStage(t *testing.T) {
	lattice := NewLattice(1, 1)
	lattice.AddStage(make([]Link, 3), 0)
	lattice.AddStage(make([]Link, 3), 0)
	outlier, a, b := Density{Bias: -9}, Density{Bias: 1}, Density{Weights: [Inputs]float32{2}, Bias: 1}
	got := lattice.NewEmissions([]Density{outlier, a, b, a, b, b, b, a})
	want := &Emissions{densities: [][]Density{{outlier, a, b}, {b, b, a}}, shared: []int32{0, 1, 0, 0, 0, 1}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
