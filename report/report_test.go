package report

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

// The questions of the first screen.
const (
	howGood     = "How good is the readout?"
	whichFilter = "Which filter and window?"
	whatLimits  = "What limits it?"
	whatIsWrong = "Is anything wrong?"
)

// wantInOrder checks that text holds each part after the one before.
func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("no %q in its place in:\n%s", part, text[:min(len(text), 9000)])
		}
		rest = after
	}
}

func printed(t *testing.T, s *Summary) string {
	t.Helper()
	var out strings.Builder
	if err := Print(&out, s); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestVerdictThenEvidenceThenProvenance(t *testing.T) {
	dir := written(t, summaryOf(tracedResult()))
	for _, name := range []string{"report.md", "report.html"} {
		wantInOrder(t, strings.ReplaceAll(contentOf(t, dir, name), "<span>", ""),
			howGood, "F = 95.53%", "95.40–95.66", whichFilter, "Optimal linear, 48–608 ns", "Tied with Bayes",
			whatLimits, "Preparation", "3.10 points of the error of 4.47%", whatIsWrong, "No warnings",
			"Boxcar", "95.11%", "0.46%", "tie", "p = 0.21", "leader",
			"Error budget", "−0.04%", "Confusion matrix", "QND", "20.0 µs", "Under the readout drive", "κ/2π", "3.00 MHz",
			"No significant drift", "Gambetta", "The last axis is I and Q.", "47.3 MHz", "3 not finite", "qreplay 1.0.0", "my run.h5", "-o repeat")
	}
}

func TestEveryFigureHasItsFiles(t *testing.T) {
	dir := written(t, summaryOf(tracedResult()))
	var names []string
	for _, match := range regexp.MustCompile(`\]\(figures/(.*?)\.svg\)`).FindAllStringSubmatch(contentOf(t, dir, "report.md"), -1) {
		names = append(names, match[1])
		if !strings.HasPrefix(contentOf(t, dir, "figures", match[1]+".svg"), "<svg xmlns") || strings.Count(contentOf(t, dir, "figures", match[1]+".csv"), "\n") < 3 {
			t.Errorf("%s has no picture or no data", match[1])
		}
	}
	for _, want := range []string{
		"fidelity-by-time", "fidelity-by-snr", "mean-i", "mean-q", "kernels", "iq-clouds", "scores-bayes", "example-excited-decays-late",
		"residual-autocorrelation", "decay-times", "reliability", "drift-phase",
	} {
		if !slices.Contains(names, want) {
			t.Errorf("no figure %s among %v", want, names)
		}
	}
	if inline := strings.Count(contentOf(t, dir, "report.html"), `role="img"`); inline != len(names) {
		t.Errorf("the page has %d figures and the Markdown %d", inline, len(names))
	}
	// 200 decays in the first 10 samples of 8 ns, and 2500 in the last 140.
	wantInOrder(t, contentOf(t, dir, "figures", "decay-times.csv"), "series,Time (ns),Decays per ns\n", "Inferred,40,2.5\n", "Inferred,1440,2.23214286\n")
}

func TestWithoutTimeBaseTimesAreInSamples(t *testing.T) {
	r := tracedResult()
	r.Dt, r.T1, r.T1Samples = nil, nil, new(summary.AtLeast(1290))
	dir := written(t, summaryOf(r))
	wantInOrder(t, contentOf(t, dir, "report.md"), "6–76 samples", "> 1200 samples", "A lower bound")
	wantInOrder(t, contentOf(t, dir, "figures", "mean-i.csv"), "Time (samples),I (mV)")
}

func TestUnlabelledShotsHaveCountsAndNoFidelity(t *testing.T) {
	s := summaryOf(summary.Result{
		File: "new.h5", Qubit: "q0", Shots: summary.Shots{Unlabelled: 1000}, Assigned: []int{700, 290, 10},
		Best: summary.Bayes, Filters: map[summary.Filter]summary.FilterResult{summary.Bayes: {}},
	})
	markdown := contentOf(t, written(t, s), "report.md")
	wantInOrder(t, markdown, "29.0% excited", "70.0% ground, 29.0% excited and 1.0% leaked", "| Leaked | 10 |")
	wantInOrder(t, printed(t, s), "1,000 unlabelled shots", "Ground", "700", "bayes")
	if strings.Contains(markdown, "F = ") {
		t.Errorf("a fidelity is claimed in:\n%s", markdown)
	}
}

func TestSweepShowsItsRecommendedPointInFull(t *testing.T) {
	s := sweepSummary(2)
	dir := written(t, s)
	wantInOrder(t, contentOf(t, dir, "report.md"), "leakage: all qubits, 6 of 34 sweep points (amplitude = 150 mV to 170 mV)", "## Qubit q0", "recommended of 17 sweep points: amplitude = 120 mV",
		"q0-sweep-fidelity.svg", "q0-sweep-leakage.svg", "q0-sweep-separation.svg", "| **11** | **120 mV** | **90.00%**",
		"Read second", "| Second | 3.0% (30) | 14.0% (140) | 83.0% (830) |", "Ground and excited alone", "## Qubit q1")
	wantInOrder(t, contentOf(t, dir, "figures", "q1-sweep-leakage.csv"), "amplitude (mV)", "Second,170,3.2,")
	if text := printed(t, s); strings.Count(text, "\n") > 20 {
		t.Errorf("a sweep should print in brief:\n%s", text)
	}
}

func TestSweepOverTwoSettingsHasALineForEachValueOfTheSecond(t *testing.T) {
	s := sweepSummary(1)
	for i := range s.Results {
		s.Results[i].Sweep = summary.Sweep{"amplitude": float64(i / 2), "detuning": float64(i % 2)}
	}
	wantInOrder(t, contentOf(t, written(t, s), "figures", "sweep-separation.csv"), "detuning = 0,0,0.4,", "detuning = 0,1,1.2,", "detuning = 1,0,0.8,")
}

func TestCrossFidelityRowsAreTheQubitsRead(t *testing.T) {
	wantInOrder(t, contentOf(t, written(t, multiplexedSummary(2)), "report.md"),
		"| Read | q0 prepared | q1 prepared |", "| q0 | 95.53% (95.40–95.66) | 0.1% (−0.5 to 0.7) |", "| q1 | **1.0%** (0.4–1.6) | 95.53%")
}

func TestOverviewLinksFilesAndMarksChanges(t *testing.T) {
	s := nightSummary(6)
	s.Failed, s.MissingShards = []summary.Failure{{File: "night/cut.h5", Error: "it is truncated"}}, []int{2, 4}
	s.Results[1].Warnings = []summary.Warning{{Code: summary.Drifted, Message: "The phase turns."}}
	slices.Reverse(s.Results) // changes follow the clock, not the list
	dir := written(t, s)
	wantInOrder(t, contentOf(t, dir, "report.md"), "overview of 7 files", "**1 change.**", "T1 went from 20.0 µs to 10.0 µs in run0003.h5",
		"1 failed, 2 shards missing", "drift in 1", "2 and 4", "night/cut.h5 failed", "it is truncated", "The phase turns.", "[run0000.h5](files/run0000/report.md)")
	wantInOrder(t, contentOf(t, dir, "report.html"), `<a href="files/run0005/report.html">run0005.h5</a>`)
	wantInOrder(t, contentOf(t, dir, "figures", "trend-t1.csv"), "q0,2025-03-01T22:01:00Z,20,19.3,20.7", "Significant change,2025-03-01T22:04:00Z,10,,")
	wantInOrder(t, printed(t, s), "run0001.h5", "drift", "6 files with results, 1 failed, 1 significant change", "T1 went from 20.0", "in run0003.h5.")
}

func TestPageStaysUnderThreeMegabytes(t *testing.T) {
	wordy := nightSummary(2000)
	for i := range wordy.Results {
		wordy.Results[i].Qubit = strings.Repeat("<", 300)
	}
	for name, c := range map[string]struct {
		s     *Summary
		whole bool
	}{
		"34 sweep points": {sweepSummary(2), true}, "1000 files": {nightSummary(1000), true},
		"6 qubits": {multiplexedSummary(6), true}, "30 qubits": {multiplexedSummary(30), false}, "long names": {wordy, false},
	} {
		page := contentOf(t, written(t, c.s), "report.html")
		if len(page) >= 3e6 || !strings.Contains(page, "Provenance</h2>") {
			t.Errorf("%s: the page has %d bytes, or lost its end", name, len(page))
		}
		if cut := strings.Contains(page, "left out") || strings.Contains(page, "more rows are"); cut == c.whole {
			t.Errorf("%s: cut short is %t", name, cut)
		}
	}
}

// thinOut sets parts of v, chosen at random, to nothing, to NaN or to half their length.
func thinOut(v reflect.Value, chance func() bool) {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		if chance() {
			v.SetFloat(math.NaN())
		}
	case reflect.Pointer:
		if !v.IsNil() {
			thinOut(v.Elem(), chance)
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				thinOut(field, chance)
			}
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			entry := reflect.New(value.Type()).Elem()
			entry.Set(value)
			thinOut(entry, chance)
			v.SetMapIndex(key, entry)
		}
	case reflect.Slice:
		if chance() {
			v.SetLen(v.Len() / 2)
		}
		for i := range min(v.Len(), 3) {
			thinOut(v.Index(i), chance)
		}
	}
	if chance() {
		v.SetZero()
	}
}

