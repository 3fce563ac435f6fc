package page

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// finding is something that the calibration found beyond a qubit that decays in Gaussian noise. Each gets a section.
type finding struct {
	name string
	// cost is the F that the model's filter would gain without it. It is nil where that has no meaning.
	cost *float64
	// inEachShot says that it changes from shot to shot or within one, which no linear filter can follow.
	inEachShot bool
	// These are sentences, and any may be empty.
	size, correction, remedy string
	table                    *document.Table
	figures                  []document.Figure
}

// findingKinds describe one kind each, and return nil where it was not found.
var findingKinds = []func(result, *summary.Findings) *finding{
	result.freePhaseFinding,
	result.referenceFinding,
	result.leakageFinding,
	result.phaseNoiseFinding,
	result.triggerFinding,
	result.burstFinding,
	result.t1Finding,
	result.blipFinding,
}

// found is never nil.
func (r result) found() *summary.Findings { return cmp.Or(r.Findings, &summary.Findings{}) }

func (r result) findings() []finding {
	var all []finding
	for _, describe := range findingKinds {
		if f := describe(r, r.found()); f != nil {
			all = append(all, *f)
		}
	}
	return all
}

func (r result) findingFacts(f finding) document.Facts {
	facts := document.Facts{
		{Name: "Size", Text: f.size}, {Name: "Cost in F", Text: r.costSentence(f.cost)},
		{Name: "Correction", Text: f.correction}, {Name: "Remedy", Text: f.remedy},
	}
	return slices.DeleteFunc(facts, func(f document.Fact) bool { return f.Text == "" })
}

func (r result) costSentence(cost *float64) string {
	filter := summary.Bayes
	if r.integrated() {
		filter = summary.Mixture
	}
	switch {
	case cost == nil || !finite(*cost):
		return ""
	case *cost < summary.LeastCost:
		return "None that the model can measure, for the " + filterName(filter) + " filter."
	}
	return "About " + points.Format(*cost, 2) + " percentage points for the " + filterName(filter) + " filter, by the model."
}

// onController is the result with the best of the linear filters, which a controller can run, as its best.
// It reports whether that and the Bayes filter were both scored as they would be applied.
func (r result) onController() (result, bool) {
	linear := slices.DeleteFunc(inOrder(r.Filters), func(f summary.Filter) bool { return !f.Linear() || !known(r.Filters[f].Fidelity) })
	if len(linear) == 0 || !known(r.Filters[summary.Bayes].Fidelity) || r.needsReference() {
		return r, false
	}
	return r.favouring(slices.MaxFunc(linear, func(a, b summary.Filter) int {
		return cmp.Compare(r.Filters[a].Fidelity.Value, r.Filters[b].Fidelity.Value)
	})), true
}

// offlineCorrection says what the Bayes filter does about a fault, and what a controller gets without that.
func (r result) offlineCorrection(does string) string {
	sentence := "Offline only: the Bayes filter " + does + "."
	controller, scored := r.onController()
	if !scored {
		return sentence
	}
	return fmt.Sprintf("%s It has F = %s. The best filter that a controller can run, %s, has %s.", sentence,
		valueOf(format.Percent, r.Filters[summary.Bayes].Fidelity), filterName(controller.Best), valueOf(format.Percent, controller.best().Fidelity))
}

// controllerAdvice names the faults that cost a controller much more than the Bayes filter, whose errors the budget is of.
func (r result) controllerAdvice() string {
	const notable = 1.3 // A clean readout's best linear filter has up to about 1.15 times the Bayes filter's errors.
	var names []string
	for _, f := range r.findings() {
		if f.inEachShot {
			names = append(names, inSentence(f.name))
		}
	}
	controller, scored := r.onController()
	if names == nil || !scored {
		return ""
	}
	linear := controller.best().Fidelity
	if 1-linear.High < notable*(1-r.Filters[summary.Bayes].Fidelity.Value) {
		return ""
	}
	return fmt.Sprintf("For a controller, first remove the %s: the best filter that it can run has F = %s.", inWords(names), valueOf(format.Percent, linear))
}

