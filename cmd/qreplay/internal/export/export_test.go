package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func baseband(samples int, dt float64) scene {
	return scene{samples: samples, channels: 2, dt: dt, ground: 0.03 - 0.02i, contrast: 0.01 + 0.01i}.withSeparation()
}

func decaying(s scene, lifetime float64) Source {
	return s.source(func(n int) complex128 { return s.contrast * complex(math.Exp(-float64(n)*s.dt/lifetime), 0) })
}

func TestOPXSegmentsAreMultiplesOfFourNanoseconds(t *testing.T) {
	for _, samples := range []int{450, 900} { // the window ends with the record, and within it
		s := baseband(samples, 1/1.8e9)
		r := build(t, s.boxcar(0, 450), OPX, Options{})
		for name, weights := range parse[opxConfig](t, r).Weights {
			for _, list := range []pairs{weights.Cosine, weights.Sine} {
				offGrid := slices.ContainsFunc(list, func(p [2]float64) bool { return p[1] < 4 || math.Mod(p[1], 4) != 0 })
				if length := len(list.perNanosecond()); offGrid || math.Abs(float64(length)-250) > 2 {
					t.Errorf("%s: %v for a window of 250 ns", name, list)
				}
			}
		}
	}
}

func TestOPXMergesIntoFewSegments(t *testing.T) {
	short, long := baseband(250, 8e-9), baseband(20_000, 1e-9)
	rng := rand.New(rand.NewPCG(1, 1))
	noisy := long.source(func(int) complex128 { return long.contrast * complex(1+0.1*rng.NormFloat64(), 0) })
	for name, c := range map[string]struct {
		source Source
		most   int
	}{
		"boxcar":            {short.boxcar(12, 100), 2},
		"20 µs boxcar":      {long.boxcar(0, 20_000), 1},
		"20 µs exponential": {decaying(long, 30e-6), 30},
		"20 µs matched":     {long.matched(), opxSegments},
		"20 µs noisy":       {noisy, opxSegments},
	} {
		r := build(t, c.source, OPX, Options{})
		if got := len(parse[opxConfig](t, r).Weights["cos"].Cosine); got > c.most || r.Before-r.After > 1e-3 {
			t.Errorf("%s: %d segments, want at most %d; F goes from %.5f to %.5f", name, got, c.most, r.Before, r.After)
		}
	}
}

func TestOPXQuadratureIsTheImaginaryPart(t *testing.T) {
	s := baseband(4, 4e-9)
	config := parse[opxConfig](t, build(t, s.boxcar(0, 4), OPX, Options{}))
	z := 0.1i * s.contrast / complex(cmplx.Abs(s.contrast), 0)
	x := shot{scene: s, baseband: []complex128{z, z, z, z}}
	i, q := config.dualDemod("cos", "sin", 60e6)(x), config.dualDemod("minus_sin", "cos", 60e6)(x)
	if want := 0.1 * 16 / 4096; math.Abs(i) > 1e-4*want || math.Abs(q/want-1) > 1e-3 {
		t.Errorf("I = %g and Q = %g, want 0 and %g", i, q, want)
	}
}

func TestOPXCannotWrapInALongWindow(t *testing.T) {
	s := baseband(200, 1e-6)
	config := parse[opxConfig](t, build(t, s.boxcar(0, 200), OPX, Options{}))
	cos := config.Weights["cos"]
	if reach := (math.Abs(cos.Cosine[0][0]) + math.Abs(cos.Sine[0][0])) * 0.5 * cos.Cosine[0][1] / 4096; reach >= 8 || reach < 7.9 {
		t.Errorf("both inputs at 0.5 V give %g, want just under 8", reach)
	}
}

