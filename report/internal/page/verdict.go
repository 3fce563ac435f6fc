package page

import (
	"cmp"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// The questions that the first screen answers.
const (
	howGood     = "How good is the readout?"
	whichFilter = "Which filter and window?"
	whatLimits  = "What limits it?"
	whatIsWrong = "Is anything wrong?"
)

// vagueFidelity is the width of an interval beyond which F is never shown without it.
const vagueFidelity = 0.1

func (r readout) verdict() document.Cards {
	cards := append(document.Cards{r.qualityCard()}, leakageCard([]readout{r}, readout.qubit)...)
	if r.Best != "" && !r.warns(summary.NoContrast) && !r.found().FreePhase && !r.byChance() {
		cards = append(cards, r.filterCard())
		cards = append(cards, r.changeCards()...)
	}
	if r.Budget != nil || r.labelled() && !r.modelHolds() {
		cards = append(cards, r.limitCard())
	}
	wrong := warningCard([]readout{r})
	if len(r.Warnings) == 0 {
		wrong.Details = append(r.reassurances(), wrong.Details...)
	}
	return append(cards, wrong)
}

// reassurances names checks that passed, so that a reader can tell "no warnings" from "not checked".
func (r result) reassurances() []string {
	checks := []string{around("The model predicts F = ", cmp.Or(r.predicted(r.Best), r.predicted(summary.Mixture)), ".")}
	if r.Drift != nil && !r.Drift.Significant {
		checks = append(checks, "No drift along the file.")
	}
	if r.Dropped == 0 {
		checks = append(checks, "No shot was dropped.")
	}
	return checks
}

func (r readout) qualityCard() document.Card {
	best := r.best()
	card := document.Card{Question: howGood}
	switch {
	case !r.labelled():
		card.Question = "What was read?"
		card.Answer = cmp.Or(around("", valueOf(format.Percent, readExcited.of(r.result)), " excited"), "Nothing")
		card.Details = []string{r.assignedSentence(), noFidelity}
	case r.byChance():
		card.Answer = "No point stands out"
		card.Tone = document.Bad
		card.Details = []string{r.chanceSentence()}
	case r.warns(summary.NoContrast):
		card.Answer = "No contrast"
		card.Tone = document.Bad
		card.Details = []string{around("F = ", fidelity.text(r.result), ".")}
	case r.found().FreePhase:
		card.Answer = "The phase is random"
		card.Tone = document.Bad
		card.Details = []string{around("F = ", fidelity.text(r.result), ", which does not measure the readout.")}
	case r.threeStates():
		value, interval := format.Percent.Estimate(best.Assignment)
		card.Answer = value + " for three states"
		card.Details = []string{
			"Assignment fidelity" + around(", with 95% interval ", strings.Trim(interval, "()"), "%") + ".",
			around("Ground against excited: F = ", fidelity.text(r.result), "."),
		}
	default:
		value, interval := format.Percent.Estimate(best.Fidelity)
		card.Answer = "F = " + value
		card.Details = []string{
			around("95% interval ", strings.Trim(interval, "()"), "%, "+r.scoredOn()+"."),
			around("Assignment fidelity ", assignment.text(r.result), "."),
		}
		if known(best.Fidelity) && best.Fidelity.High-best.Fidelity.Low > vagueFidelity {
			card.Answer += " " + interval
		}
	}
	if heralded := format.Percent.Text(r.heraldedFidelity()); heralded != "" {
		if !r.heraldingHelps() {
			heralded += ", which is no better"
		}
		card.Details = append(card.Details, "With heralding, F = "+heralded+".")
	}
	if known(r.SNR) && known(r.T1) && r.modelHolds() {
		card.Details = append(card.Details, "SNR "+valueOf(snr.unit, r.SNR)+" in a T1 of "+valueOf(t1.unitFor(r.T1), r.T1)+".")
	}
	if r.swept() {
		card.Details = append(card.Details, joined(" ", around("At ", r.setting(), "."), r.passedOver()))
	}
	return card
}

const noFidelity = "A fidelity needs both ground and excited preparations."

// scoredOn claims held-out shots only for an analysis: classify may be given the very shots of its calibration.
func (r result) scoredOn() string {
	if r.savedCalibration() != "" {
		return "with a saved calibration"
	}
	return "on held-out shots"
}

func (r result) assignedSentence() string {
	var parts []string
	for state, count := range r.Assigned {
		if part := share(count, sum(r.Assigned)); part != nil {
			parts = append(parts, valueOf(format.Percent, part)+" "+strings.ToLower(r.outcome(state).Name))
		}
	}
	return around("Read as ", inWords(parts), ".")
}

func (r result) filterCard() document.Card {
	card := document.Card{Question: whichFilter, Answer: joined(", ", format.Filter(r.Best).Name, r.window(r.Best))}
	add := func(detail string) { card.Details = append(card.Details, detail) }
	if enough := r.enough(); enough != "" {
		card.Answer = format.Filter(r.Best).Name + ", " + enough + " or more"
		add("Scored on all " + r.duration(r.Input.Samples) + ".")
	}
	add(around("From the saved calibration ", r.savedCalibration(), "."))
	add(r.tieSentence())
	add(r.simplestChange(filterName))
	add(r.referenceSentence(filterName))
	if r.learnedLeads() {
		add(r.learnedSentence(filterName))
	}
	if r.integrated() {
		add(around(r.decisionLead(), r.decisionRule(), "."))
		add("Integrated shots have no window.")
	}
	return card
}

// learnedLeads reports that a filter with no model beats the model's, which the verdict must say.
func (r result) learnedLeads() bool {
	return r.Comparisons != nil && r.Comparisons.Learned != nil && r.Comparisons.Learned.Better()
}

// meritOf is a filter's value of the headline fidelity.
func (r result) meritOf(f summary.Filter) string {
	return valueOf(format.Percent, r.headline().of(r.favouring(f)))
}

func (r result) tieSentence() string {
	order := inOrder(r.Filters)
	var tied []string
	simplest := true
	for i, f := range order {
		if f != r.Best && r.Filters[f].Tied {
			tied = append(tied, filterName(f))
			simplest = simplest && i > slices.Index(order, r.Best)
		}
	}
	switch {
	case !simplest:
		return "Too few shots to separate it from " + inWords(tied) + "."
	case len(tied) > 2 && len(tied) == len(r.Filters)-1:
		return "All filters tie, and this is the simplest."
	case tied != nil:
		return "Tied with " + inWords(tied) + ", and simpler."
	case r.labelled() && len(r.Filters) > 1:
		return "Significantly better than the other filters."
	}
	return ""
}