// chiefFinding is the fault that causes most of the error, or nil. The budget spreads its cost over the other causes.
func (r result) chiefFinding() *finding {
	var chief *finding
	least := r.Budget.Total / 2
	for _, f := range r.findings() {
		if f.cost != nil && *f.cost > least {
			chief = &f
			least = *f.cost
		}
	}
	return chief
}

// includedCosts gives the costs of the faults that have no part of their own in the error budget.
func (r result) includedCosts() string {
	var costs []string
	chief := r.chiefFinding()
	for _, f := range r.findings() {
		if f.inEachShot && *f.cost >= summary.LeastCost && (chief == nil || chief.name != f.name) {
			costs = append(costs, points.Format(*f.cost, 2)+" points from "+inSentence(f.name))
		}
	}
	return around("The error includes ", inWords(costs), ".")
}

var radians = format.Unit{Symbol: "rad", Factor: 1}

// sharesFigure plots the share of the shots at each value of something that changes from shot to shot.
func sharesFigure(name, title, help string, x chart.Axis, unit format.Unit, d *summary.Distribution) document.Figure {
	if d == nil {
		return document.Figure{}
	}
	n := min(len(d.Values), len(d.Shares))
	values := scaled(d.Values[:n], unit.Factor)
	shares := scaled(d.Shares[:n], format.Percent.Factor)
	x.Label = unit.Label(x.Label)
	if n > 1 { // Half a step is left free at each end.
		margin := (values[n-1] - values[0]) / float64(2*(n-1))
		x.Min = values[0] - margin
		x.Max = values[n-1] + margin
	}
	return document.Figure{Name: name, Title: title, Help: help, Chart: chart.Chart{
		X: x, Y: chart.Axis{Label: "Shots (%)", FromZero: true},
		Series: []chart.Series{{Name: "Shots", Style: chart.Stems, Colour: chart.Indigo, Unlisted: true, X: values, Y: shares}},
	}}
}

const gridHelp = "The model allows each shot one of these values, and fits the share of the shots at each."

func (r result) phaseNoiseFinding(all *summary.Findings) *finding {
	found := all.PhaseNoise
	if found == nil {
		return nil
	}
	f := &finding{
		name: "Phase and gain noise", cost: &found.Cost, inEachShot: true,
		size: joined(" ",
			around("The phase varies from shot to shot by ", radians.Text(found.PhaseRMS), " rms."),
			around("The gain varies from shot to shot by ", format.Percent.Text(found.GainRMS), " rms.")),
		correction: r.offlineCorrection("sums over each shot's possible phase and gain"),
		figures: []document.Figure{
			sharesFigure("phase-noise", "Phase of each shot", gridHelp, chart.Axis{Label: "Phase"}, radians, found.Phases),
			sharesFigure("gain-noise", "Gain of each shot", gridHelp, chart.Axis{Label: "Change in gain"}, format.Percent, found.Gains),
		},
	}
	const (
		forPhase = "Lock the sources and the digitizer to one clock, use one oscillator for both mixers, or record a reference tone on a second channel."
		forGain  = "Check the amplifiers' supplies and pumps, and whether one is near compression."
	)
	switch {
	case found.GainRMS == nil:
		f.name = "Phase noise"
		f.remedy = forPhase
	case found.PhaseRMS == nil:
		f.name = "Gain noise"
		f.remedy = forGain
	default:
		f.remedy = forPhase + " " + forGain
	}
	return f
}

func (r result) triggerFinding(all *summary.Findings) *finding {
	found := all.TriggerJitter
	if found == nil {
		return nil
	}
	samples := format.Unit{Symbol: "samples", Factor: 1}
	rms := samples.Text(&found.RMSSamples)
	if found.RMS != nil {
		rms = format.Prefixed("s", size(found.RMS)).Text(found.RMS)
	}
	help := "A positive delay is a pulse that comes later in the record. " + gridHelp
	return &finding{
		name: "Trigger jitter", cost: &found.Cost, inEachShot: true,
		size: joined(" ",
			around("In ", format.Percent.Text(found.Slipped), " of the shots the record is off by one or more whole samples."),
			around("The pulse's delay varies from shot to shot by ", rms, " rms.")),
		correction: r.offlineCorrection("sums over each shot's possible delay"),
		remedy:     "Derive the trigger from the digitizer's own clock, and move the trigger's edge away from the clock's edge.",
		figures: []document.Figure{
			sharesFigure("trigger-jitter", "Delay of each shot", help, chart.Axis{Label: "Delay", Whole: found.Slipped != nil}, samples, &found.Delays),
		},
	}
}

