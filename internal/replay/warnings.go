package replay

import (
	"fmt"
	"math"
	"strings"

	"qreplay/internal/summary"
)

// checks raise the warnings that need no model, in the order in which they are shown.
var checks = []func(counted){
	checkDropped,
	checkClipping,
	checkChannels,
	checkTimeBase,
	checkShotCount,
	checkWrapping,
	checkSlips,
	checkPeriodic,
	checkHeralds,
	checkLeakage,
	checkDrift,
}

func checkDropped(c counted) {
	var causes []string
	add := func(count int, cause string) {
		if count > 0 {
			causes = append(causes, fmt.Sprintf("%d %s", count, cause))
		}
	}
	add(c.DroppedBy.NotFinite, "that hold NaN or infinity")
	add(c.DroppedBy.Blank, "that are blank, as after an aborted run")
	add(c.DroppedBy.Repeated, "that repeat an earlier shot")
	if causes != nil {
		c.Warn(summary.DroppedShots, "Shots were dropped: %s.", strings.Join(causes, "; "))
	}
	if c.DroppedBy.Outliers > 0 {
		c.Warn(summary.Outliers, "%d shots lie far outside the range of the others and were dropped.%s", c.DroppedBy.Outliers, outlierAdvice(c))
	}
}

// outlierAdvice speaks up where the dropped shots are enough to flatter F.
func outlierAdvice(c counted) string {
	const noticeable = 0.002
	all := c.DroppedBy.Outliers
	for _, used := range c.account.Used {
		all += used
	}
	share := float64(c.DroppedBy.Outliers) / float64(all)
	if share < noticeable {
		return ""
	}
	return fmt.Sprintf(" They are %.1f%% of the shots. A controller would keep them, and could lose as much of F: look for interference.", 100*share)
}

func checkClipping(c counted) {
	// The extremes are float32. Where the signal is a smaller part of its offset than this, they coincide by rounding.
	const leastRelativeSpan = 1e-3
	info := c.account.Info
	count, rail := c.account.rails.clipped(c.setting.Format.Type)
	if count > 0 && info.Analogue && info.Span > leastRelativeSpan*math.Abs(rail) {
		c.Warn(summary.Clipping, "%d shots reach the same extreme value, %g: the digitizer saturates. Lower the gain or widen its input range.", count, rail)
	}
}

func checkChannels(c counted) {
	if info := c.account.Info; len(info.Live) < info.Channels {
		names := []string{"I", "Q"}
		live := info.Live[0]
		c.Warn(summary.DeadChannel, "The %s channel is constant, so only %s was used.", names[1-live], names[live])
	}
}

func checkTimeBase(c counted) {
	if c.setting.Dt != 0 || c.account.Info.Integrated() {
		return
	}
	if c.setting.Fitted {
		c.Warn(summary.NoTimeBase, "The file gives no sample period, so times are in samples. Pass --dt to get T1 and the windows in seconds.")
	} else {
		c.Warn(summary.NoTimeBase, "The file gives no sample period, so its samples are taken to be as long as the calibration's. Pass --dt to have that checked.")
	}
}

// EnoughShots of each state measure an error rate of 5% to within about half of itself.
const EnoughShots = 250

func checkShotCount(c counted) {
	if fewest := c.account.FewestShots(); c.setting.Fitted && fewest < EnoughShots {
		c.Warn(summary.FewShots, "With %d shots of a state the intervals are wide and a simpler model is fitted. About 2000 of each give F to ±0.01.", fewest)
	}
}

func checkDrift(c counted) {
	const (
		segments = 20
		// falseAlarms bounds the share of steady sweeps in which some point is called drifting.
		falseAlarms = 0.02
	)
	if c.account.Misread || !c.account.Counts.Complete() || c.account.LacksContrast() {
		return
	}
	c.Drift = c.account.Drift.Report(segments)
	if c.Drift == nil {
		return
	}
	c.Drift.Significant = c.Drift.Significant && c.Drift.PValue*float64(c.setting.Readouts) < falseAlarms
	if c.Drift.Significant {
		bound := math.Ceil(max(1, c.Drift.PValue*1000)) / 1000
		c.Warn(summary.Drifted, "The readout changes during the run (p < %g), so the figures are averages over it.", bound)
	}
}
