package drift

import (
	"cmp"
	"fmt"

	"qreplay/internal/iq"
)

// A change must be both significant and material.
const (
	significant   = 25.0 // as χ²: five standard errors
	materialShift = 0.25 // σ
	materialWidth = 1.2  // ratio
	// An error rate must rise by this much, and by this share of itself.
	materialError, materialErrorShare = 0.002, 0.3
	// A smaller class may be mostly another state's tail, whose make-up says nothing of the signal chain.
	leastShare = 0.2
)

func stateName(state int) string {
	if names := []string{"ground", "excited", "second-state"}; state < len(names) {
		return names[state]
	}
	return fmt.Sprintf("state-%d", state)
}

// Stale gives one sentence on how the shots now differ from a calibration's labelled ones, or "" if they still fit.
// Both must have been assigned by the same rule. The shots now may be unlabelled, with any mix of states.
func Stale(reference, now *Moments) (reason string) {
	if reference == nil || now == nil {
		return ""
	}
	states := min(reference.states(), now.states())
	// Stands in for the noise of shots that take one value for each state.
	levels := iq.Sub(total(reference.Classes[1]).mean(), total(reference.Classes[0]).mean())
	floor := iq.Cov{II: 1, QQ: 1}.Scaled(1e-4 * iq.Dot(levels, levels))
	var whole, right, unlabelled []pair
	add := func(pairs *[]pair, state int, before, after Class, among float64) {
		if min(before.Shots, after.Shots) >= minShots && after.Shots >= leastShare*among {
			p := pair{state, before.cloud(reference.Origin), after.cloud(now.Origin)}
			if p.before.restless == 0 {
				p.before.cov = floor
			}
			*pairs = append(*pairs, p)
		}
	}
	loose := now.Classes[now.states()]
	shares := reference.mixOfStates(loose[:states])
	for state := range states {
		before, after := reference.Classes[state], now.Classes[state]
		add(&whole, state, total(before), total(after), 0)
		add(&right, state, before[state], after[state], total(after).Shots)
		add(&unlabelled, state, reference.mixed(shares, state), loose[state], total(loose).Shots)
	}
	// Rightly assigned shots show the signal chain best. All of a preparation's shots also follow its errors.
	return cmp.Or(moved(right), moved(unlabelled), widened(right), widened(unlabelled),
		errorsRose(reference, now, states), moved(whole), unknownClass(reference, loose, states))
}

// rose reports whether a share grew significantly and materially.
func rose(before, beforeShots, after, afterShots float64) bool {
	if beforeShots == 0 || afterShots == 0 {
		return false
	}
	common, was := (before+after)/(beforeShots+afterShots), before/beforeShots
	return after/afterShots-was > max(materialError, materialErrorShare*min(was, 0.15)) &&
		deviance(before, beforeShots, common)+deviance(after, afterShots, common) > significant
}

func errorsRose(reference, now *Moments, states int) string {
	for state := range states {
		beforeShots, afterShots := total(reference.Classes[state]).Shots, total(now.Classes[state]).Shots
		before, after := beforeShots-reference.Classes[state][state].Shots, afterShots-now.Classes[state][state].Shots
		if rose(before, beforeShots, after, afterShots) {
			return fmt.Sprintf("The error rate of the %s shots has risen from %.2f%% to %.2f%% since the calibration.",
				stateName(state), 100*before/beforeShots, 100*after/afterShots)
		}
	}
	return ""
}

// unknownClass catches unlabelled shots that have moved into the leakage blob, which no mix of states explains.
func unknownClass(reference *Moments, unlabelled []Class, states int) string {
	after, afterShots := total(unlabelled[states:]).Shots, total(unlabelled).Shots
	for _, row := range reference.Classes[:states] {
		if after < leastShare*afterShots || !rose(total(row[states:]).Shots, total(row).Shots, after, afterShots) {
			return ""
		}
	}
	return fmt.Sprintf("%.0f%% of the shots now fit no prepared state, more than for any preparation in the calibration.", 100*after/afterShots)
}
