package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestVerdictClaimsOnlyWhatTheShotsShow(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*summary.Result)
		want    []string
		refused string
	}{
		"ten shots": {func(r *summary.Result) {
			r.Filters[r.Best] = summary.FilterResult{Fidelity: &summary.Estimate{Value: 0.96, Low: 0.61, High: 1}, Assignment: estimate(0.98, 0.1)}
		}, []string{"F = 96% (61–100)", "Too few shots to tell"}, "Improve the preparation"},
		"no contrast": {func(r *summary.Result) {
			r.Warnings = []summary.Warning{{Code: summary.NoContrast}}
		}, []string{"No contrast"}, whichFilter},
		"a model that failed its check": {func(r *summary.Result) {
			r.Warnings = []summary.Warning{{Code: summary.ModelMismatch}}
		}, []string{whatLimits, "Not known", "1.12% of the ground shots and 3.35% of the excited", "populations are left out"}, "Preparation"},
		"heralding that did not help": {func(r *summary.Result) {
			r.Herald.Filters[r.Best] = scoredAt(0.9555)
			r.Budget.Advice = "Improve the preparation (cool or reset the qubit, herald, tune the π pulse)."
		}, []string{"which is no better", "(cool or reset the qubit, tune the π pulse). Heralding did not help"}, "herald,"},
		"heralding that helped": {func(r *summary.Result) {
			r.Budget.Advice = "Improve the preparation (cool or reset the qubit, herald, tune the π pulse)."
		}, []string{"With heralding, F = 97.50%", "herald,"}, "no better"},
		"a readout that leaks": {func(r *summary.Result) {
			r.Warnings = []summary.Warning{{Code: summary.Leaked}}
			r.Leakage.Share[1] = summary.Share(4000, 50000)
			r.Budget.Advice = "Raise the SNR (a quieter amplifier, or more drive)."
		}, []string{"F = 95.53%", "Does it leak?", "Yes, 8.00%", whichFilter, "(a quieter amplifier). The readout already leaks"}, "more drive"},
		"a tie with a simpler filter": {func(r *summary.Result) {
			r.Best = summary.Bayes
		}, []string{"Too few shots to separate it from optimal linear"}, "and simpler"},
		"any number of filters": {func(r *summary.Result) {
			for _, name := range []summary.Filter{"given_10", "given_2", "given_3"} {
				r.Filters[name] = scoredAt(0.9)
			}
		}, []string{"Bayes</td>", "Given weights 2", "Given weights 3", "Given weights 10"}, "given_"},
		"classified": {func(r *summary.Result) {
			r.Fit.Calibration = "cal.json"
		}, []string{"with a saved calibration", "cal.json"}, "never saw it"},
		"three outcomes of two preparations": {func(r *summary.Result) {
			scored := r.Filters[r.Best]
			scored.Confusion = [][]int{{989, 11, 0}, {48, 945, 7}, {0, 0, 0}}
			r.Filters[r.Best] = scored
		}, []string{"F = 95.53%", "Read second"}, "three states"},
		"a cause above the measured error": {func(r *summary.Result) {
			r.Budget.Total = r.Budget.Preparation - 0.003
		}, []string{"It makes up about all of the error"}, "points of the error"},
		"whole record": {func(r *summary.Result) {
			*r.Filters[r.Best].Window = summary.Window{EndSample: 250}
		}, []string{"Optimal linear, 560 ns or more", "Scored on all 2000 ns"}, "Optimal linear, 0–2000 ns"},
		"excited below": {func(r *summary.Result) {
			r.Input.Channels = 1
			r.Filters[summary.Boxcar] = summary.FilterResult{Boundary: &summary.Boundary{Angle: math.Pi, Level: -0.0025}}
		}, []string{"excited if the signal &lt; 2.5 mV"}, "θ"},
	} {
		t.Run(name, func(t *testing.T) {
			r := tracedResult()
			c.change(&r)
			page := strings.NewReplacer("<span>", "", "</span>", "").Replace(withoutScript(contentOf(t, written(t, summaryOf(r)), "report.html")))
			if wantInOrder(t, page, c.want...); strings.Contains(page, c.refused) {
				t.Errorf("the page says %q", c.refused)
			}
		})
	}
}

