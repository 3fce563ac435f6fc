package calibrate

import (
	"qreplay/calibrate/internal/detector"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// collect orders one input's outcomes by qubit and then sweep point, and marks each sweep's recommended point.
// Only that point keeps its figures. The leakiest keeps its picture of the I/Q plane, and in a short sweep all keep a small one.
func collect(outcomes []outcome) ([]summary.Result, *replay.Calibration) {
	results := make([]summary.Result, 0, len(outcomes))
	stored := &replay.Calibration{Format: detector.Format}
	for _, points := range summary.ByQubit(outcomes, func(o outcome) string { return o.result.Qubit }) {
		best := highest(points, summary.Merit)
		leakiest := highest(points, summary.LeakedShare)
		for point, outcome := range points {
			outcome.entry.Point = point
			outcome.entry.Evidence = replay.EvidenceOf(&outcome.result)
			outcome.entry.Recommended = point == best
			outcome.result.Recommended = point == best && len(points) > 1
			switch figures := outcome.result.Figures; {
			case point == best:
			case point == leakiest && outcome.result.Leakage != nil:
				outcome.result.Figures = &summary.Figures{Clouds: figures.Clouds, Blobs: figures.Blobs}
			case len(outcomes) <= mostPictured:
				outcome.result.Figures = smallPicture(figures)
			default:
				outcome.result.Figures = nil
			}
			if drift := outcome.result.Drift; point != best && drift != nil && !drift.Significant {
				drift.Segments = nil // they would be half of a sweep's summary
			}
			results = append(results, outcome.result)
			stored.Entries = append(stored.Entries, outcome.entry)
		}
	}
	return results, stored
}

// mostPictured is the number of results that can each keep a picture without swelling the summary.
const mostPictured = 64

// smallPicture thins the shots in the I/Q plane to a few hundred of each preparation.
func smallPicture(figures *summary.Figures) *summary.Figures {
	const mostShots = 400
	small := &summary.Figures{Blobs: figures.Blobs}
	for _, cloud := range figures.Clouds {
		var thin summary.Curve
		for i := 0; i < len(cloud.X); i += 1 + (len(cloud.X)-1)/mostShots {
			thin.X = append(thin.X, cloud.X[i])
			if cloud.Y != nil {
				thin.Y = append(thin.Y, cloud.Y[i])
			}
		}
		small.Clouds = append(small.Clouds, thin)
	}
	return small
}

// highest is the first point at which a figure is greatest.
func highest(points []outcome, figure func(*summary.Result) float64) int {
	best := 0
	for point := range points {
		if figure(&points[point].result) > figure(&points[best].result) {
			best = point
		}
	}
	return best
}
