package report

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestExperimentLeadsWithItsCurve(t *testing.T) {
	s := experimentSummary("amplitude", 1)
	s.Results = s.Results[:11]
	s.Results[0].Input.Assumed = []string{summary.NoPreparationError}
	dir := written(t, s)
	wantInOrder(t, contentOf(t, dir, "report.md"), "**0.0% to 80.0%.**", "2 of its own points", "could not measure how often",
		"figures/population.svg", "figures/corrected-population.svg", "takes the calibration's preparations as perfect", "| 3 | 3 | 0 | 30.0% (28.0–32.0) | 29.0% (26.0–32.0) | 32.0% |")
	wantInOrder(t, contentOf(t, dir, "figures", "population.csv"), "Read as excited,3,32,,", "Excited,3,30,28,32", "Excited,8,80,78,82\nCalibration points,9,90,")
	if text := printed(t, s); strings.Count(text, "1,000") != 12 {
		t.Errorf("the terminal lacks a point:\n%s", text)
	}
}

func TestTwoSettingsGiveAMapAndTheTerminalADigest(t *testing.T) {
	s := experimentSummary("amplitude", 6)
	dir := written(t, s)
	wantInOrder(t, contentOf(t, dir, "report.md"), "**cal.h5.** Taken 25 min earlier.", "Joint states", "joint-11.svg", "The digits are a and b", "## Qubit b")
	wantInOrder(t, contentOf(t, dir, "figures", "b-excited-population.csv"), "amplitude,row,Excited population (%),low,high", ",7,4,70,68,72")
	wantInOrder(t, printed(t, s), "rabi.h5, a", "21 of 66 points", "from 0.0% to 100.0%", "rabi.h5, b")
}

func TestPopulationsHaveARowForEachResult(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, written(t, experimentSummary("shots", 2)), "populations.csv"))).ReadAll()
	if err != nil || len(rows) != 1+44 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for column, want := range map[string]string{
		"qubit": "b", "point": "14", "row": "1", "sweep_shots": "3", "shots": "1000", "count_excited": "320", "population_excited": "0.3",
		"population_ground_low": "0.68", "corrected_population_excited_high": "0.32", "calibration": "out/calibration.json", "calibration_age_s": "1500",
	} {
		if i := slices.Index(rows[0], column); i < 0 || rows[1+22+14][i] != want {
			t.Errorf("%s is not %s in %q under %q", column, want, rows[1+22+14], rows[0])
		}
	}
}

func TestOverviewGivesAWarningFromAnyPointOfAnExperiment(t *testing.T) {
	s := nightSummary(2)
	s.Results = append(s.Results, experimentSummary("amplitude", 2).Results...)
	s.Results[7].Warn(summary.StaleCalibration, "The phase has turned.")
	wantInOrder(t, contentOf(t, written(t, s), "report.md"), "**1 experiment.**", "stale_calibration in 1 file", "cal.h5 (25 min earlier)", "curve-rabi-h5-a.svg", "The phase has turned.")
}