func TestAnyPartMayBeAbsentOrNotFinite(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	garbage := regexp.MustCompile(`NaN|Inf\b|%!|<nil>`)
	experiment := func(rows int) *Summary { return experimentSummary("x", rows) }
	for round := range 40 {
		s := []func(int) *Summary{multiplexedSummary, sweepSummary, nightSummary, experiment}[round%4]([]int{1, 2, 1, 2, 5}[round%5])
		rate := 0.3 * random.Float64()
		for i := range s.Results {
			if round%4 == 0 {
				s.Results[i].Findings = faultyResult().Findings
			}
			thinOut(reflect.ValueOf(&s.Results[i]).Elem(), func() bool { return random.Float64() < rate*rate })
			if round%4 != 2 {
				s.Results[i].File = "one.h5"
			}
		}
		dir := written(t, s)
		read, err := Read(dir)
		if err != nil || len(read.Results) != len(s.Results) {
			t.Fatalf("round %d: cannot read the summary back: %v", round, err)
		}
		both := t.TempDir()
		if err := WriteComparison(both, []string{"a", "b"}, []*Summary{s, read}); err != nil {
			t.Fatal(err)
		}
		for _, text := range []string{contentOf(t, dir, "report.html"), contentOf(t, dir, "summary.json"), contentOf(t, both, "report.html"), printed(t, s)} {
			if at := garbage.FindStringIndex(withoutScript(text)); at != nil {
				t.Errorf("round %d shows %s", round, text[max(0, at[0]-120):at[1]])
			}
		}
	}
}

