package catalog

import (
	"cmp"
	"slices"

	"qreplay/ingest/internal/names"
	"qreplay/internal/units"
)

// Rank counts the axes, with I and Q as one however they are stored.
func (v *Variable) Rank() int { return len(v.Extents()) + len(v.Channels) - 1 }

// NamesLabels reports a dataset that is named like labels, and has no more axes than they do.
func (v *Variable) NamesLabels() bool {
	_, name := names.QubitIn(v.Name())
	return len(v.Channels) < 2 && len(v.Extents()) <= 2 && names.LabelStrength(names.Words(name)) > 0
}

// DescribesShots reports labels and coordinates that no attribute has marked as such.
func (v *Variable) DescribesShots() bool {
	if len(v.Channels) > 1 {
		return false
	}
	if v.NamesLabels() && !v.HasState && (names.Words(v.Name())[0] != "y" || v.HoldsLabels()) {
		return true
	}
	if len(v.Extents()) != 1 {
		return v.RoleAsCoordinate() == names.Time && !v.HasState && !names.SignalWords.In(names.Words(v.Name())) && v.startsInOrder()
	}
	const enough = 12 // noise falls in order by chance once in 10⁸ times
	values, _ := v.Head(4 * enough)
	ordered := slices.IsSorted(values) || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	values = slices.Compact(values)
	r := names.RoleOf(v.Name())
	if ordered && len(values) >= enough || r == names.Shot && !v.HasState && v.WithValues(values).IsIndex() {
		return true
	}
	return !v.HasState && (r == names.Sweep && len(v.Setpoints) == 0 || r == names.Qubit && v.Qubit == "" || r == names.Time && !names.SignalWords.In(names.Words(v.Name())))
}

// RoleOfValues reads the role of a coordinate from its long name, its unit or its texts.
func (v *Variable) RoleOfValues() names.Role {
	if r := names.RoleOf(TextOf(v.Object, "long_name", "label", "standard_name")); r != names.NoRole {
		return r
	}
	if len(v.Texts) == 0 {
		return names.NoRole
	}
	all := func(is func(string) bool) bool {
		for _, text := range v.Texts {
			if !is(text) {
				return false
			}
		}
		return true
	}
	switch {
	case all(func(text string) bool { qubit, _ := names.QubitIn(text); return qubit != "" }):
		return names.Qubit
	case all(func(text string) bool { return names.RoleOf(text) == names.IQ }):
		return names.IQ
	case all(func(text string) bool { _, ok := names.LabelOfText(text); return ok && !names.IsNumber(text) }):
		return names.State
	}
	return names.NoRole
}

// RoleAsCoordinate is the role that a neighbour's name gives to an axis. A dataset called "samples" is no clock.
func (v *Variable) RoleAsCoordinate() names.Role {
	_, name := names.QubitIn(v.Name())
	r := names.RoleOf(name)
	if _, isTime := units.TimeUnit(v.Unit); isTime && r == names.NoRole && !names.DerivedWords.In(names.Words(name)) {
		return names.Time
	}
	if r != names.Time || names.TimeWords.In(slices.DeleteFunc(names.Words(name), names.SignalWords.Has)) {
		return r
	}
	return names.NoRole
}

// startsInOrder tells times, which never fall within the start of a row, from samples that are named for their times.
func (v *Variable) startsInOrder() bool {
	const probed = 12
	if len(v.Axes) == 0 {
		return true
	}
	values, _ := v.Head(min(probed, v.Axes[len(v.Axes)-1].Length))
	return slices.IsSorted(values)
}
