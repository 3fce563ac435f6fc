package report

import (
	"math"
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
			page := strings.NewReplacer("<span>", "", "</span>", "").Replace(contentOf(t, written(t, summaryOf(r)), "report.html"))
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

func TestBoundaryIsDrawnBetweenTheStates(t *testing.T) {
	r := tracedResult()
	r.Filters[summary.Boxcar] = summary.FilterResult{Boundary: &summary.Boundary{Angle: 0.6, Level: 0.005}}
	if rule := (result{&r}).cloudFigure().Chart.Rules[0]; rule.Turn != 0.6 || rule.Value != 5 {
		t.Errorf("the rule is %+v, on axes in mV", rule)
	}
}
