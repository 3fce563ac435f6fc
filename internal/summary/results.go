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