func (r result) burstFinding(all *summary.Findings) *finding {
	found := all.Bursts
	if found == nil {
		return nil
	}
	tail := func(look format.Look, c summary.Curve) chart.Series {
		return look.Series(scaled(c.X, 1), scaled(c.Y, 1))
	}
	observed := tail(format.Look{Name: "Observed", Colour: chart.Indigo}, found.Observed)
	// The Gaussian tail falls by thirty decades, so the axis ends a decade below the rarest share that was seen.
	rarest := 1.0
	for _, share := range observed.Y {
		if share > 0 {
			rarest = min(rarest, share)
		}
	}
	return &finding{
		name: "Noise bursts", cost: &found.Cost, inEachShot: true,
		size: fmt.Sprintf("%s of the shots hold a burst. It lasts about %s, at about %s times the rms noise.",
			format.Percent.Text(&found.Share), r.sampleUnit().Format(found.Samples, 2), format.Significant(found.Size, 2)),
		correction: r.offlineCorrection("gives little weight to the time bins that a burst hits"),
		remedy:     "Look for a switching supply, a digital line or a ground loop near the output line.",
		figures: []document.Figure{{
			Name: "bursts", Title: "Tail of the noise",
			Help: "The share of the ground shots' time bins that lie farther from the model than a given distance. The excess over Gaussian noise is the bursts.",
			Chart: chart.Chart{
				X: chart.Axis{Label: "Distance from the model (σ)"}, Y: chart.Axis{Label: "Share of bins beyond it", Log: true, Min: rarest / 10, Max: 1.5},
				Series: []chart.Series{observed, tail(format.Look{Name: "Gaussian noise", Colour: chart.Grey, Dash: chart.Dashed}, found.Gaussian)},
			},
		}},
	}
}

func (r result) t1Finding(all *summary.Findings) *finding {
	found := all.T1Fluctuates
	if found == nil {
		return nil
	}
	label, unit, mean := "Decay rate over its mean", format.Plain, 1.0
	if known(r.T1) && r.T1.Value > 0 {
		mean = 1 / r.T1.Value
		label = "Decay rate 1/T1"
		unit = rateUnit(mean)
	}
	var shots []float64
	var rates []*summary.Estimate
	for _, stretch := range found.Stretches {
		shots = append(shots, float64(stretch.Shot))
		rates = append(rates, new(stretch.Rate.Scaled(mean)))
	}
	series := estimateSeries(format.Look{Name: "Decay rate", Colour: format.State(1).Colour}, chart.Points, shots, rates, unit)
	return &finding{
		name: "T1 fluctuation", cost: &found.Cost,
		size: fmt.Sprintf("The decay rate varies by %s rms of its mean, between stretches of %s. The T1 in this report is that of the mean rate.",
			format.Percent.Format(found.Spread, 2), text.Counted(found.Shots, "excited shot")),
		correction: "None: every filter uses the mean rate. The cost is against a T1 that stays at its longer values.",
		remedy:     "A two-level defect near the qubit's frequency is the usual cause. Move that frequency, or calibrate more often.",
		figures: []document.Figure{{
			Name: "t1-fluctuation", Title: "Decay rate along the run", Help: "Fitted in each stretch of the excited shots, with 95% intervals.",
			Chart: chart.Chart{
				X: chart.Axis{Label: "Excited shot number", Whole: true, FromZero: true}, Y: chart.Axis{Label: unit.Label(label), FromZero: true},
				Series: []chart.Series{series}, Rules: []chart.Rule{{Name: "Mean", Value: mean * unit.Factor, Horizontal: true}},
			},
		}},
	}
}