func TestNoWeightIsClipped(t *testing.T) {
	for _, size := range []float64{1e-9, 1, 1e6} {
		s := baseband(360, 1e-9)
		source := s.source(func(n int) complex128 { return cmplx.Rect(size, float64(n)/100) })
		shfqa := parse[shfqaNodes](t, build(t, source, SHFQA, Options{}))
		qblox := parse[qbloxSequence](t, build(t, source, Qblox, Options{})).Weights
		qick := parse[qickReadout](t, build(t, source, QICK, Options{})).Weights
		for m := range qick {
			for target, magnitude := range map[Target]float64{
				SHFQA: math.Hypot(shfqa.Real[2*m], shfqa.Imag[2*m]),
				Qblox: math.Hypot(qblox["path0"].Data[m], qblox["path1"].Data[m]),
				QICK:  math.Hypot(float64(qick[m][0]), float64(qick[m][1])) / 32766,
			} {
				if magnitude > 1 || magnitude < 0.9999 {
					t.Fatalf("%s: weight %d has magnitude %.6f, want just under 1", target, m, magnitude)
				}
			}
		}
	}
}

func TestLongWindowIsRefusedWithTheLimit(t *testing.T) {
	s := baseband(20_000, 1e-9)
	for target, limit := range map[Target]string{SHFQA: "4096 weights (2048 ns)", Qblox: "8192 weights (8192 ns)", QICK: "16384 weights"} {
		_, err := Build(s.boxcar(100, 20_000), target, Options{})
		if err == nil || !strings.Contains(err.Error(), limit) || !strings.Contains(err.Error(), "19900 ns") {
			t.Errorf("%s: %v", target, err)
		}
	}
}

func TestNegligibleTailIsTrimmed(t *testing.T) {
	s := baseband(1000, 8e-9)
	r := build(t, decaying(s, 250e-9), SHFQA, Options{})
	if nodes := parse[shfqaNodes](t, r); len(nodes.Real) != 4096 || nodes.Delay != 0 || r.Before-r.After > 1e-3 {
		t.Errorf("%d weights after %g s; F goes from %.5f to %.5f", len(nodes.Real), nodes.Delay, r.Before, r.After)
	}
}

func TestLateWindowFitsWithADelay(t *testing.T) {
	s := scene{samples: 400, channels: 2, dt: 8e-9, carrier: 31e6, ground: 0.03, contrast: 0.01i}.withSeparation()
	source := s.boxcar(151, 390)
	r := build(t, source, SHFQA, Options{})
	shots := s.draw(rand.New(rand.NewPCG(1, 2)), 200)
	got, want := fidelityOn(shots, shfqaController(t, r, s.carrier)), fidelityOn(shots, source.margin)
	if math.Abs(got-want) > 1e-4 || len(r.Warnings) != 1 {
		t.Errorf("F = %.4f, want %.4f; warnings %q", got, want, r.Warnings)
	}
}

// A threshold that a prior has moved from the model's best stays moved.
func TestChosenThresholdIsKept(t *testing.T) {
	s := baseband(12, 8e-9)
	source := s.matched()
	source.Threshold += s.noise * 0.03
	shots := s.draw(rand.New(rand.NewPCG(1, 2)), 500)
	got := fidelityOn(shots, qbloxController(t, build(t, source, Qblox, Options{}), 0))
	if want, best := fidelityOn(shots, source.margin), fidelityOn(shots, s.matched().margin); math.Abs(got-want) > 1e-4 || want > best-0.02 {
		t.Errorf("F = %.4f, want %.4f, which is below the best of %.4f", got, want, best)
	}
}

