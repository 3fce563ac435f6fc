package catalog

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// seriesAmong sets apart the members that are numbered like shots: shot_0, shot_1 and many more.
func seriesAmong(group *store.Object, list []string) (series [][]string, others []string) {
	const fewest = 32
	if len(list) < fewest {
		return nil, list
	}
	byPattern := map[string][]string{}
	for _, name := range list {
		pattern := names.Numberless(name)
		byPattern[pattern] = append(byPattern[pattern], name)
	}
	for _, name := range list {
		pattern := names.Numberless(name)
		members := byPattern[pattern]
		if len(members) > 0 && name == members[0] {
			if pattern != "" && len(members) >= fewest && (names.NumbersShots(pattern) && holdsOneShot(group.Find(name), pattern) || isColumnOfSamples(group, name)) {
				series = append(series, members)
				delete(byPattern, pattern)
			}
		}
		if byPattern[pattern] != nil {
			others = append(others, name)
		}
	}
	return series, others
}

// isColumnOfSamples reports a real vector that may hold one sample of every shot, as in a table with the columns t0, t1, ...
func isColumnOfSamples(group *store.Object, name string) bool {
	if !names.NumbersSamples(names.Numberless(name)) {
		return false
	}
	if twin := names.InPhaseOf(name); twin != "" && group.Find(twin) == nil {
		return false // Q1 is a qubit
	}
	o := group.Find(name)
	return o.Numeric() && len(o.Shape) == 1 && len(o.Type.Fields) == 1
}

// hasLabelColumn reports a vector of labels beside a member that is as long as it.
func hasLabelColumn(group, member *store.Object) bool {
	list, _ := group.Names()
	return len(member.Shape) == 1 && slices.ContainsFunc(list, func(name string) bool {
		return names.Numberless(name) == "" && names.LabelStrength(names.Words(name)) > 0 && slices.Equal(group.Find(name).Shape, member.Shape)
	})
}

// holdsOneShot reports a dataset that is no batch of records, or a group of a few such that is named for a shot.
func holdsOneShot(o *store.Object, pattern string) bool {
	const mostChannels, mostMembers = 8, 16
	if o == nil || o.Kind != store.KindGroup {
		return o.Numeric() && len(slices.DeleteFunc(slices.Clone(o.Shape), func(length int) bool { return length <= mostChannels })) <= 1
	}
	members, _ := o.Names()
	isBatch := func(name string) bool {
		member := o.Find(name)
		return member.Kind == store.KindGroup || member.Numeric() && !holdsOneShot(member, pattern)
	}
	_, _, namesState := names.StateIn(names.Words(fmt.Sprint(members)))
	countsShots := pattern != "*" && (!namesState || names.NumberingOf(pattern, "") == names.Bare)
	return countsShots && len(members) > 0 && len(members) <= mostMembers && !slices.ContainsFunc(members, isBatch)
}

// seriesVariables describes numbered members of a group: one variable for datasets, and for groups one for each dataset in them.
func (f *File) seriesVariables(group *store.Object, members []string) []*Variable {
	first := group.Find(members[0])
	inner := []string{""}
	if first.Kind == store.KindGroup {
		inner, _ = first.Names()
	}
	var variables []*Variable
	for _, name := range inner {
		paths := make([]string, len(members))
		for i, member := range members {
			paths[i] = path.Join(member, name)
		}
		var v *Variable
		switch o := first.Find(name); {
		case o.Numeric():
			if v = f.Series(group, paths); !v.isWhole() || len(v.Channels) == 2 && !v.OrderChannels() {
				continue
			}
			if name != "" && names.RoleOf(name) == names.Time && len(o.Shape) > 0 {
				v = f.Dataset(o) // every shot repeats its time axis
			}
		case name != "" && o.Type.IsText() && store.Elements(o.Shape) == 1 && names.LabelStrength(names.Words(name)) > 0:
			v = f.ofEach(group, paths, ScalarOf)
		default:
			continue
		}
		v.Path = path.Join(group.Path, names.Numberless(members[0]), name)
		v.Title = v.Path
		if name == "" && (!names.NumbersShots(names.Numberless(members[0])) || hasLabelColumn(group, first)) {
			v.Axes[0].Role = names.Time
			v.Title = strings.Replace(v.Title, "*", " traces", 1)
			v.Notes = nil
			v.Assume("Each of the %d columns %s is one sample of every shot.", len(members), v.Path)
		}
		variables = append(variables, v)
	}
	if labels := f.seriesLabels(group, members, inner[0]); labels != nil {
		for _, v := range variables {
			v.Setpoints = append(v.Setpoints, labels)
			v.labelledEach = true
		}
	}
	return variables
}

// seriesLabels gathers the attribute in which each shot of a series names its prepared state. It is nil if there is none.
func (f *File) seriesLabels(group *store.Object, members []string, inner string) *Variable {
	for _, within := range []string{"", inner} {
		for _, a := range group.Find(members[0]).Find(within).Attributes() {
			if a.Len() != 1 || names.LabelStrength(names.Words(a.Name)) == 0 || names.RoleOf(a.Name) != names.State {
				continue
			}
			paths := make([]string, len(members))
			for i, member := range members {
				paths[i] = path.Join(member, within)
			}
			labels := f.ofEach(group, paths, func(o *store.Object) store.Value { return o.Attr(a.Name) })
			labels.Path = path.Join(group.Path, names.Numberless(members[0]), a.Name)
			labels.Title = labels.Path
			return labels
		}
	}
	return nil
}

// ofEach is a vector of one value from each of many objects.
func (f *File) ofEach(group *store.Object, paths []string, valueOf func(*store.Object) store.Value) *Variable {
	var all store.Value
	var problem error
	for _, path := range paths {
		switch value := valueOf(group.Visit(path)); {
		case value.Len() != 1:
			problem = fmt.Errorf("%s does not name its prepared state, although %s does: every shot must be saved alike", path, paths[0])
		case value.Texts != nil:
			all.Texts = append(all.Texts, value.Text())
		case value.Numbers != nil:
			all.Numbers = append(all.Numbers, value.Numbers[0])
		}
	}
	if all.Texts != nil && all.Numbers != nil {
		problem = fmt.Errorf("%s and others name their states by both texts and numbers, such as %s: every shot must be saved alike", paths[0], strconv.Quote(all.Texts[0]))
	}
	v := inMemory("", all)
	v.File = f
	v.Axes = storedAxes([]int{len(paths)})
	v.Problem = problem
	return v
}

// Series describes datasets of one shot each, at the given paths within a group, as one variable.
func (f *File) Series(group *store.Object, paths []string) *Variable {
	first := group.Find(paths[0])
	v := f.Dataset(first)
	v.Path = group.Path
	v.Title = group.Path
	v.Axes = storedAxes(slices.Concat([]int{len(paths)}, first.Shape, first.Type.Fields[0].Shape))
	v.Axes[0].Role = names.Shot
	if first.Transposed {
		slices.Reverse(v.Axes[1:])
	}
	open := f.lazily(func() (*array.Array, error) { return array.Stack(group, paths) })
	for i := range v.Channels {
		v.Channels[i].Open = open
		v.Channels[i].Origin = make([]int, len(v.Axes))
	}
	v.Assume("Each of the %d datasets in %s is one shot, in the order of their numbers.", len(paths), group.Path)
	return v
}
