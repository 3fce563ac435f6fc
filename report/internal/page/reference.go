package page

import (
	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const steadyPhaseRemedy = "reset the oscillators' phase at each shot, or make the repetition period a whole number of carrier periods."

// turnedBack reports that every filter was scored after the correction by a phase reference.
func (r result) turnedBack() bool { return r.found().Reference != nil }

// needsReference reports that a controller, which cannot make that correction, may get less than the linear filters' F.
func (r result) needsReference() bool {
	if !r.turnedBack() {
		return false
	}
	found := r.found().Reference
	corrected := r.Filters[found.Filter].Fidelity
	return !known(found.Uncorrected) || !known(corrected) || found.Uncorrected.Value < corrected.Low
}

// referenceSentence says what the correction gives. It is empty where there is none.
func (r result) referenceSentence(name namer) string {
	if !r.turnedBack() {
		return ""
	}
	found := r.found().Reference
	return "Each shot's phase is corrected by the reference tone before every filter, which works offline only." +
		around(" Without that, as on a controller, "+name(found.Filter)+" has F = ", format.Percent.Text(found.Uncorrected), ".")
}

func (r result) referenceFinding(all *summary.Findings) *finding {
	found := all.Reference
	if found == nil {
		return nil
	}
	f := &finding{
		name:       "Phase reference",
		size:       "The reference's phase varies from shot to shot by " + radians.Format(found.PhaseRMS, 2) + " rms.",
		correction: r.referenceSentence(filterName),
		figures: []document.Figure{sharesFigure("phase-reference", "Phase taken out of each shot",
			"A histogram of a sample of the shots. A phase that is random spreads evenly from −π to π.", chart.Axis{Label: "Phase"}, radians, &found.Phases)},
	}
	if r.needsReference() {
		f.remedy = "None is needed offline. For a controller, " + steadyPhaseRemedy
	}
	return f
}

func (r result) freePhaseFinding(all *summary.Findings) *finding {
	if !all.FreePhase {
		return nil
	}
	return &finding{
		name:   "Random phase",
		size:   "The signal's phase takes every value from shot to shot, so both states have the same mean trace, and no linear filter can tell them apart.",
		remedy: "Record a reference tone on a second channel, " + steadyPhaseRemedy,
	}
}