func TestThresholdOutOfRangeWarns(t *testing.T) {
	s := scene{samples: 250, channels: 2, dt: 8e-9, ground: 30000, contrast: 900}.withSeparation()
	for _, target := range []Target{OPX, Qblox} {
		codes, volts := build(t, s.matched(), target, Options{}), build(t, s.matched(), target, Options{InputScale: 1e-5})
		if len(codes.Warnings) != 1 || len(volts.Warnings) != 0 || math.Abs(volts.Threshold/codes.Threshold-1e-5) > 1e-12 {
			t.Errorf("%s: %g with %q, and scaled %g with %q", target, codes.Threshold, codes.Warnings, volts.Threshold, volts.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	high := 1.2e9
	for want, c := range map[string]struct {
		scene   scene
		target  Target
		options Options
	}{
		"no time base":     {baseband(10, 0), OPX, Options{}},
		"--window":         {baseband(1, 0), OPX, Options{}},
		"shorter than one": {baseband(3, 1e-9), OPX, Options{}},
		"±1000 MHz":        {baseband(10, 1e-9), SHFQA, Options{Carrier: &high}},
		"--rate":           {baseband(1, 1e-6), QICK, Options{}},
		"at most":          {baseband(10, 8), Qblox, Options{}},
		"no target":        {baseband(10, 1e-9), "awg", Options{}},
	} {
		if _, err := Build(c.scene.matched(), c.target, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestPlainFilesHoldTheSourceExactly(t *testing.T) {
	source := scene{samples: 9, channels: 2, dt: 1e-9, carrier: 47e6, ground: 3, contrast: 1i}.withSeparation().matched()
	file := parse[struct {
		I, Q      []float64
		Threshold float64
		Dt        float64 `json:"dt_s"`
	}](t, build(t, source, JSON, Options{}))
	if !slices.Equal(file.I, source.I) || !slices.Equal(file.Q, source.Q) || file.Threshold != source.Threshold || file.Dt != source.Dt {
		t.Errorf("JSON holds %+v", file)
	}
	rows, err := csv.NewReader(bytes.NewReader(build(t, source, CSV, Options{}).Data)).ReadAll()
	if err != nil || len(rows) != 1+len(source.I) {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for n, row := range rows[1:] {
		for column, want := range []float64{source.I[n], source.Q[n], source.Threshold} {
			if got, _ := strconv.ParseFloat(row[1+column], 64); got != want {
				t.Errorf("CSV row %d is %q", n, row)
			}
		}
	}
}

func TestOnlyPlainFilesNeedNoModel(t *testing.T) {
	source, noModel := baseband(10, 8e-9).matched(), errors.New("no model")
	source.Evaluate = func(_, _ []float64) (float64, float64, error) { return 0, 0, noModel }
	if r := build(t, source, JSON, Options{}); !bytes.Contains(r.Data, []byte(`"predicted_fidelity":null`)) {
		t.Errorf("JSON holds %s", r.Data)
	}
	if _, err := Build(source, OPX, Options{}); !errors.Is(err, noModel) {
		t.Errorf("OPX: %v", err)
	}
}

// The samples keep each format as it was released. Their numbers are exact in binary, so that every machine agrees.
func TestSamplesOfEachFormat(t *testing.T) {
	source := Source{
		Qubit: "q0", Filter: "matched", Dt: 4e-9, Channels: 2, Threshold: 0,
		I: []float64{0, 1, 0.5}, Q: []float64{0, 0, -0.25}, Baseband: []complex128{0, 1, 0.5 - 0.25i},
		Evaluate: func(_, _ []float64) (float64, float64, error) { return 0, 0.875, nil },
	}
	for _, target := range Targets() {
		name := "format1." + string(target)
		if target.Controller() {
			name += ".json"
		}
		path, got := filepath.Join("testdata", name), build(t, source, target, Options{}).Data
		want, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) && !keepsEveryKey(got, want) {
			t.Errorf("%s differs:\n%s", path, got)
		}
	}
}

func TestCutWindowGetsItsOwnThreshold(t *testing.T) {
	s := scene{samples: 24, channels: 2, dt: 8e-9, ground: 0.2 - 0.1i, contrast: 0.01i}.withSeparation()
	whole, want := s.boxcar(0, 24), s.boxcar(0, 12)
	got, err := whole.Within(100e-9)
	if err != nil || !slices.Equal(got.Q, want.Q) || math.Abs(got.Threshold-want.Threshold) > 1e-12 || whole.Q[23] == 0 {
		t.Errorf("%v: weights %v with threshold %g, want %g", err, got.Q, got.Threshold, want.Threshold)
	}
}

func TestSHFQAWeightsOnACarrierIgnoreAnOffset(t *testing.T) {
	s := scene{samples: 240, channels: 1, dt: 1e-9, carrier: 47.3e6, contrast: 0.02}.withSeparation()
	nodes := parse[shfqaNodes](t, build(t, s.boxcar(24, 225), SHFQA, Options{}))
	if sum := math.Hypot(floats.Sum(nodes.Real), floats.Sum(nodes.Imag)); sum > 0.01 {
		t.Errorf("an offset of 1 adds up to %g", sum)
	}
}

// keepsEveryKey reports whether a JSON file has all that the released one had. A format may gain keys.
func keepsEveryKey(file, released []byte) bool {
	var got, want map[string]json.RawMessage
	if json.Unmarshal(file, &got) != nil || json.Unmarshal(released, &want) != nil {
		return false
	}
	for key := range want {
		if !bytes.Equal(got[key], want[key]) {
			return false
		}
	}
	return true
}

// Two samples of 1 V, half way between the states, meet 16 weights of 1. The rotation takes 1/√2 of their sum.
func TestQbloxThresholdStatesItsDemodulationGain(t *testing.T) {
	for name, c := range map[string]struct {
		samples           int
		given, gain, want float64
	}{
		"scope traces":     {samples: 2, gain: math.Sqrt2, want: 16},
		"integrated shots": {samples: 1, gain: 1, want: 8 / math.Sqrt2},
		"a stated gain":    {samples: 2, given: 1, gain: 1, want: 16 / math.Sqrt2},
	} {
		source := scene{samples: c.samples, channels: 2, dt: 8e-9, ground: 1, contrast: 1e-9}.withSeparation().boxcar(0, c.samples)
		file := parse[qbloxFile](t, build(t, source, Qblox, Options{DemodulationGain: c.given}))
		if math.Abs(file.Threshold/c.want-1) > 1e-4 || file.DemodulationGain != c.gain || !strings.Contains(file.Assumption, "demodulation gain") {
			t.Errorf("%s: threshold %g, want %g; gain %g; %q", name, file.Threshold, c.want, file.DemodulationGain, file.Assumption)
		}
	}
}

func TestOPXQubitsShareAConfiguration(t *testing.T) {
	type exported struct {
		opxConfig
		Named map[string]struct{ Cosine, Sine pairs } `json:"named_integration_weights"`
		Pulse map[string]string                       `json:"pulse_integration_weights"`
	}
	configuration := map[string]struct{ Cosine, Sine pairs }{}
	var files []exported
	for i, c := range []struct{ qubit, name string }{{"q0", ""}, {"q1", ""}, {"q0", "chip2"}} {
		source := baseband(10, 8e-9).boxcar(i, 10)
		source.Qubit = c.qubit
		file := parse[exported](t, build(t, source, OPX, Options{Name: c.name}))
		maps.Copy(configuration, file.Named)
		files = append(files, file)
	}
	for i, file := range files {
		for _, label := range []string{"cos", "sin", "minus_sin"} {
			if got, want := configuration[file.Pulse[label]], file.Weights[label]; len(want.Cosine) == 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("export %d finds %v under %q, want %v", i, got, file.Pulse[label], want)
			}
		}
	}
}

func TestQICKWeightMemory(t *testing.T) {
	s := baseband(20_000, 1e-9)
	for _, c := range []struct {
		weights, memory int
		want            string
	}{
		{4096, 0, ""},
		{4097, 0, "the standard firmware holds 4096"},
		{4097, 8192, ""},
		{20_000, 32768, ""},
		{2000, 1024, "at most 1024 weights"},
	} {
		r, err := Build(s.boxcar(0, c.weights), QICK, Options{Rate: 1e9, MaxWeights: c.memory})
		said := strings.Join(r.Warnings, "")
		if err != nil {
			said = err.Error()
		}
		if !strings.Contains(said, c.want) || c.want == "" && said != "" {
			t.Errorf("%d weights in %d: got %q, want %q", c.weights, c.memory, said, c.want)
		}
	}
}
