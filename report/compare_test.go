package report

import (
	"math"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestAnAngleAcrossTheCutIsNoChange(t *testing.T) {
	s := nightSummary(2)
	s.Results[1].T1 = s.Results[0].T1
	s.Results[0].IQAngle, s.Results[1].IQAngle = estimate(math.Pi-0.001, 0.01), estimate(-math.Pi+0.001, 0.01)
	wantInOrder(t, contentOf(t, written(t, s), "report.md"), "No significant change")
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
