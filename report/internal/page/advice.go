package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
	"qreplay/report/internal/significance"
)

// modelHolds is false where the model failed its own check. Its error budget, advice and populations are then withheld.
func (r result) modelHolds() bool {
	return !r.warns(summary.ModelMismatch) && !r.warns(summary.NotConverged)
}

// ifModelHolds withholds a figure that means nothing outside the model.
func (r result) ifModelHolds(e *summary.Estimate) *summary.Estimate {
	if !r.modelHolds() {
		return nil
	}
	return e
}

// heraldingHelps reports whether the heralded F lies above the interval of F for all shots.
func (r result) heraldingHelps() bool {
	all, heralded := r.best().Fidelity, r.heraldedFidelity()
	return known(all) && known(heralded) && heralded.Value > all.High
}

func (r result) heraldedFidelity() *summary.Estimate {
	if r.Herald == nil {
		return nil
	}
	return r.Herald.Filters[r.Best].Fidelity
}

// The remedies in a budget's advice that the rest of a summary can contradict.
const (
	heraldRemedy = " herald,"
	driveRemedy  = ", or more drive"
)

// advice is the budget's, less the remedies that were tried and failed. The budget cannot know of them all:
// it sees one point of a sweep, and may come from an earlier release.
func (r readout) advice() string {
	if !r.budgetResolved() {
		return ""
	}
	advice := r.Budget.Advice
	if known(r.heraldedFidelity()) && !r.heraldingHelps() && strings.Contains(advice, heraldRemedy) {
		advice = strings.Replace(advice, heraldRemedy, "", 1) + " Heralding did not help in this run."
	}
	if strings.Contains(advice, driveRemedy) {
		switch {
		case r.leaks():
			advice = strings.Replace(advice, driveRemedy, "", 1) + " The readout already leaks, so do not raise its power."
		case slices.ContainsFunc(r.points, result.leaks):
			advice = strings.Replace(advice, driveRemedy, "", 1) + " Other points of this sweep leak."
		}
	}
	return joined(" ", advice, r.controllerAdvice())
}

// limitCard names the chief cause of error, or says what was counted where the data support no cause.
func (r readout) limitCard() document.Card {
	card := document.Card{Question: whatLimits}
	switch {
	case !r.modelHolds():
		card.Answer = "Not known"
		card.Details = []string{"The model does not describe these shots, so it gives no cause and no advice.", r.countedErrors()}
	case !r.budgetResolved():
		card.Answer = "Too few shots to tell"
		card.Details = []string{"The uncertainty of F is larger than any part of the error budget.", r.countedErrors()}
	default:
		card.Answer = r.limitName()
		card.Details = []string{"It makes up " + r.chiefShare() + ".", r.includedCosts(), around("For the largest gain, ", inSentence(r.advice()), "")}
	}
	return card
}

func (r result) countedErrors() string {
	up, down := misread(r.best(), 0), misread(r.best(), 1)
	if up == nil || down == nil {
		return ""
	}
	return fmt.Sprintf("%s of the ground shots and %s of the excited shots are misread.", valueOf(format.Percent, up), valueOf(format.Percent, down))
}

// limitName names a fault that causes most of the error, or else the largest part of the budget.
func (r result) limitName() string {
	if f := r.chiefFinding(); f != nil {
		return f.name
	}
	return r.chiefCause().name
}

// chiefShare sets that cause against the whole error, with the second cause if that is more than half as large.
func (r result) chiefShare() string {
	ranked := r.rankedCauses()
	show := r.budgetRounding()
	inPoints := func(c cause) string { return strings.TrimSuffix(show(c.part), "%") }
	whose := "the"
	if r.Budget.Filter != r.Best {
		whose = "the " + filterName(r.Budget.Filter) + " filter's"
	}
	if r.threeOutcomes() {
		whose += " two-state"
	}
	whole := whose + " error of " + show(r.Budget.Total)
	if f := r.chiefFinding(); f != nil {
		ranked = []cause{{part: *f.cost}, {}}
	}
	switch {
	case ranked[0].part > r.Budget.Total: // The parts are the model's, and the total is counted.
		return "about all of " + whole
	case ranked[1].part > ranked[0].part/2:
		return fmt.Sprintf("%s points of %s; %s makes up %s", inPoints(ranked[0]), whole, inSentence(ranked[1].name), inPoints(ranked[1]))
	}
	return inPoints(ranked[0]) + " points of " + whole
}

// byChance reports that a sweep's best F is no higher than the best of so many points without any contrast might be.
// Its own interval does not allow for that choice.
func (r readout) byChance() bool {
	f := fidelity.of(r.result)
	if !r.swept() || !significance.Bounded(f) {
		return false
	}
	// Without contrast, F is the difference of two shares, each with a variance of at most 1/(4·shots).
	noise := math.Sqrt(1/float64(4*max(1, r.Shots.Ground)) + 1/float64(4*max(1, r.Shots.Excited)))
	return f.Value < noise*significance.CriticalZ(2*0.05, len(r.points))
}

func (r readout) chanceSentence() string {
	if !r.byChance() {
		return ""
	}
	return fmt.Sprintf("The best of %s has F = %s, which chance alone could give with so few shots at each. Take more shots at fewer points.",
		text.Counted(len(r.points), "sweep point"), valueOf(format.Percent, fidelity.of(r.result)))
}

// budgetResolved also asks that the point was not picked by chance.
func (r readout) budgetResolved() bool { return r.result.budgetResolved() && !r.byChance() }

// chanceNote names the readouts whose best sweep point may be the best by chance. It is empty if there are none.
func chanceNote(all []readout, name func(readout) string) string {
	const mostNames = 6
	var names []string
	for _, r := range all {
		if r.byChance() {
			names = append(names, name(r))
		}
	}
	return around("For ", someOf(names, mostNames), ", chance alone could give that F as the best of so many sweep points.")
}
