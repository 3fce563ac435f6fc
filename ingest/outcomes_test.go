package ingest

import (
	"math/rand/v2"
	"strings"
	"testing"

	"qreplay/ingest/internal/probe"
)

func TestVerdictsAreNotPreparations(t *testing.T) {
	for _, c := range []struct {
		name, file string
		selection  Selection
		order      string
	}{
		{"passed over", "verdicts.h5", Selection{Unlabelled: true}, "????"},
		{"overruled", "verdicts.h5", Selection{Sequence: must(ParseSequence("e,g"))}, "egeg"},
		{"named", "verdicts.h5", Selection{Labels: "state"}, ""},
		{"true preparations", "overlapping.h5", Selection{}, "gege"},
	} {
		run, err := Open("testdata/"+c.file, c.selection)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if _, order := readAll(t, run.Readouts[0], 0); !strings.HasPrefix(order, c.order) {
			t.Errorf("%s: the labels start %s, want %s", c.name, order[:4], c.order)
		}
		_ = run.Close()
	}
}

func TestPreparationsLeaveNoCrowdAtACut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for separation := 2.0; separation < 10; separation += 0.1 {
		var ground, excited []complex128
		for range 300 {
			ground = append(ground, complex(random.NormFloat64(), random.NormFloat64()))
			excited = append(excited, complex(random.NormFloat64(), random.NormFloat64()+separation))
		}
		if beside, parted := probe.CrowdAtCut(ground, excited); beside >= fewestBesideCut || separation > 9 && !parted {
			t.Errorf("at %.1fσ: parted %v, with %d shots on each side of the cut", separation, parted, beside)
		}
	}
}
