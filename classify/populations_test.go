package classify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"qreplay/calibrate"
	"qreplay/fixtures"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// point is one qubit's shots at one sweep point. Their labels repeat the given ones.
func point(t *testing.T, qubit string, sweep summary.Sweep, shape calibrate.Shape, values []float64, labels ...shots.Label) *shots.Readout {
	t.Helper()
	run, err := InMemory(shape, values).Shots()
	if err != nil {
		t.Fatal(err)
	}
	readout := run.Readouts[0]
	readout.Qubits = []string{qubit}
	readout.Sweep = sweep
	if labels != nil {
		readout.Streams[0].Labels = func(dst []shots.Label, first, _ int) {
			for i := range dst {
				dst[i] = labels[(first+i)%len(labels)]
			}
		}
	}
	return readout
}

func inputOf(readouts ...*shots.Readout) opened { return opened{&shots.Run{Readouts: readouts}} }

// blobs is a readout of integrated shots: unit Gaussians, 4σ apart, turned by a phase.
type blobs struct {
	random *rand.Rand
	phase  float64
}

func newBlobs(seed uint64) *blobs { return &blobs{random: rand.New(rand.NewPCG(seed, 17))} }

var integrated = calibrate.Shape{Samples: 1, Channels: 2}

// read gives a shot for each state.
func (b *blobs) read(states []int) []float64 {
	centres := [3][2]float64{{5, -2}, {5, 2}, {8.5, 0}}
	sin, cos := math.Sincos(b.phase)
	var values []float64
	for _, state := range states {
		i, q := centres[state][0]+b.random.NormFloat64(), centres[state][1]+b.random.NormFloat64()
		values = append(values, cos*i-sin*q, sin*i+cos*q)
	}
	return values
}

// draw picks states at random. Its shares are those of the excited states.
func (b *blobs) draw(count int, shares ...float64) []int {
	states := make([]int, count)
	for i := range states {
		left := b.random.Float64()
		for k, share := range shares {
			if left >= 0 && left < share {
				states[i] = k + 1
			}
			left -= share
		}
	}
	return states
}

