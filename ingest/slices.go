package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// A slice is a signal with some of its axes fixed.
type slice struct {
	*catalog.Variable
	labelOffset int
	point       int    // of a scatter
	suffix      string // of the stream's name
}

// slices fixes the qubit axis, then the sweeps, then a state axis along which each state's shots lie together.
func (s *signal) slices() ([]slice, error) {
	parts := []slice{{Variable: s.Variable}}
	if s.scatter != nil {
		parts = s.scatter.slices(s.Variable)
	}
	for _, r := range []names.Role{names.Qubit, names.Sweep, names.State} {
		for i, a := range s.Axes {
			if a.Role != r || r == names.State && s.interleaves(i) || r == names.Sweep && a.Length == 1 && a.Coordinate == nil {
				continue
			}
			mark, err := s.marker(i)
			if err != nil {
				return nil, err
			}
			var cut []slice
			for _, part := range parts {
				for k := range a.Length {
					next := slice{part.At(i, k), part.labelOffset + k*a.LabelStep, part.point, part.suffix}
					next.Axes = slices.Insert(next.Axes, i, catalog.Axis{Axis: catalog.NoTime}) // keeps the other axes' places
					if mark(&next, k) {
						cut = append(cut, next)
					}
				}
			}
			parts = cut
		}
	}
	return parts, nil
}

// interleaves reports a state axis that stays within one stream: it turns faster than the shots, or it holds heralds.
func (s *signal) interleaves(i int) bool {
	return shotsAmong(s.Axes[:i]) || slices.Contains(s.table.labels, Herald)
}

// marker returns a function that records index k of an axis in a slice, or reports that the slice has no use.
func (s *signal) marker(i int) (func(part *slice, k int) bool, error) {
	a := s.Axes[i]
	switch a.Role {
	case names.Qubit:
		list := s.qubitNames(a, s.table.from)
		if list == nil && a.Length == 1 {
			list = []string{s.Qubit}
		} else if list == nil {
			list = numberedQubits(a.Length)
		}
		return func(part *slice, k int) bool { part.Qubit = list[k]; return true }, nil
	case names.State:
		return func(part *slice, _ int) bool {
			if label := s.table.labels[part.labelOffset]; label.Prepared() {
				part.suffix = "/" + names.States[label]
			}
			return true
		}, nil
	}
	name := cmp.Or(a.Name, "sweep")
	if slices.ContainsFunc(s.Axes[:i], func(b catalog.Axis) bool { return b.Role == names.Sweep && b.Name == a.Name }) {
		name = fmt.Sprintf("%s_%d", name, i)
	}
	var values []float64
	if a.Coordinate != nil && a.Coordinate.Texts == nil {
		var err error
		if values, err = a.Coordinate.Load(); err != nil {
			return nil, err
		}
	}
	return func(part *slice, k int) bool {
		setting := Setting{Name: name, Unit: a.Unit(), Value: float64(k)}
		if values != nil {
			if setting.Value = values[k]; a.Coordinate.IsSingle() {
				setting.Value = catalog.Rounded(values[k], 7)
			}
		}
		part.Sweep = append(slices.Clip(part.Sweep), setting)
		return !math.IsNaN(setting.Value) && !math.IsInf(setting.Value, 0)
	}, nil
}

func (s *signal) qubitsOf(part slice) []string {
	if s.table.columns == 0 {
		return []string{cmp.Or(part.Qubit, "q0")}
	}
	if s.table.columnNames != nil {
		return s.table.columnNames
	}
	return numberedQubits(s.table.columns)
}

func numberedQubits(count int) []string {
	names := make([]string, count)
	for q := range names {
		names[q] = fmt.Sprint("q", q)
	}
	return names
}
