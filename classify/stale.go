package classify

import (
	"fmt"

	"qreplay/internal/drift"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const staleAdvice = "Calibrate again on recent preparation shots."

// checkStale warns where the shots no longer fit the calibration.
func checkStale(result *summary.Result, entry *replay.Entry, account *replay.Account) {
	used := 0
	for _, count := range account.Used {
		used += count
	}
	if reason := staleness(entry.Reference[account.Filters[0]], account.Moments[0], account.Dropped.Outliers, used); reason != "" {
		result.Warn(summary.StaleCalibration, "%s %s", reason, staleAdvice)
	}
}

// staleness says why shots no longer fit the calibration, or is empty. The reference may be nil.
func staleness(reference, now *drift.Moments, outliers, used int) string {
	// Outliers tell of a change once there are more than a few, and more than one for each twenty good shots.
	const fewOutliers, goodForEach = 10, 20
	if outliers > fewOutliers && outliers > used/goodForEach {
		return fmt.Sprintf("%d of %d shots lie far outside the calibration's range.", outliers, outliers+used)
	}
	return drift.Stale(reference, now)
}

// pool describes the shots of all the sweep points that share a calibration. Together they show a change
// that the few shots of one point cannot.
type pool struct {
	reference      *drift.Moments
	moments        *drift.Moments
	outliers, used int
	results        []*summary.Result
}

// pools holds the pool of each calibration in use.
type pools map[*replay.Entry]*pool

// pooledRows is how many shots are pooled from the start of each dataset at each point.
const pooledRows = 4096

// add takes a block of a line.
func (p pools) add(l *line, r shots.Range, b *replay.Block) {
	for q, entry := range l.entries {
		if p[entry] == nil {
			p[entry] = &pool{reference: entry.Reference[l.qubits[q].Task.Filters[0]], moments: drift.NewMoments(l.series[q].states)}
		}
		for i := range min(r.Count, pooledRows-r.First) {
			p[entry].add(&b.Qubits[q], i)
		}
	}
}

func (p *pool) add(judged *replay.Judged, i int) {
	label := judged.Labels[i]
	switch {
	case label == shots.Skip || label == shots.Herald:
	case judged.Status[i] == replay.Outlier:
		p.outliers++
	case judged.Status[i] == replay.Good:
		p.used++
		point := iq.Point{float64(judged.Points[i][0]), float64(judged.Points[i][1])}
		p.moments.Add(int(label), int(judged.Calls[0].Outcome[i]), point)
	}
}

func (p *pool) staleness() string { return staleness(p.reference, p.moments, p.outliers, p.used) }

// warn marks every point of a sweep whose shots together no longer fit the calibration.
func (p pools) warn() {
	for _, pooled := range p {
		if len(pooled.results) < 2 {
			continue
		}
		reason := pooled.staleness()
		for _, result := range pooled.results {
			if reason != "" && !result.Raised(summary.StaleCalibration) {
				result.Warn(summary.StaleCalibration, "Over all sweep points: %s %s", reason, staleAdvice)
			}
		}
	}
}
