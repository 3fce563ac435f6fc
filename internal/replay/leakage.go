package replay

import (
	"fmt"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// checkLeakage counts the shots that the model finds in a level that nobody prepared.
func checkLeakage(c counted) {
	account := c.account
	states := account.Info.States
	if !account.Info.Leaks || account.Misread {
		return
	}
	leakage := &summary.Leakage{}
	var parts []string
	describe := func(label shots.Label, name string) {
		if leaked := account.Leaked[label]; leaked > 0 {
			parts = append(parts, fmt.Sprintf("%s of the %s shots", text.Percent(float64(leaked)/float64(account.Used[label])), name))
		}
	}
	for state, name := range []string{"ground", "excited", "second-state"}[:states] {
		if used := account.Used[state]; used > 0 {
			leakage.Shots = append(leakage.Shots, account.Leaked[state])
			leakage.Share = append(leakage.Share, summary.Share(account.Leaked[state], used))
		}
		describe(shots.Label(state), name)
	}
	describe(shots.Unlabelled, "unlabelled")
	if parts == nil {
		return
	}
	if len(leakage.Shots) == states {
		c.Leakage = leakage
	}
	const treatment = "F counts these shots like any other, so it does not show the leakage."
	c.Warn(summary.Leaked, "%s are flagged as leaked: they reach a level that was not prepared. %s", text.Listed(parts), treatment)
}
