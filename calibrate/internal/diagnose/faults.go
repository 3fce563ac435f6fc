package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// faults name what a model of traces has found. Each fills in its finding, raises its warning and offers its remedy.
var faults = []func(*assessment, *hmm.Model){
	(*assessment).explainLeakage,
	(*assessment).findPhaseNoise,
	(*assessment).findTriggerJitter,
	(*assessment).findBursts,
	(*assessment).findT1Fluctuation,
}

func (a *assessment) findings() *summary.Findings {
	if a.Findings == nil {
		a.Findings = &summary.Findings{}
	}
	return a.Findings
}

func points(fidelity float64) string { return strings.TrimSuffix(text.Percent(fidelity), "%") }

func costSentence(cost float64) string {
	if cost < summary.LeastCost {
		return "It costs the Bayes filter no measurable F."
	}
	return fmt.Sprintf("It costs the Bayes filter about %s percentage points of F.", points(cost))
}

// offlineSentence says how far a controller, which cannot make the Bayes filter's correction, falls behind.
func (a *assessment) offlineSentence() string {
	bayes, controller := a.Filters[summary.Bayes].Fidelity.Value, math.Inf(-1)
	for name, filter := range a.Filters {
		if name.Linear() && filter.Fidelity != nil {
			controller = max(controller, filter.Fidelity.Value)
		}
	}
	const offline = "That filter allows for it in each shot, which works offline only"
	if bayes-controller < summary.LeastCost {
		return offline + "."
	}
	return fmt.Sprintf("%s: the best weights that a controller can run are %s points behind it.", offline, points(bayes-controller))
}

func jitterOf(m *hmm.Model) *hmm.Jitter {
	if m.General == nil {
		return nil
	}
	return m.General.Jitter
}

// spreadOf is the rms of a grid, or nil where it is too small beside one shot's resolution to be told from a steady value.
// It takes the relative standard error of the grid's scale.
func (a *assessment) spreadOf(grid hmm.Grid, resolution, scaleError float64) *summary.Estimate {
	const least = 0.3
	spread := grid.Spread()
	if !grid.Varies() || spread < least*resolution {
		return nil
	}
	// A variance v seen through noise r² has a standard error of (v + r²)·√(2/n). The grid's own coarseness adds a little.
	const gridError = 0.03
	sampling := (1 + resolution*resolution/(spread*spread)) / math.Sqrt(2*float64(a.Fit.Shots))
	return new(summary.LogNormal(spread, floats.Norm([]float64{sampling, gridError, scaleError}, 2)))
}

func distribution(grid hmm.Grid) *summary.Distribution {
	order := make([]int, len(grid.Values))
	values := slices.Clone(grid.Values)
	floats.Argsort(values, order)
	d := &summary.Distribution{Values: narrow(values)}
	for _, i := range order {
		d.Shares = append(d.Shares, float32(grid.Shares[i]))
	}
	return d
}

// driftExplains reports whether the slow drift that is already reported makes up most of a spread.
func (a *assessment) driftExplains(spread float64, of func(summary.DriftSegment) *summary.Estimate) bool {
	if a.Drift == nil || !a.Drift.Significant {
		return false
	}
	var values []float64
	for _, segment := range a.Drift.Segments {
		if estimate := of(segment); estimate != nil {
			values = append(values, estimate.Value)
		}
	}
	return len(values) > 1 && stat.Variance(values, nil) > spread*spread/2
}

