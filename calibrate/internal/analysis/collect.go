package analysis

import (
	"qreplay/calibrate/internal/calfile"
	"qreplay/internal/summary"
)

// Collect orders one input's outcomes by qubit and then sweep point, and marks each sweep's recommended point.
// Only that point keeps its figures, and the leakiest its picture of the I/Q plane.
func Collect(outcomes []Outcome) ([]summary.Result, *calfile.File) {
	var results []summary.Result
	file := &calfile.File{Format: calfile.Format}
	for _, points := range ByQubit(outcomes, func(o Outcome) string { return o.Result.Qubit }) {
		best, leakiest := 0, 0
		for point, outcome := range points {
			if merit(outcome.Result) > merit(points[best].Result) {
				best = point
			}
			if leaked(outcome.Result) > leaked(points[leakiest].Result) {
				leakiest = point
			}
		}
		for point, outcome := range points {
			outcome.Entry.Point, outcome.Entry.Recommended = point, point == best
			outcome.Result.Recommended = point == best && len(points) > 1
			if figures := outcome.Result.Figures; point != best && point == leakiest && outcome.Result.Leakage != nil {
				outcome.Result.Figures = &summary.Figures{Clouds: figures.Clouds, Blobs: figures.Blobs}
			} else if point != best {
				outcome.Result.Figures = nil
			}
			results, file.Entries = append(results, outcome.Result), append(file.Entries, outcome.Entry)
		}
	}
	return results, file
}

// ByQubit groups items by their qubit, keeping the order in which qubits and items first come.
func ByQubit[T any](items []T, qubit func(T) string) [][]T {
	var groups [][]T
	index := map[string]int{}
	for _, item := range items {
		i, known := index[qubit(item)]
		if !known {
			i, index[qubit(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// merit is the leading assignment fidelity, with leaked shots as errors also where three states were prepared.
func merit(r summary.Result) float64 {
	var lead float64
	for _, filter := range r.Filters {
		lead = max(lead, filter.Assignment.Value)
	}
	if r.Shots.Second > 0 {
		lead -= leaked(r)
	}
	return lead
}

// leaked is the leaked share, averaged over the preparations.
func leaked(r summary.Result) (mean float64) {
	if r.Leakage != nil {
		for _, share := range r.Leakage.Share {
			mean += share.Value / float64(len(r.Leakage.Share))
		}
	}
	return mean
}
