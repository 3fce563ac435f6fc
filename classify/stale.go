package classify

import (
	"fmt"

	"qreplay/internal/drift"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// checkStale warns where the shots no longer fit the calibration.
func checkStale(result *summary.Result, entry *replay.Entry, account *replay.Account) {
	if reason := staleness(entry, account); reason != "" {
		result.Warn(summary.StaleCalibration, "%s Calibrate again on recent preparation shots.", reason)
	}
}

// staleness says why the shots no longer fit the calibration, or is empty.
func staleness(entry *replay.Entry, account *replay.Account) string {
	// Outliers tell of a change once there are more than a few, and more than one for each twenty good shots.
	const fewOutliers, goodForEach = 10, 20
	used := 0
	for _, count := range account.Used {
		used += count
	}
	if outliers := account.Dropped.Outliers; outliers > fewOutliers && outliers > used/goodForEach {
		return fmt.Sprintf("%d of %d shots lie far outside the calibration's range.", outliers, outliers+used)
	}
	if reference := entry.Reference[account.Filters[0]]; reference != nil {
		return drift.Stale(reference, account.Moments[0])
	}
	return ""
}