func (a *assessment) findPhaseNoise(m *hmm.Model) {
	jitter := jitterOf(m)
	if jitter == nil {
		return
	}
	phaseResolution, gainResolution, _ := m.Resolutions()
	pivotDoubt := m.PivotDoubt(a.detector.Front)
	found := &summary.PhaseNoiseFinding{}
	var sizes []string
	advice := "Check the amplifiers' supplies and pumps, and whether one is near compression."
	if rms := a.spreadOf(jitter.Phase, phaseResolution, pivotDoubt); rms != nil && !a.driftExplains(rms.Value, func(s summary.DriftSegment) *summary.Estimate { return s.Phase }) {
		found.PhaseRMS, found.Phases = rms, distribution(jitter.Phase)
		sizes = append(sizes, fmt.Sprintf("phase varies by %.2g rad rms", rms.Value))
		advice = "Lock the sources and the digitizer to one clock, use one oscillator for both mixers, or record a reference tone on a second channel."
		if carrier := math.Abs(a.detector.Front.Carrier); carrier != 0 {
			advice += fmt.Sprintf(" A trigger that jitters by %s rms would look the same.", a.duration(rms.Value/(2*math.Pi*carrier)))
		}
	}
	if rms := a.spreadOf(jitter.Gain, gainResolution, pivotDoubt); rms != nil && !a.driftExplains(rms.Value, func(s summary.DriftSegment) *summary.Estimate { return &s.Gain }) {
		found.GainRMS, found.Gains = rms, distribution(jitter.Gain)
		sizes = append(sizes, fmt.Sprintf("gain varies by %s rms", text.Percent(rms.Value)))
	}
	if sizes == nil {
		return
	}
	found.Cost = a.gain(m, m.WithoutPhaseNoise())
	a.findings().PhaseNoise = found
	a.remedies = append(a.remedies, remedy{"Steady the signal's phase and gain from shot to shot: with no jitter", found.Cost})
	a.Warn(summary.PhaseNoise, "From shot to shot the signal's %s. %s %s %s", strings.Join(sizes, " and its "), costSentence(found.Cost), a.offlineSentence(), advice)
}

func (a *assessment) findTriggerJitter(m *hmm.Model) {
	jitter := jitterOf(m)
	if jitter == nil {
		return
	}
	_, _, resolution := m.Resolutions()
	rms := a.spreadOf(jitter.Delay, resolution, 0)
	if rms == nil {
		return
	}
	found := &summary.TriggerFinding{RMSSamples: *rms, Delays: *distribution(jitter.Delay), Cost: a.gain(m, m.WithoutDelays())}
	if a.Setting.Dt > 0 {
		found.RMS = new(rms.Scaled(a.Setting.Dt))
	}
	size := fmt.Sprintf("The pulse's place in the record varies by %s rms from shot to shot.", a.duration(rms.Value))
	if jitter.Turn != 0 {
		slipped := 1 - slices.Max(jitter.Delay.Shares)
		found.Slipped = new(summary.Share(int(math.Round(slipped*float64(a.Fit.Shots))), a.Fit.Shots))
		size = fmt.Sprintf("In %s of the shots the record is off by one or more whole samples, each of which turns the carrier by %.0f°.",
			text.Percent(slipped), math.Abs(jitter.Turn)*180/math.Pi)
	}
	a.findings().TriggerJitter = found
	a.remedies = append(a.remedies, remedy{"Steady the digitizer's trigger: with no jitter", found.Cost})
	a.Warn(summary.TriggerJitter, "%s %s %s Derive the trigger from the digitizer's own clock, and move its edge away from that clock's edge.",
		size, costSentence(found.Cost), a.offlineSentence())
}

func (a *assessment) findBursts(m *hmm.Model) {
	const tailShots, farthest = 4096, 12 // σ
	if m.General == nil || m.General.Bursts == nil {
		return
	}
	bursts, shots := m.General.Bursts, a.trained.Shots.Thinned(tailShots)
	hit, counted := -math.Expm1(-bursts.Rate*m.Length()), floats.Sum(shots.Counts())
	// The weaker bursts are inferred from the sizes of the others, which leaves about this relative doubt.
	const inferred = 0.08
	relative := math.Hypot(inferred, 1/math.Sqrt(1+hit*counted))
	found := &summary.BurstFinding{
		Share: *share(summary.LogNormal(hit, relative)), Samples: bursts.Length, Size: math.Sqrt(bursts.Power),
		Cost: a.gain(m, m.WithoutBursts()),
	}
	distances := floats.Span(make([]float64, 2*farthest+1), 0, farthest)
	observed, gaussian := m.Tail(shots[0], distances)
	found.Observed = summary.Curve{X: narrow(distances), Y: narrow(observed)}
	found.Gaussian = summary.Curve{X: narrow(distances), Y: narrow(gaussian)}
	a.findings().Bursts = found
	a.remedies = append(a.remedies, remedy{"Find the source of the bursts: with none", found.Cost})
	a.Warn(summary.Bursts, "About %s of the shots hold a burst of interference, of about %s at %.0f times the noise. %s %s "+
		"Look for a switching supply, a digital line or a ground loop near the output line.%s",
		text.Percent(hit), a.duration(bursts.Length), found.Size, costSentence(found.Cost), a.offlineSentence(), a.takeOverOutliers(hit))
}