// calibration has perfect preparations.
func (b *blobs) calibration(t *testing.T, states int, acquired time.Time, qubits ...string) *calibrate.Calibration {
	t.Helper()
	labels := []shots.Label{shots.Ground, shots.Excited, shots.Second}[:states]
	input := inputOf()
	input.run.Acquired = acquired
	for _, qubit := range qubits {
		values := b.read(slices.Repeat([]int{0, 1, 2}[:states], 4000))
		input.run.Readouts = append(input.run.Readouts, point(t, qubit, nil, integrated, values, labels...))
	}
	calibration, _, err := calibrate.Run(t.Context(), input, calibrate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return calibration
}

func resultsOf(t *testing.T) func(*calibrate.Summary, error) []summary.Result {
	return func(s *calibrate.Summary, err error) []summary.Result {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return s.Results
	}
}

// wantShare allows four standard errors, of an interval that must be narrow.
func wantShare(t *testing.T, name string, got *summary.Estimate, want float64) {
	t.Helper()
	if got == nil || math.Abs(got.Value-want) > 4*got.StdErr() || got.StdErr() > 0.03 {
		t.Errorf("%s is %+v, want %g", name, got, want)
	}
}

func TestPopulationIsOfTheInitialStateAndCorrectedOfThePreparation(t *testing.T) {
	const thermal, pulseError = 0.06, 0.1
	faulty := simulateRun(t, "transmon", 4000, 1, func(q *fixtures.Qubit) { q.Thermal, q.PulseError = thermal, pulseError })
	calibration, _ := faulty.calibrated(t)
	failed := fixtures.Qubit{Thermal: thermal, PulseError: pulseError}.ExcitedPrepError()
	for _, excited := range []float64{0, 0.3} {
		run, err := simulateRun(t, "transmon", 3000, 2, func(q *fixtures.Qubit) { q.Thermal = excited }).input.Shots()
		if err != nil {
			t.Fatal(err)
		}
		run.Readouts[0].Streams = run.Readouts[0].Streams[:1]
		for _, filter := range []summary.Filter{summary.Bayes, summary.Boxcar} {
			r := resultsOf(t)(Run(t.Context(), opened{run}, calibration, Options{Filter: filter}))[0]
			wantShare(t, "the population", r.Population.Of(1), excited)
			wantShare(t, "the corrected population", r.Corrected.Of(1), (excited-thermal)/(1-thermal-failed))
		}
	}
}

func TestADoubtfulModelWidensThePopulationToHoldTheCorrectedOne(t *testing.T) {
	b := newBlobs(9)
	calibration := b.calibration(t, 2, time.Time{}, "q0")
	stored, err := replay.Open((*replay.Sealed[replay.Calibration])(calibration))
	if err != nil {
		t.Fatal(err)
	}
	input := inputOf(point(t, "q0", nil, integrated, b.read(b.draw(2000, 0.5))))
	trusted := resultsOf(t)(Run(t.Context(), input, calibration, Options{}))[0].Population.Excited
	for _, code := range []summary.Code{summary.ModelMismatch, summary.NotConverged, summary.T1Fluctuates} {
		stored.Entries[0].Evidence.Warnings = []summary.Code{code}
		r := resultsOf(t)(Run(t.Context(), input, calibration, Options{}))[0]
		got, corrected := r.Population.Excited, r.Corrected.Excited
		if !r.Raised(code) || got == trusted || got.Value != trusted.Value || got.Low > corrected.Low || got.High < corrected.High {
			t.Errorf("%s: the population is %+v, the corrected one %+v, and the warnings are %v", code, got, corrected, r.Warnings)
		}
	}
}

func TestThreeStatesHaveThreePopulations(t *testing.T) {
	b := newBlobs(1)
	calibration := b.calibration(t, 3, time.Time{}, "q0")
	r := resultsOf(t)(Run(t.Context(), InMemory(integrated, b.read(b.draw(5000, 0.3, 0.15))), calibration, Options{}))[0]
	for state, want := range []float64{0.55, 0.3, 0.15} {
		wantShare(t, "a population", r.Population.Of(state), want)
		wantShare(t, "a corrected population", r.Corrected.Of(state), want)
	}
}

func TestHeraldsSelectTheShotsThatStartedInTheGroundState(t *testing.T) {
	b := newBlobs(2)
	calibration := b.calibration(t, 2, time.Time{}, "q0")
	var states []int
	for _, hot := range b.draw(5000, 0.2) {
		states = append(states, hot, hot^b.draw(1, 0.1)[0])
	}
	input := inputOf(point(t, "q0", nil, integrated, b.read(states), shots.Herald, shots.Unlabelled))
	r := resultsOf(t)(Run(t.Context(), input, calibration, Options{}))[0]
	// A herald errs with a chance of 2.3%. Without heralds the population would be 26%.
	wantShare(t, "the share kept", r.Kept, 0.8*0.977+0.2*0.023)
	wantShare(t, "the population", r.Population.Of(1), 0.105)
	if selected := r.Selected[0] + r.Selected[1]; selected != int(math.Round(5000*r.Kept.Value)) {
		t.Errorf("%d shots were selected", selected)
	}
}

func TestQubitsReadTogetherHaveJointCounts(t *testing.T) {
	b := newBlobs(3)
	calibration := b.calibration(t, 2, time.Time{}, "a", "b")
	// At the first point the qubits agree. At the second, a is excited and b is not.
	both := b.draw(4000, 0.5)
	first, second := summary.Sweep{"t": 0}, summary.Sweep{"t": 1}
	damaged := b.read(both)
	damaged[0] = math.NaN()
	input := inputOf(point(t, "a", first, integrated, b.read(both)), point(t, "a", second, integrated, b.read(b.draw(1000, 1))),
		point(t, "b", first, integrated, damaged), point(t, "b", second, integrated, b.read(b.draw(1000))))
	outcomes := map[string][]uint8{}
	results := resultsOf(t)(Run(t.Context(), input, calibration, Options{Each: func(batch *Batch) error {
		outcomes[batch.Series.Qubit] = append(outcomes[batch.Series.Qubit], batch.Outcome...)
		return nil
	}}))
	counted := map[string]int{}
	for shot := 1; shot < len(both); shot++ {
		counted[fmt.Sprint(outcomes["a"][shot], "", outcomes["b"][shot])]++
	}
	if got := results[2].JointCounts; fmt.Sprint(got) != fmt.Sprint(counted) || !slices.Equal(results[2].JointQubits, []string{"a", "b"}) {
		t.Errorf("the joint counts of %v are %v, and the shots give %v", results[2].JointQubits, got, counted)
	}
	for state, want := range map[string][2]float64{"00": {0.5, 0}, "01": {0, 0}, "10": {0, 1}, "11": {0.5, 0}} {
		for i := range want {
			wantShare(t, "the population of "+state, new(results[i].JointPopulation[state]), want[i])
		}
	}
}

func (b *blobs) sweep(t *testing.T, outer float64, excited ...float64) []*shots.Readout {
	var readouts []*shots.Readout
	for i, share := range excited {
		readouts = append(readouts, point(t, "q0", summary.Sweep{"x": float64(i), "y": outer}, integrated, b.read(b.draw(600, share))))
	}
	return readouts
}

func TestASweepCalibratesOnItsOwnPoints(t *testing.T) {
	b := newBlobs(4)
	for text, c := range map[string]struct {
		rows   [][]float64
		marked string
	}{
		"g,g,e,e":   {[][]float64{{0.2, 0.7, 0, 0, 1, 1}}, ",,ground,ground,excited,excited,"},
		"start:e,g": {[][]float64{{1, 0, 0.4}}, "excited,ground,,"},
		"2=g, 0=e":  {[][]float64{{1, 0.6, 0, 0.3}}, "excited,,ground,,"},
		"0,1":       {[][]float64{{0.5, 0, 1}, {0.8, 0, 1}}, ",ground,excited,,ground,excited,"},
	} {
		points, err := ParseCalibrationPoints(text)
		if err != nil {
			t.Fatal(err)
		}
		input := inputOf()
		for y, row := range c.rows {
			input.run.Readouts = append(input.run.Readouts, b.sweep(t, float64(y), row...)...)
		}
		marked := ""
		for i, r := range resultsOf(t)(RunOwnPoints(t.Context(), input, points, calibrate.Options{}, Options{})) {
			wantShare(t, text+": a population", r.Population.Of(1), slices.Concat(c.rows...)[i])
			marked += r.CalibrationPoint + ","
		}
		if marked != c.marked {
			t.Errorf("%s marks %q", text, marked)
		}
	}
}

func TestWrongCalibrationPointsAreRefusedOrWarnedOf(t *testing.T) {
	input := inputOf(newBlobs(5).sweep(t, 0, 0, 0, 0)...)
	for text, want := range map[string]string{
		"": "no state", "g,x": `"x" is not made of`, "g,g": "no point is excited", "gg,e": "different numbers of letters", "1=g,e": "mixes two forms",
		"1=g,1=e": "not the number of a new point", "0=g,3=e": "no sweep point 3", "g,g,e,e": "fewer than the 4", "g,e": "no_contrast",
	} {
		points, err := ParseCalibrationPoints(text)
		var s *calibrate.Summary
		if err == nil {
			s, err = RunOwnPoints(t.Context(), input, points, calibrate.Options{}, Options{})
		}
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(s.Results[0].Warnings)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestTheNearestCalibrationThatFitsIsTaken(t *testing.T) {
	b := newBlobs(6)
	evening := time.Date(2025, 3, 1, 20, 0, 0, 0, time.UTC)
	var candidates []Candidate
	for hour, c := range []struct {
		phase float64
		qubit string
	}{{0, "a"}, {0, "a"}, {0, "other"}, {0.3, "a"}} {
		b.phase = c.phase
		candidates = append(candidates, Candidate{Path: filepath.Join(t.TempDir(), "cal.json")})
		if err := b.calibration(t, 2, evening.Add(time.Duration(hour)*time.Hour), c.qubit).Save(candidates[hour].Path); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		minutes, phase float64
		want           int
		stale          bool
	}{{10, 0, 0, false}, {50, 0, 1, false}, {115, 0, 1, false}, {70, 0.3, 3, false}, {70, 0.15, 1, true}} {
		b.phase = c.phase
		input := inputOf()
		for x := range 40 { // No point has enough shots to show a change by itself.
			input.run.Readouts = append(input.run.Readouts, point(t, "a", summary.Sweep{"x": float64(x)}, integrated, b.read(b.draw(30, 0.5))))
		}
		input.run.Acquired = evening.Add(time.Duration(c.minutes) * time.Minute)
		r := resultsOf(t)(RunNearest(t.Context(), input, candidates, Options{}))[0]
		if r.Fit.Calibration != candidates[c.want].Path || *r.CalibrationAge != 60*c.minutes-3600*float64(c.want) || r.Raised(summary.StaleCalibration) != c.stale {
			t.Errorf("%+v took a calibration of age %g s, with the warnings %v", c, *r.CalibrationAge, r.Warnings)
		}
	}
	_, err := RunNearest(t.Context(), inputOf(point(t, "b", nil, integrated, b.read(b.draw(9)))), candidates, Options{})
	if err == nil || !strings.Contains(err.Error(), "none of the 4 calibrations fits") {
		t.Errorf("an unknown qubit gives %v", err)
	}
}

func TestASweptCalibrationServesAnotherSweep(t *testing.T) {
	b := newBlobs(7)
	good := point(t, "q0", summary.Sweep{"x": 0.5}, integrated, b.read(slices.Repeat([]int{0, 1}, 2000)), shots.Ground, shots.Excited)
	poor := point(t, "q0", summary.Sweep{"x": 0}, integrated, b.read(b.draw(4000)), shots.Ground, shots.Excited)
	calibration, _, err := calibrate.Run(t.Context(), inputOf(poor, good), calibrate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range resultsOf(t)(Run(t.Context(), inputOf(b.sweep(t, 0, 0.3, 0.3)...), calibration, Options{})) {
		wantShare(t, "a population", r.Population.Of(1), 0.3)
		if !strings.Contains(fmt.Sprint(r.Input.Assumed), "x = 0.5 was used") {
			t.Errorf("it assumes %q", r.Input.Assumed)
		}
	}
}

func TestFormatOneGivesPopulationsWithItsUncertainty(t *testing.T) {
	calibration, err := calibrate.Load("../calibrate/testdata/format1.integrated.json")
	if err != nil {
		t.Fatal(err)
	}
	run, err := simulateRun(t, "integrated", 40000, 3, func(q *fixtures.Qubit) { q.Thermal = 0.4 }).input.Shots()
	if err != nil {
		t.Fatal(err)
	}
	run.Readouts[0].Streams = run.Readouts[0].Streams[:1]
	r := resultsOf(t)(Run(t.Context(), opened{run}, calibration, Options{}))[0]
	wantShare(t, "the population", r.Population.Of(1), 0.4)
	if shotNoise := math.Sqrt(0.4 * 0.6 / 40000); r.Corrected == nil || min(r.Population.Excited.StdErr(), r.Corrected.Excited.StdErr()) < 1.2*shotNoise {
		t.Errorf("the calibration adds nothing to the intervals of %+v and %+v", r.Population, r.Corrected)
	}
}
