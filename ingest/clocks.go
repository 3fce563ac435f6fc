package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/units"
)

// clocks lists the settings that give a sample period, in groups from the nearest on.
func (s *signal) clocks() [][]catalog.Clock {
	if s.knownClocks != nil {
		return s.knownClocks
	}
	s.knownClocks = [][]catalog.Clock{clocksOf(s.Object)}
	for _, groups := range catalog.Scopes(s.Object) {
		var level []catalog.Clock
		for _, group := range groups {
			level = append(level, clocksOf(group)...)
		}
		s.knownClocks = append(s.knownClocks, level)
	}
	if len(slices.Concat(s.knownClocks...)) == 0 && s.File.Layout.Variables == nil {
		s.knownClocks = append(s.knownClocks, unanimous(append(jsonClocks(s.File.Root), instrumentClocks(s.File.Root, 2)...)))
	}
	return s.knownClocks
}

// instrumentClocks reads the groups that hold settings alone, whatever their names, except those of signal generators.
func instrumentClocks(parent *store.Object, depth int) (clocks []catalog.Clock) {
	const mostMembers, largestSetting = 128, 64
	for _, name := range catalog.FewNames(parent, mostMembers) {
		group := parent.Find(name)
		if depth == 0 || group.Kind != store.KindGroup || names.GeneratorWords.In(names.Words(name)) {
			continue
		}
		if !slices.ContainsFunc(catalog.FewNames(group, mostMembers), func(name string) bool { return store.Elements(group.Find(name).Shape) > largestSetting }) {
			clocks = slices.Concat(clocks, clocksOf(group), instrumentClocks(group, depth-1))
		}
	}
	return clocks
}

// unanimous trusts settings that may belong to several instruments only if they all agree.
func unanimous(clocks []catalog.Clock) []catalog.Clock {
	if i := slices.IndexFunc(clocks, func(c catalog.Clock) bool { return !agree(c.Dt, clocks[0].Dt) }); i >= 0 {
		return []catalog.Clock{{Origin: clocks[0].Origin + ", at odds with " + clocks[i].Origin + ","}}
	}
	return clocks
}

// clocksOf reads an object's attributes, and a group's scalar datasets.
func clocksOf(o *store.Object) []catalog.Clock {
	var clocks []catalog.Clock
	unitFor := func(name string, rate bool) string {
		if unit := catalog.TextOf(o, name+"_unit", name+"_units", name+" unit", name+"Unit", name+"Units"); unit != "" || rate {
			return unit
		}
		if _, isTime := units.TimeUnit(catalog.UnitOf(o)); isTime {
			return catalog.UnitOf(o)
		}
		return catalog.TextOf(o, "time_unit", "time_units", "XUnits")
	}
	for _, a := range o.Attributes() {
		if rate, unit, ok := names.ClockName(a.Name); ok && a.Len() == 1 {
			clocks = append(clocks, catalog.Clock{Dt: catalog.PeriodOf(a.Value, cmp.Or(unit, unitFor(a.Name, rate)), rate), Origin: fmt.Sprintf("the attribute %s of %s", a.Name, o.Path), OfRate: rate})
		}
	}
	for _, name := range catalog.FewNames(o, catalog.MaxObjects) {
		if rate, unit, ok := names.ClockName(name); ok {
			if value := catalog.ScalarOf(o.Find(name)); value.Len() == 1 {
				clocks = append(clocks, catalog.Clock{Dt: catalog.PeriodOf(value, cmp.Or(unit, catalog.UnitOf(o.Find(name)), unitFor(name, rate)), rate), Origin: o.Find(name).Path, OfRate: rate})
			}
		}
	}
	// A "sample time" may also be the length of the whole record.
	return preferred(clocks, func(c catalog.Clock) bool { return !names.SampleTime.MatchString(c.Origin) })
}

// jsonClocks finds the sample period in a JSON config.
func jsonClocks(root *store.Object) []catalog.Clock {
	var clocks []catalog.Clock
	catalog.EachSetting(root, func(name string, value store.Value) {
		if rate, unit, ok := names.ClockName(name); ok {
			clocks = append(clocks, catalog.Clock{Dt: catalog.PeriodOf(value, unit, rate), Origin: name + " in the config", OfRate: rate})
		}
	})
	return clocks
}
