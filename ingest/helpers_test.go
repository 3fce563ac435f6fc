package ingest

import (
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/registry"
	"qreplay/internal/shots"
)

// A shot is its values in physical units, with the channels interleaved.
type shot []float64

// readAll sorts one qubit's shots by label, and spells the labels in their order.
// It reads in uneven ranges, as a fit does.
func readAll(t testing.TB, r *Readout, qubit int) (byLabel map[Label][]shot, order string) {
	t.Helper()
	byLabel = map[Label][]shot{}
	for _, stream := range r.Streams {
		reader := stream.NewReader()
		for first, count := 0, 1; first < stream.Shots; first, count = first+count, count+2 {
			count = min(count, stream.Shots-first)
			block, err := reader.Read(first, count)
			if err != nil {
				t.Fatal(err)
			}
			if block.Format != r.Format || block.Len() != count || block.First != first {
				t.Fatalf("asked for %d shots of %v from %d, got %d of %v from %d", count, r.Format, first, block.Len(), block.Format, block.First)
			}
			labels := make([]Label, count)
			stream.Labels(labels, first, qubit)
			for i, label := range labels {
				values := make(shot, r.Format.Values())
				shots.Decode(values, block.Shot(i), r.Format.Type)
				for k := range values {
					c := k % r.Format.Channels
					values[k] = r.Units.Gain[c]*values[k] + r.Units.Offset[c]
				}
				byLabel[label] = append(byLabel[label], values)
				order += strings.Replace(letters[label], "u", "?", 1)
			}
		}
	}
	return byLabel, order
}

// plainShots reads the ground, excited and second shots of the plain sample through libhdf5 alone.
func plainShots(t testing.TB) (states [3][]shot) {
	t.Helper()
	file, err := registry.Open("testdata/plain.h5", false)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for state, name := range names.States {
		o := file.Root.Find(name)
		value, err := o.Value("")
		if err != nil {
			t.Fatal(err)
		}
		for values := range slices.Chunk(value.Numbers, o.Shape[1]*o.Shape[2]) {
			states[state] = append(states[state], values)
		}
	}
	return states
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// asFlags spells an error as the command does.
func asFlags(err error) string {
	message := strings.ReplaceAll(err.Error(), "Selection.FollowExternal", "--follow-external")
	for _, f := range slices.Backward(fields) {
		message = strings.ReplaceAll(message, "Selection."+f.name, f.flag)
	}
	return message
}
