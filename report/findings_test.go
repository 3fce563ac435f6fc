package report

import (
	"html"
	"strings"
	"testing"

	"qreplay/internal/summary"
)

// faultyResult has every finding that can stand beside the others.
func faultyResult() summary.Result {
	r := tracedResult()
	grid := summary.Distribution{Values: []float32{-0.25, 0, 0.25}, Shares: []float32{0.25, 0.5, 0.25}}
	times := []float32{0, 125, 250}
	r.Leakage.Share[1] = summary.Share(4000, 50000)
	r.Findings = &summary.Findings{
		Levels: []summary.ExtraLevel{{
			Level: 2, Start: []summary.Estimate{*estimate(0, 0.001), *estimate(0.02, 0.003)},
			Record:     summary.Trace{Time: times, I: []float32{0, 0.01, 0.02}, Q: []float32{0, -0.01, -0.02}},
			Population: []summary.Curve{{X: times, Y: []float32{0, 0, 0}}, {X: times, Y: []float32{0, 0.0625, 0.125}}},
		}},
		Jumps: []summary.JumpRate{
			{From: 1, To: 2, Driven: true, PerSecond: estimate(8e4, 3e3)},
			{From: 2, To: 0, PerSecond: &summary.Estimate{Value: 100, High: 1000}},
		},
		LeakageCost:   new(0.011),
		PhaseNoise:    &summary.PhaseNoiseFinding{PhaseRMS: estimate(0.15, 0.01), Phases: &grid, Cost: 0.012},
		TriggerJitter: &summary.TriggerFinding{RMS: estimate(1e-9, 1e-10), Delays: grid, Slipped: estimate(0.3, 0.01), Cost: 1e-5},
		Bursts: &summary.BurstFinding{
			Share: *estimate(0.15, 0.01), Samples: 3, Size: 12, Cost: 0.0013,
			Observed: summary.Curve{X: []float32{0, 4, 8}, Y: []float32{1, 0.004, 0.001}},
			Gaussian: summary.Curve{X: []float32{0, 4, 8}, Y: []float32{1, 6e-5, 1e-15}},
		},
		T1Fluctuates: &summary.T1Finding{Spread: 0.8, Shots: 1000, Cost: 0.014, Stretches: []summary.T1Stretch{
			{Shot: 500, Rate: *estimate(1.8, 0.1)}, {Shot: 1500, Rate: *estimate(0.2, 0.1)},
		}},
	}
	return r
}

// readable is a report's text without the markup that keeps a number and its unit together.
func readable(t *testing.T, dir, name string) string {
	return html.UnescapeString(strings.NewReplacer("<span>", "", "</span>", "", `\`, "").Replace(contentOf(t, dir, name)))
}

func TestEachFindingHasItsSizeCostRemedyAndPlot(t *testing.T) {
	dir := written(t, summaryOf(faultyResult()))
	for _, name := range []string{"report.md", "report.html"} {
		wantInOrder(t, readable(t, dir, name),
			"8.00% (7.77–8.24) of excited shots", "2.00% (1.70–2.30) of excited shots are leaked", "1.1 percentage points", "Lower the readout power",
			"Leaked population against time", "Excited → leaked", "80.0 /ms", "12.5 µs", "Leaked → ground", "> 1 ms",
			"0.150 rad", "1.2 percentage points", "Offline only", "F = 95.57%", "optimal linear, has 95.53%", "one clock", "Phase of each shot",
			"30.0% (29.0–31.0) of the shots", "1.00 ns", "None that the model can measure", "Offline only", "Derive the trigger", "Delay of each shot",
			"15.0% (14.0–16.0) of the shots", "24 ns", "0.13 percentage points", "Offline only", "ground loop", "Tail of the noise",
			"80% rms", "1.4 percentage points", "two-level defect", "Decay rate along the run")
	}
	wantInOrder(t, contentOf(t, dir, "figures", "leakage.csv"), "Prepared excited,2000,12.5\n")
	// T1 is 20 µs, so 1.8 times the mean rate is 90 a millisecond.
	wantInOrder(t, contentOf(t, dir, "figures", "t1-fluctuation.csv"), "(/ms)", ",500,90,85,95\n")
}

func TestTheVerdictNamesAFaultThatCausesMostOfTheError(t *testing.T) {
	r := faultyResult()
	r.Findings = &summary.Findings{PhaseNoise: r.Findings.PhaseNoise}
	wantInOrder(t, readable(t, written(t, summaryOf(r)), "report.md"), whatLimits+" **Preparation.**",
		"The error includes 1.2 points from phase noise. For the largest gain, improve the preparation")
	r.Findings.PhaseNoise.Cost = 0.03
	wantInOrder(t, readable(t, written(t, summaryOf(r)), "report.md"), whatLimits+" **Phase noise.** It makes up 3.00 points of the error of 4.47%")
}

func TestAdviceNamesAFaultThatOnlyAControllerSuffersFrom(t *testing.T) {
	const advice = "For a controller, first remove the trigger jitter: the best filter that it can run has F = 76.00%."
	r := faultyResult()
	r.Findings = &summary.Findings{TriggerJitter: r.Findings.TriggerJitter}
	if text := printed(t, summaryOf(r)); strings.Contains(text, "For a controller") {
		t.Errorf("the linear filters lose nothing, and yet:\n%s", text)
	}
	r.Best = summary.Bayes
	r.Budget.Filter = summary.Bayes
	r.Filters = map[summary.Filter]summary.FilterResult{summary.Boxcar: scoredAt(0.66), summary.LDA: scoredAt(0.76), summary.Bayes: r.Filters[summary.Bayes]}
	wantInOrder(t, printed(t, summaryOf(r)), advice)
}

func TestABlipIsNoLeakage(t *testing.T) {
	r := faultyResult()
	r.Leakage = nil
	r.Findings = &summary.Findings{Levels: r.Findings.Levels, Jumps: r.Findings.Jumps}
	r.Findings.Levels[0].Blip = true
	page := readable(t, written(t, summaryOf(r)), "report.md")
	if wantInOrder(t, page, "## Blips", "Excited → blip"); strings.Contains(page, "Leak") {
		t.Errorf("the report speaks of leakage:\n%s", page)
	}
}

func TestAControllerIsNotPromisedWhatNeedsAPhaseReference(t *testing.T) {
	for uncorrected, needed := range map[float64]bool{0.002: true, 0.9552: false} {
		r := tracedResult()
		r.Comparisons = &summary.Comparisons{Changes: []summary.Change{{
			Best: summary.Comparison{Filter: summary.OptimalLinear, Baseline: summary.Boxcar, Gain: *estimate(0.004, 0.001)},
		}}}
		r.Findings = &summary.Findings{Reference: &summary.ReferenceFinding{Filter: summary.OptimalLinear, Uncorrected: estimate(uncorrected, 0.001)}}
		s := summaryOf(r)
		for _, text := range []string{readable(t, written(t, s), "report.md"), strings.Join(strings.Fields(printed(t, s)), " ")} {
			wantInOrder(t, text, "works offline only", "as on a controller")
			if strings.Contains(text, "a controller can run it") == needed {
				t.Errorf("with F = %g before the correction, the report says:\n%s", uncorrected, text)
			}
		}
	}
}
