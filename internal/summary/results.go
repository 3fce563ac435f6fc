package summary

import (
	"fmt"
	"maps"
	"slices"
)

// Release is the number of this release.
const Release = "0.2.0"

// New is the summary of some results.
func New(results []Result) *Summary {
	return &Summary{Format: Format, Version: Release, Results: results}
}

// Warn adds a warning.
func (r *Result) Warn(code Code, format string, args ...any) {
	r.Warnings = append(r.Warnings, Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Raised reports whether the result has a warning of a kind.
func (r *Result) Raised(code Code) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return w.Code == code })
}

// Place names a qubit and a sweep point, for a message.
func Place(qubit string, sweep Sweep) string {
	place := "qubit " + qubit
	for _, name := range slices.Sorted(maps.Keys(sweep)) {
		place += fmt.Sprintf(", %s = %g", name, sweep[name])
	}
	return place
}

// ByQubit groups items by their qubit, keeping the order in which qubits and items first come.
func ByQubit[T any](items []T, qubit func(T) string) [][]T {
	index := map[string]int{}
	var sizes []int
	for _, item := range items {
		name := qubit(item)
		if _, known := index[name]; !known {
			index[name] = len(sizes)
			sizes = append(sizes, 0)
		}
		sizes[index[name]]++
	}
	groups := make([][]T, len(sizes))
	for i, size := range sizes {
		groups[i] = make([]T, 0, size) // growing a long sweep's results would copy them several times
	}
	for _, item := range items {
		i := index[qubit(item)]
		groups[i] = append(groups[i], item)
	}
	return groups
}

// Merit ranks the points of a sweep: the highest assignment fidelity of any filter, less the share of the shots that leak.
// F does not show that loss, but a readout that drives the qubit out of its levels is not one to recommend.
func Merit(r *Result) float64 {
	var lead float64
	for _, filter := range r.Filters {
		if filter.Assignment != nil {
			lead = max(lead, filter.Assignment.Value)
		}
	}
	return lead - LeakedShare(r)
}

// LeakedShare is the share of leaked shots, averaged over the preparations.
func LeakedShare(r *Result) (mean float64) {
	if r.Leakage != nil {
		for _, share := range r.Leakage.Share {
			mean += share.Value / float64(len(r.Leakage.Share))
		}
	}
	return mean
}