func TestSweepSaysWhyAHigherPointIsPassedOver(t *testing.T) {
	s := sweepSummary(1)
	s.Results[15].Filters[summary.Mixture] = scoredAt(0.95)
	wantInOrder(t, contentOf(t, written(t, s), "report.md"), "At amplitude = 120 mV. Every point with a higher fidelity has leakage.",
		"sweep-leakiest.svg", "At amplitude = 170 mV.")
}

func TestAWarningCountsTheSweepPointsOfItsOwnQubits(t *testing.T) {
	s := sweepSummary(2)
	for i := range 17 {
		s.Results[i].Warnings = nil
	}
	wantInOrder(t, contentOf(t, written(t, s), "report.md"), "leakage: q1, 3 of 17 sweep points")
}

func TestChipSaysWhichQubitsAreBadAndWhy(t *testing.T) {
	dir := written(t, chipSummary())
	wantInOrder(t, contentOf(t, dir, "report.md"), "**3 of 21.** Poor: q3 and q8. With a warning: q15.", "Yes, up to 8.00%",
		"[q8](#qubit-8)", "The states look the same.", "[q3](#qubit-3)", "3.7 times the median. Decay makes up 14.00 points", "Shorten the readout.",
		"[q15](#qubit-15)", "Some shots fit no state.", `<a id="qubit-20"></a>`, "q20-iq-clouds.svg")
	wantInOrder(t, contentOf(t, dir, "report.md"), "## Qubit q15", "q15: leakage", "8.00% (7.77–8.24) of excited shots lie in a blob", "Lower the readout power")
	if page := contentOf(t, dir, "report.html"); strings.Contains(page, "left out") {
		t.Error("the page does not hold every qubit's figures")
	}
}

func TestLongSweepStaysSmallAndGroupsItsWarnings(t *testing.T) {
	s := gridSummary(100, 60)
	dir := written(t, s)
	for name, most := range map[string]int{"report.html": 1_000_000, "report.md": 12_000} {
		if size := len(contentOf(t, dir, name)); size > most {
			t.Errorf("%s has %d bytes", name, size)
		}
	}
	wantInOrder(t, contentOf(t, dir, "figures", "sweep-separation.csv"), "frequency (GHz),amplitude (V),Separation (σ),low,high", ",7.0003,0.5,1.03,")
	want := []string{
		"sweep.h5, 6,000 of 6,000 sweep points (amplitude = 250 mV to 15 V, frequency = 7 GHz to 7.0099 GHz), " +
			"such as amplitude = 250 mV, frequency = 7.0002 GHz: Point 2 has few shots. (few_shots)",
		"sweep.h5, 3,000 of 6,000 sweep points (amplitude = 7.75 V to 15 V, frequency = 7 GHz to 7.0099 GHz), " +
			"such as amplitude = 7.75 V, frequency = 7 GHz: Some shots fit no state. (leakage)",
	}
	if got := Warnings(s); !slices.Equal(got, want) {
		t.Errorf("the warnings are %q", got)
	}
}

func TestALongSweepListsThePointsWithoutLeakageFirst(t *testing.T) {
	s := gridSummary(30, 10)
	for i := range s.Results {
		if r := &s.Results[i]; r.Raised(summary.Leaked) {
			r.Leakage = &summary.Leakage{Shots: []int{0, 200}, Share: []summary.Estimate{summary.Share(0, 1000), summary.Share(200, 1000)}}
		}
	}
	_, table, _ := strings.Cut(contentOf(t, written(t, s), "report.md"), "The 12 best of 300 points")
	if table, _, _ = strings.Cut(table, "Each point's best filter"); strings.Count(table, "few_shots") < 12 || strings.Contains(table, "leakage") {
		t.Errorf("the best points are:\n%s", table)
	}
}

func TestBestOfManyNoisyPointsIsNotTakenForContrast(t *testing.T) {
	for shots, byChance := range map[int]bool{10: true, 100: false} {
		s := gridSummary(30, 10)
		for i := range s.Results {
			s.Results[i].Shots = summary.Shots{Ground: shots, Excited: shots}
			s.Results[i].Filters = map[summary.Filter]summary.FilterResult{summary.Mixture: scoredAt(0.5)}
		}
		if strings.Contains(contentOf(t, written(t, s), "report.md"), "No point stands out") != byChance || strings.Contains(printed(t, s), "chance alone") != byChance {
			t.Errorf("with %d shots, F = 50%% should be put down to chance: %t", shots, byChance)
		}
	}
}
