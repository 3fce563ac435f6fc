package ingest

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestContradictionsAreRefused(t *testing.T) {
	for want, s := range map[string]Selection{
		"--traces names all":          {Traces: "a", Ground: "g", Excited: "e"},
		"--labels has no use":         {Labels: "l", Ground: "g", Excited: "e"},
		"both give the prepared":      {Labels: "l", Sequence: must(ParseSequence("g,e"))},
		"both --ground and --excited": {Ground: "g"},
		"--record-length":             {RecordLength: -1},
		"--dt":                        {Dt: -1},
		"name a file":                 {},
		"gone.h5: no such file":       {Ground: "gone.h5", Excited: "gone.h5:/e"},
	} {
		if _, err := Open("", s); err == nil || !strings.Contains(asFlags(err), want) {
			t.Errorf("%+v gives %v, want %q", s, err, want)
		}
	}
	for _, text := range []string{"", "g,,e", "q", "0g", "h,x", "2h,g", "g...,e", "5g..."} {
		if s, err := ParseSequence(text); err == nil {
			t.Errorf("%q reads as %s", text, s)
		}
	}
}

func TestEverySuggestionOpensTheFile(t *testing.T) {
	all := fixtureCases(t)
	t.Chdir("testdata")
	doubts := 0
	for name, c := range all {
		_, err := Open(c.File, c.selection())
		if err != nil && strings.Contains(err.Error(), "--") {
			t.Errorf("%s: the error names a flag: %v", name, err)
		}
		doubt, ok := errors.AsType[*Doubt](err)
		if !ok {
			continue
		}
		doubts++
		if len(doubt.Suggestions) == 0 && name != "averaged-rows" {
			t.Errorf("%s has no suggestion: %v", name, err)
		}
		for _, suggestion := range doubt.Suggestions {
			run, err := Open(c.File, withFlags(Selection{Unlabelled: c.Unlabelled}, suggestion.Flags()))
			if err != nil {
				t.Fatalf("%s with %q: %v", name, suggestion.Flags(), err)
			}
			must(0, run.Close())
		}
	}
	if doubts < 8 {
		t.Errorf("only %d samples are in doubt", doubts)
	}
}

func TestFilesAreListed(t *testing.T) {
	t.Chdir("testdata")
	s := Selection{Ground: "only-g.h5", Excited: "only-e.h5:/scope/data"}
	for path, want := range map[string][]string{"": {"only-g.h5", "only-e.h5"}, "linked-beside.h5": {"linked-beside.h5", "./plain.h5"}} {
		selection := Selection{}
		if path == "" {
			selection = s
		}
		run := must(Open(path, selection))
		if !slices.Equal(run.Files, want) {
			t.Errorf("%s reads %q, want %q", run.Name, run.Files, want)
		}
		must(0, run.Close())
	}
	if files := s.Files(); !slices.Equal(files, []string{"only-g.h5", "only-e.h5"}) {
		t.Errorf("the selectors name %q", files)
	}
}

func TestEachQubitOfALineHasItsLabels(t *testing.T) {
	run := must(Open("testdata/multiplexed.h5", Selection{}))
	defer run.Close()
	for qubit, want := range []string{"gegegege", "ggeeggee"} {
		if _, order := readAll(t, run.Readouts[0], qubit); !strings.HasPrefix(order, want) {
			t.Errorf("qubit %d has the labels %.8s, want %s", qubit, order, want)
		}
	}
}

func TestReadingPastTheEndIsAnError(t *testing.T) {
	run := must(Open("testdata/plain.h5", Selection{}))
	defer run.Close()
	stream := run.Readouts[0].Streams[0]
	if _, err := stream.NewReader().Read(stream.Shots-1, 2); err == nil || !strings.Contains(err.Error(), "plain.h5") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkOpen(b *testing.B) {
	for _, file := range []string{"plain.h5", "labels.h5", "xarray.nc", "labber.hdf5"} {
		b.Run(file, func(b *testing.B) {
			for b.Loop() {
				must(0, must(Open("testdata/"+file, Selection{})).Close())
			}
		})
	}
}

func TestAFileStillOpenForWritingIsRead(t *testing.T) {
	for _, file := range []string{"open.h5", "swmr.h5"} {
		run, err := Open("../internal/hdf5/testdata/run/"+file, Selection{Traces: "data", Axes: must(ParseAxes("shot,time,iq")), Unlabelled: true})
		if err != nil {
			t.Fatal(err)
		}
		if shots, _ := readAll(t, run.Readouts[0], 0); len(shots) != 1 || !strings.Contains(strings.Join(run.Assumed, " "), "still open for writing") {
			t.Errorf("%s: assumed %q", file, run.Assumed)
		}
		must(0, run.Close())
	}
}

// Flags that are wrong for a file give an error or a reading that holds together, never a panic.
func TestAnyFlagsOnAnyFile(t *testing.T) {
	all := fixtureCases(t)
	t.Chdir("testdata")
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(options ...string) string { return options[random.IntN(len(options))] }
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for range 8 {
			c := all[name]
			c.Sequence = pick(c.Sequence, "", "g,e", "h,g", "g...,e...,f...", "x", "h,g,h,e", "20g,20e")
			c.Labels = pick(c.Labels, c.Labels, c.Labels, "labels", "time", "ground", "state", "Pi pulse")
			c.RecordLength, c.Unlabelled = []int{0, 0, 0, 1, 2, 8, 40}[random.IntN(7)], random.IntN(2) == 0
			if c.Axes = ""; random.IntN(2) == 0 {
				roles := []string{"shot", "shot", "time", "iq", "state", "qubit", "sweep"}
				random.Shuffle(len(roles), func(i, k int) { roles[i], roles[k] = roles[k], roles[i] })
				c.Axes = strings.Join(roles[:1+random.IntN(4)], ",")
			}
			t.Run(name, func(t *testing.T) {
				t.Logf("%+v", c.selection())
				if run, err := Open(c.File, c.selection()); err == nil {
					last := run.Readouts[len(run.Readouts)-1]
					readAll(t, last, len(last.Qubits)-1)
					must(0, run.Close())
				}
			})
		}
	}
}
