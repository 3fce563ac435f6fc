package ingest

import (
	"maps"
	"strings"
	"testing"

	"qreplay/internal/shots"
)

func TestEachStreamGetsItsOwnReference(t *testing.T) {
	const count, samples = 40, 21
	shape := []int{count, samples}
	datasets := byState(shape, func(p int, i []int) float64 { return float64(p) + qubit{}.random(p, i[0]*samples+i[1]).Float64() })
	for state, tone := range byState(shape, func(p int, i []int) float64 { return float64(10000*p + 100*i[0] + i[1]) }) {
		datasets["ref_"+state] = tone
	}
	path := saved(t, 1e-9, datasets)
	for given, want := range map[Reference]shots.ReferenceChoice{"ref_*": shots.ReferenceApart, DetectReference: shots.DetectReference, NoReference: shots.NoReference} {
		run := must(Open(path, Selection{Reference: given, Axes: AxesOf(ShotAxis, TimeAxis)}))
		readout := must(run.Shots()).Readouts[0]
		if readout.Reference.Choice != want || (readout.Reference.Name == "") != (given == NoReference) {
			t.Fatalf("%q gives %+v", given, readout.Reference)
		}
		for state := 0; state < 2 && given != NoReference; state++ {
			block := must(readout.Streams[state].NewReferenceReader()(3, 1))
			values := make([]float64, samples)
			shots.Decode(values, block.Data, block.Format.Type)
			if want := float64(10000*state + 305); values[5] != want {
				t.Errorf("%q: the reference of state %d holds %g, want %g", given, state, values[5], want)
			}
		}
		_ = run.Close()
	}
	for _, c := range []struct {
		reference Reference
		names     map[string]string
	}{
		{"lo_*", map[string]string{"ground": "ground", "excited": "excited", "lo_ground": "ref_ground", "lo_excited": "ref_excited"}},
		{"*_chB", map[string]string{"ground_chA": "ground", "excited_chA": "excited", "ground_chB": "ref_ground", "excited_chB": "ref_excited"}},
	} {
		renamed := maps.Clone(datasets)
		clear(renamed)
		for name, original := range c.names {
			renamed[name] = datasets[original]
		}
		run := must(Open(saved(t, 1e-9, renamed), Selection{Reference: c.reference, Axes: AxesOf(ShotAxis, TimeAxis)}))
		if readout := must(run.Shots()).Readouts[0]; readout.Format.Channels != 1 || len(readout.Streams) != 2 || readout.Reference.Name == "" {
			t.Errorf("%q was not kept apart from the shots: %+v", c.reference, readout)
		}
		_ = run.Close()
	}
	if _, err := Open(path, Selection{Reference: "2"}); err == nil || !strings.Contains(err.Error(), "channels are 0 and 1") {
		t.Errorf("channel 2 gives %v", err)
	}
}