func TestRewritingRemovesOnlyOurOwnOldFigures(t *testing.T) {
	dir := written(t, summaryOf(tracedResult()))
	if err := os.WriteFile(filepath.Join(dir, "figures", "mine.svg"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := Write(dir, summaryOf()); err != nil {
		t.Fatal(err)
	}
	if left, _ := filepath.Glob(filepath.Join(dir, "figures", "*")); len(left) != 1 || filepath.Base(left[0]) != "mine.svg" {
		t.Errorf("the folder holds %v", left)
	}
}

func BenchmarkWrite(b *testing.B) {
	for name, s := range map[string]*Summary{"run": summaryOf(tracedResult()), "integrated": summaryOf(sweepSummary(1).Results[0]), "night": nightSummary(1000), "6000 points": gridSummary(100, 60)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				written(b, s)
			}
		})
	}
}

func TestLatePreparationAndUnsteadySignalAreShown(t *testing.T) {
	r := tracedResult()
	r.PreparedAt = new(1.2e-6)
	r.SNR = &summary.Estimate{Value: math.NaN(), Low: 400, High: math.NaN()}
	r.SNRPerSecond = &summary.Estimate{Value: math.NaN(), Low: 2e7, High: math.NaN()}
	s := summaryOf(r)
	wantInOrder(t, contentOf(t, written(t, s), "report.md"),
		"SNR rate", "20", "A lower bound: the record ends before", "Prepared at", "1.2 µs", "Thermal population")
	wantInOrder(t, printed(t, s), "SNR in one T1", "> 400", "SNR rate", "> 20", "Prepared at", "1.2 µs into the record")
}

// withoutScript leaves out the end of a page: its data, which are compressed, and its script.
func withoutScript(page string) string {
	before, _, _ := strings.Cut(page, `<div id="data"`)
	return before
}
