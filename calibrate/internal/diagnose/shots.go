package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const driftSegments = 20

// enoughShots of each state know an error rate of 5% to within about half of itself.
const enoughShots = 250

// checkShots warns of what the screen and the counts show.
func (a *assessment) checkShots() {
	dropped, d := a.DroppedBy, a.detector
	var causes []string
	for i, count := range []int{dropped.NotFinite, dropped.Blank, dropped.Repeated} {
		if count > 0 {
			causes = append(causes, fmt.Sprintf("%d %s", count, []string{"that hold NaN or infinity", "that are blank, as after an aborted run", "that repeat an earlier shot"}[i]))
		}
	}
	if causes != nil {
		a.warn(summary.DroppedShots, "Shots were dropped: %s.", strings.Join(causes, "; "))
	}
	if dropped.Outliers > 0 {
		a.warn(summary.Outliers, "%d shots lie far outside the range of the others and were dropped.", dropped.Outliers)
	}
	// On a large offset the extremes, which are float32, would coincide by rounding.
	if shots, rail := a.account.Rails.Clipped(a.Format.Type); shots > 0 && d.Screen.Analogue && d.Screen.High-d.Screen.Low > 1e-3*math.Abs(rail) {
		a.warn(summary.Clipping, "%d shots reach the same extreme value, %g: the digitizer saturates. Lower the gain or widen its input range.", shots, rail)
	}
	if live := d.Front.Live; len(live) < d.Front.Channels {
		a.warn(summary.DeadChannel, "The %s channel is constant, so only %s was used.", []string{"Q", "I"}[live[0]], []string{"I", "Q"}[live[0]])
	}
	if a.Setting.Dt == 0 && !d.Integrated() {
		a.warn(summary.NoTimeBase, "The file gives no sample period, so times are in samples. Pass --dt to get T1 and the windows in seconds.")
	}
	if fewest := slices.Min(a.account.Used[:d.States]); a.trained != nil && fewest < enoughShots {
		a.warn(summary.FewShots, "With %d shots of a state the intervals are wide and the model is cut down. About 2000 of each give F to ±0.01.", fewest)
	}
}

// checkTone warns where the carrier may not be this qubit's alone.
func (a *assessment) checkTone() {
	front := a.detector.Front
	if a.trained.Accompanied {
		a.warn(summary.SharedLabels, "Other tones on the line change with this qubit's labels, and a filter can draw on them, so the fidelities may be too high. Prepare the qubits independently.")
	}
	if tone := a.trained.Elsewhere; tone != nil && a.Setting.Dt > 0 && !a.lacksContrast() {
		a.warn(summary.ModelMismatch, "The states differ at %.4g MHz, not at the %.4g MHz of --if. Check its sign and unit, or leave it out.", *tone/a.Setting.Dt/1e6, *a.IF/1e6)
	}
	if a.trained.Alternating {
		a.warn(summary.ModelMismatch, "The signal alternates from one sample to the next, as interleaved I and Q do, and then all times are twice too long. If so, pass --record-length %d --axes shot,time,iq.", front.Samples/2)
	}
}

func (a *assessment) countLeakage() {
	account, d := a.account, a.detector
	if !d.Leaks() {
		return
	}
	leakage := &summary.Leakage{}
	var parts []string
	for state, name := range []string{"ground", "excited", "second-state"}[:d.States] {
		if used := account.Used[state]; used > 0 {
			leakage.Shots, leakage.Share = append(leakage.Shots, account.Leaked[state]), append(leakage.Share, summary.Share(account.Leaked[state], used))
			if account.Leaked[state] > 0 {
				parts = append(parts, fmt.Sprintf("%s of the %s shots", percent(float64(account.Leaked[state])/float64(used)), name))
			}
		}
	}
	if leaked := account.Leaked[shots.Unlabelled]; leaked > 0 {
		parts = append(parts, percent(float64(leaked)/float64(account.Used[shots.Unlabelled]))+" of the unlabelled shots")
	}
	if parts == nil {
		return
	}
	if len(leakage.Shots) == d.States {
		a.Leakage = leakage
	}
	treatment := "They count as errors for every filter."
	if d.States > 2 {
		treatment = "They are still assigned to the likeliest of the three states."
	}
	a.warn(summary.Leaked, "%s fit no prepared state: the qubit leaks to another level. %s", listed(parts), treatment)
}

func (a *assessment) checkDrift() {
	a.Drift = a.account.Drift.Report(driftSegments)
	if a.Drift != nil && a.Drift.Significant {
		a.warn(summary.Drifted, "The readout changes during the run (p < %g), so the figures are averages over it.", math.Ceil(max(1, a.Drift.PValue*1000))/1000)
	}
}

func listed(parts []string) string {
	last := len(parts) - 1
	if last == 0 {
		return parts[0]
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}

func percent(share float64) string {
	if share >= 0.0995 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}
