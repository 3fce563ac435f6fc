package report

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestDifferenceMatchesNewcombesExample(t *testing.T) {
	// 56/70 − 48/80, example (a) of Newcombe, Statist. Med. 17, 873 (1998), by his method 10.
	d := difference(summary.Share(48, 80), summary.Share(56, 70))
	if math.Abs(d.Low-0.0524) > 1e-4 || math.Abs(d.High-0.3339) > 1e-4 {
		t.Errorf("got %+v", d)
	}
}

func TestPValueOfTwoStandardErrors(t *testing.T) {
	if p := pValue(difference(summary.Normal(11, 3), summary.Normal(1, 4))); math.Abs(p-0.0455) > 1e-4 {
		t.Errorf("got %g", p)
	}
}

func TestStepsAreRareWhenSteadyAndFoundWhenNot(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	course := func(level func(i int) float64) []*summary.Estimate {
		values := make([]*summary.Estimate, 200)
		for i := range values {
			values[i] = new(summary.Normal(level(i)+random.NormFloat64(), 1))
		}
		return values
	}
	alarms := 0
	for range 2000 {
		alarms += min(1, len(steps(course(func(int) float64 { return 0 }))))
	}
	if alarms > 12 {
		t.Errorf("%d of 2000 steady nights have a change, where 4 are expected", alarms)
	}
	if found := steps(course(func(i int) float64 { return 10 * float64(i/120) })); len(found) != 1 || found[0].index != 120 {
		t.Errorf("a jump at 120 gave %+v", found)
	}
	if found := steps(course(func(i int) float64 { return 0.08 * float64(i) })); len(found) == 0 {
		t.Error("a slow drift of 16σ went unnoticed")
	}
}

func TestAnAngleAcrossTheCutIsNoChange(t *testing.T) {
	s := nightSummary(2)
	s.Results[1].T1 = s.Results[0].T1
	s.Results[0].IQAngle, s.Results[1].IQAngle = estimate(math.Pi-0.001, 0.01), estimate(-math.Pi+0.001, 0.01)
	if changes := followNight(readouts(s)).changes; len(changes) > 0 {
		t.Errorf("the night has the changes %+v", changes)
	}
	wantInOrder(t, compared(t, summaryOf(s.Results[0]), summaryOf(s.Results[1])), "No significant difference")
}

func compared(t *testing.T, before, after *Summary) string {
	t.Helper()
	dir := t.TempDir()
	if err := WriteComparison(dir, []string{"May", "June"}, []*Summary{before, after}); err != nil {
		t.Fatal(err)
	}
	if merged, err := Read(dir); err != nil || len(merged.Results) != len(before.Results)+len(after.Results) {
		t.Fatalf("summary.json does not hold all results: %v", err)
	}
	return contentOf(t, dir, "report.md")
}

func TestComparisonFindsWhatDiffers(t *testing.T) {
	before, after := tracedResult(), tracedResult()
	before.T1, after.T1 = estimate(20e-6, 0.6e-6), estimate(30e-6, 0.8e-6)
	after.Qubit, after.Thermal = "Q1", estimate(0.0126, 0.001) // p = 0.027 alone, but one of nine tests
	wantInOrder(t, compared(t, summaryOf(before), summaryOf(after)), "1 significant difference", "T1 from 20.0 µs to 30.0 µs",
		"| F | 95.53%", "not significant (p = 1)", "**10.0 µs** (9.0–11.0) | **significantly higher**", "Thermal population", "not significant (p = 0.027)")

	var out strings.Builder
	if err := PrintComparison(&out, []string{"May", "June"}, []*Summary{summaryOf(after), summaryOf(before)}); err != nil {
		t.Fatal(err)
	}
	wantInOrder(t, out.String(), "June against May", "−10.0 µs (−11.0 to −9.0)", "significantly lower")
}

func TestComparisonWithALowerBound(t *testing.T) {
	for bound, want := range map[float64]string{50e-6: "**significantly higher**", 20.2e-6: "not significant", 10e-6: "not comparable"} {
		after := tracedResult()
		after.T1 = new(summary.AtLeast(bound))
		_, row, _ := strings.Cut(strings.ReplaceAll(compared(t, summaryOf(tracedResult()), summaryOf(after)), "**T1**", "T1"), "| T1 |")
		row, _, _ = strings.Cut(row, "\n")
		wantInOrder(t, row, want)
	}
}

func TestComparisonPairsQubitsByName(t *testing.T) {
	before, after := multiplexedSummary(2), multiplexedSummary(3)
	after.Results[1].SNR = estimate(300, 15)
	after.Results[0], after.Results[1] = after.Results[1], after.Results[0]
	wantInOrder(t, compared(t, before, after), "1 significant difference", "q1: SNR from 412 to 300", "q2: June against May", "not comparable")
}

func TestScatterBetweenFilesWidensARunsInterval(t *testing.T) {
	// Student's t for 2 degrees of freedom is 4.303, and these have a standard deviation of 1.
	mean := typical([]*summary.Estimate{estimate(9, 0.01), nil, estimate(10, 0.01), estimate(11, 0.01)})
	if math.Abs(mean.Value-10) > 1e-12 || math.Abs(mean.High-10-4.303/math.Sqrt(3)) > 1e-3 {
		t.Errorf("got %+v", mean)
	}
}