// takeOverOutliers replaces the warning of outliers by a sentence, where they are few enough to be the tail of the bursts.
// It takes the share of the shots that hold a burst.
func (a *assessment) takeOverOutliers(hit float64) string {
	const tail = 0.05 // of the bursts
	outliers := a.DroppedBy.Outliers
	if outliers == 0 || float64(outliers) > tail*hit*float64(a.account.Used[0]+a.account.Used[1]) {
		return ""
	}
	a.withdraw(summary.Outliers)
	return fmt.Sprintf(" The strongest seem to reach far outside the signal's range, for which %s had to be dropped.", text.Counted(outliers, "shot"))
}

func (a *assessment) withdraw(code summary.Code) {
	a.Warnings = slices.DeleteFunc(a.Warnings, func(w summary.Warning) bool { return w.Code == code })
}

func (a *assessment) findT1Fluctuation(m *hmm.Model) {
	// The good and the bad stretches are those at these shares of the run, and no rate is taken below leastRate of the mean.
	const goodShare, badShare, leastRate = 0.2, 0.8, 0.05
	// A readout that drifts can mimic a change in the rate of up to about this much.
	const spreadUnderDrift = 0.5
	sums, _ := a.account.Sums.(detector.RateSums)
	if sums.RateScores == nil || m.Blips() || a.account.Misread {
		return
	}
	f := sums.FindFluctuation(m)
	drifts := a.Drift != nil && a.Drift.Significant
	readoutMoves := drifts && a.account.Drift.GroundMoves()
	if f == nil || readoutMoves && f.Spread < spreadUnderDrift {
		return
	}
	found := &summary.T1Finding{Spread: f.Spread, Shots: int(stat.Mean(f.Shots, nil))}
	var passed float64
	for i, rate := range f.Rates {
		estimate := summary.Normal(rate, f.StdErrs[i])
		estimate.Low = max(0, estimate.Low)
		found.Stretches = append(found.Stretches, summary.T1Stretch{Shot: int(passed + f.Shots[i]/2), Rate: estimate})
		passed += f.Shots[i]
	}
	// Chance widens the stretches' range, so it is drawn in to the spread that remains without that.
	shrink := min(1, f.Spread/stat.StdDev(f.Rates, nil))
	rateAt := func(share float64) float64 {
		return max(leastRate, 1+shrink*(iq.Quantile(slices.Clone(f.Rates), share)-1))
	}
	good, bad, t1 := min(1, rateAt(goodShare)), max(1, rateAt(badShare)), 1/m.Jumps[hmm.Decay].Rate
	found.Cost = a.gain(m, m.WithDecayRate(good))
	a.findings().T1Fluctuates = found
	a.remedies = append(a.remedies, remedy{"Move the qubit's frequency away from the defect that shortens T1: with T1 always as in its good stretches", found.Cost})
	a.Warn(summary.T1Fluctuates, "T1 changes during the run, between about %s and %s over stretches of %s excited shots; the T1 given is that of the mean rate. %s "+
		"A two-level defect near the qubit's frequency does this: move that frequency, or calibrate more often.",
		a.duration(t1/bad), a.duration(t1/good), text.Count(int(rounded(float64(found.Shots), 2))), costSentence(found.Cost))
	// The excited shots' mean and errors follow T1, which is no drift of the readout.
	if drifts && !readoutMoves {
		a.Drift.Significant = false
		a.withdraw(summary.Drifted)
	}
}
