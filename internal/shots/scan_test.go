package shots

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// counting is a source whose shots hold their own row number.
func counting(shots, blockShots int) Source {
	values := make([]float64, shots)
	for row := range values {
		values[row] = float64(row)
	}
	block := Block{Format: Format{Type: Float64, Samples: 1, Channels: 1}, Data: Raw(values)}
	source := InMemory([]Block{block, block})
	for i := range source.Streams {
		source.Streams[i].BlockShots = blockShots
	}
	return source
}

func firstValue() func(Range, Block, *float64) {
	return func(_ Range, b Block, first *float64) { *first = View[float64](b.Data)[0] }
}

func TestOrderedKeepsFileOrder(t *testing.T) {
	source := counting(5000, 7)
	for _, workers := range []int{1, 3, 16} {
		var seen []Range
		err := Ordered(t.Context(), source, source.Blocks, workers, firstValue, func(r Range, first *float64) error {
			if seen = append(seen, r); *first != float64(r.First) {
				t.Errorf("range %v came with row %v", r, *first)
			}
			return nil
		})
		if err != nil || !slices.Equal(seen, slices.Collect(source.Blocks)) {
			t.Errorf("%d workers: %d blocks out of order, or %v", workers, len(seen), err)
		}
	}
}

func TestOrderedStopsOnAnErrorOrACancel(t *testing.T) {
	source, full := counting(5000, 7), errors.New("full")
	if err := Ordered(t.Context(), source, source.Blocks, 4, firstValue, func(Range, *float64) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := Ordered(ctx, source, source.Blocks, 4, firstValue, func(Range, *float64) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSampleSpansTheRunWhateverItsBlocks(t *testing.T) {
	var samples [][]int
	for _, blockShots := range []int{50, 1000, 100_000} {
		var rows []int
		var tenths [10]int
		if err := Sample(t.Context(), counting(100_000, blockShots), [][]float64{{0, 0.1}}, 3, func(shot Shot) {
			rows = append(rows, shot.Row)
			tenths[int(View[float64](shot.Data)[0])/10_000]++
		}); err != nil {
			t.Fatal(err)
		}
		if samples = append(samples, rows); slices.Min(tenths[:]) < 850 || slices.Max(tenths[:]) > 1150 || !slices.Equal(rows, samples[0]) {
			t.Errorf("blocks of %d: %v shots in each tenth, or other rows than before", blockShots, tenths)
		}
	}
}

func TestCountAgreesWithCountingOneByOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kinds := range []int{1, 2, 3, 256} {
		source := counting(5000, 333)
		var want Census
		for i := range source.Streams {
			labels := make([]Label, source.Streams[i].Shots)
			for row := range labels {
				labels[row] = Label(random.IntN(kinds))
				want[labels[row]]++
			}
			source.Streams[i].Labels = func(dst []Label, first, _ int) { copy(dst, labels[first:]) }
		}
		if got := source.Count(0); got != want {
			t.Errorf("%d kinds of label: got %v, want %v", kinds, got, want)
		}
	}
}
