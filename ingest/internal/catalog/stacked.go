package catalog

import (
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
)

// Stacked makes one variable of many that are each one shot. It is nil unless they are all stored alike.
func Stacked(parts []*Variable) *Variable {
	first := parts[0]
	samePlace := func(a, b Channel) bool { return a.Field == b.Field && slices.Equal(a.Origin, b.Origin) }
	for _, part := range parts {
		if !first.IsStoredLike(part) || !slices.EqualFunc(first.Channels, part.Channels, samePlace) || part.Continued != nil {
			return nil
		}
	}
	v := first.Clone()
	v.IsPart = false
	v.Setpoints = nil
	for i := range v.Axes {
		v.Axes[i].Stored++
	}
	v.Axes = slices.Insert(v.Axes, 0, Axis{Axis: array.Axis{Step: 1, Length: len(parts)}, Role: names.Shot})
	for c := range v.Channels {
		v.Channels[c].Origin = slices.Insert(slices.Clone(v.Channels[c].Origin), 0, 0)
		if c > 0 && first.Channels[c].Object == first.Channels[0].Object {
			v.Channels[c].Open = v.Channels[0].Open
			continue
		}
		v.Channels[c].Open = first.File.lazily(func() (*array.Array, error) {
			return array.StackOf(first.Path, len(parts), func(i int) (*array.Array, error) { return parts[i].Channels[c].Open() })
		})
	}
	return v
}
