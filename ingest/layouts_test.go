package ingest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"qreplay/internal/shots"
	"qreplay/internal/units"
)

// A fixture is a file that h5py wrote (testdata/write.py), with flags and what must follow.
// Unless it says otherwise, it holds the plain file's ground and excited traces.
type fixture struct {
	File string

	Ground, Excited, Traces, Labels, Sequence, Axes string
	Herald, HeraldGround, HeraldExcited             string
	RecordLength                                    int
	DtFlag                                          float64
	FollowExternal, Unlabelled                      bool

	Refuses, Assumes string // patterns
	Integrated       bool   // the last sample alone
	Extra            bool   // the second state's shots lie beside them with no label
	Skips            bool   // other rows lie among the shots
	First            int    // it holds only so many shots of each state
	States, Channels int
	Qubits           []string             // the values of qubit q are raised by 1000·q
	Line             []string             // qubits that share the shots
	Sweep            map[string][]float64 // the values of point k are raised by 300·k
	Gain, Offset     float64
	Unit             string
	Dt               *float64
	Order            string // how the labels start
	Acquired         time.Time
}

func fixtureCases(t testing.TB) map[string]fixture {
	var all map[string]fixture
	decoder := json.NewDecoder(bytes.NewReader(must(os.ReadFile("testdata/cases.json"))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&all); err != nil {
		t.Fatal(err)
	}
	return all
}

func (c fixture) selection() Selection {
	s := Selection{
		Ground: c.Ground, Excited: c.Excited, Traces: c.Traces, Labels: c.Labels,
		Herald: c.Herald, HeraldGround: c.HeraldGround, HeraldExcited: c.HeraldExcited,
		RecordLength: c.RecordLength, Dt: c.DtFlag, FollowExternal: c.FollowExternal, Unlabelled: c.Unlabelled,
	}
	if c.Sequence != "" {
		s.Sequence = must(ParseSequence(c.Sequence))
	}
	if c.Axes != "" {
		s.Axes = must(ParseAxes(c.Axes))
	}
	return s
}

// withFlags applies the words of a command line.
func withFlags(s Selection, words []string) Selection {
	for i, word := range words {
		value := words[min(i+1, len(words)-1)]
		switch word {
		case "--ground", "--excited", "--second", "--traces", "--labels", "--herald", "--herald-ground", "--herald-excited":
			f := selectorFields[slices.IndexFunc(selectorFields, func(f field) bool { return f.flag == word })]
			joined := Join(append(partsOf(f.value(s)), value)...)
			f.copy(&s, Selection{Ground: joined, Excited: joined, Second: joined, Traces: joined, Labels: joined, Herald: joined, HeraldGround: joined, HeraldExcited: joined})
		case "--sequence":
			s.Sequence = must(ParseSequence(value))
		case "--axes":
			s.Axes = must(ParseAxes(value))
		case "--record-length":
			s.RecordLength = must(strconv.Atoi(value))
		case "--dt":
			s.Dt = must(units.Duration(value))
		case "--follow-external":
			s.FollowExternal = true
		}
	}
	return s
}

func TestLayouts(t *testing.T) {
	plain, all := plainShots(t), fixtureCases(t)
	t.Chdir("testdata")
	for name, c := range all {
		t.Run(name, func(t *testing.T) {
			run, err := Open(c.File, c.selection())
			if c.Refuses != "" {
				if err == nil || !regexp.MustCompile(c.Refuses).MatchString(asFlags(err)) || !strings.HasPrefix(err.Error(), c.File+": ") {
					t.Fatalf("got %v, want a refusal that names the file and matches %q", err, c.Refuses)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			c.check(t, run, plain)
			if !regexp.MustCompile(c.Assumes).MatchString(strings.Join(run.Assumed, " ")) {
				t.Errorf("assumed %q, want %q", run.Assumed, c.Assumes)
			}
			again, err := Open(c.File, withFlags(Selection{Unlabelled: c.Unlabelled}, run.Flags))
			if err != nil {
				t.Fatalf("with its own flags %q: %v", run.Flags, err)
			}
			t.Logf("again with %q", run.Flags)
			c.check(t, again, plain)
		})
	}
}

func (c fixture) check(t *testing.T, run *Run, plain [3][]shot) {
	t.Helper()
	defer run.Close()
	qubits, sweepName, points := c.Qubits, "", []float64{0}
	if qubits == nil {
		qubits = []string{"q0"}
	}
	for sweepName, points = range c.Sweep {
	}
	if len(run.Readouts) != len(qubits)*len(points) {
		t.Fatalf("%d readouts, want %d qubits at %d points; assumed %q", len(run.Readouts), len(qubits), len(points), run.Assumed)
	}
	if !c.Acquired.IsZero() && !run.Acquired.Equal(c.Acquired) {
		t.Errorf("acquired %v, want %v", run.Acquired, c.Acquired)
	}
	for i, r := range run.Readouts {
		q, k := i/len(points), i%len(points)
		names := c.Line
		if names == nil {
			names = qubits[q : q+1]
		}
		if !slices.Equal(r.Qubits, names) {
			t.Errorf("qubits %q, want %q", r.Qubits, names)
		}
		if len(r.Sweep) != len(c.Sweep) || len(r.Sweep) > 0 && (r.Sweep[0].Name != sweepName || r.Sweep[0].Value != points[k]) {
			t.Errorf("sweep %v, want %s = %g", r.Sweep, sweepName, points[k])
		}
		dt := *cmp.Or(c.Dt, new(8e-9))
		if c.Integrated {
			dt = 0
		}
		if r.Dt != dt || r.Units.Name != c.Unit {
			t.Errorf("dt %g and unit %q, want %g and %q", r.Dt, r.Units.Name, dt, c.Unit)
		}
		c.checkShots(t, r, plain, float64(1000*q+300*k))
	}
}

func (c fixture) checkShots(t *testing.T, r *Readout, plain [3][]shot, shift float64) {
	t.Helper()
	got, order := readAll(t, r, 0)
	if !strings.HasPrefix(order, c.Order) {
		t.Errorf("labels start %.8s, want %s", order, c.Order)
	}
	want := map[Label][]shot{}
	for state := range cmp.Or(c.States, 2) {
		want[Label(state)] = plain[state][:cmp.Or(c.First, len(plain[state]))]
	}
	switch {
	case c.Extra:
		want[shots.Unlabelled] = plain[2]
	case c.Unlabelled:
		want = map[Label][]shot{shots.Unlabelled: slices.Concat(plain[0], plain[1])}
	case strings.HasPrefix(c.Order, "h"): // heralds are the second state's shots
		if heralds := got[shots.Herald]; len(heralds) != 2*len(plain[2]) || !slices.Equal(heralds[0], c.expected(plain[2][0])) {
			t.Errorf("%d heralds, or not the right ones", len(heralds))
		}
		delete(got, shots.Herald)
	case strings.HasPrefix(c.Order, "x"), c.Skips:
		delete(got, shots.Skip)
	}
	if len(got) != len(want) {
		t.Fatalf("%d kinds of label, want %d: %.16s", len(got), len(want), order)
	}
	gain := cmp.Or(c.Gain, 1)
	for label, shots := range want {
		if len(got[label]) != len(shots) {
			t.Fatalf("%d shots with label %d, want %d", len(got[label]), label, len(shots))
		}
		for i, values := range shots {
			if values = c.expected(values); !slices.EqualFunc(got[label][i], values, func(a, b float64) bool { return math.Abs(a-c.Offset-gain*(b+shift)) < 1e-3*gain }) {
				t.Fatalf("shot %d with label %d is %.5g, want %g·(%v + %g) + %g", i, label, got[label][i], gain, values, shift, c.Offset)
			}
		}
	}
}

// expected cuts a plain shot to what the sample keeps of it.
func (c fixture) expected(values shot) shot {
	if c.Integrated {
		values = values[len(values)-2:]
	}
	if c.Channels != 1 {
		return values
	}
	var first shot
	for pair := range slices.Chunk(values, 2) {
		first = append(first, pair[0])
	}
	return first
}
