package catalog

import (
	"fmt"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// A walker visits groups, each a few times at most, since links may lead round in circles.
type walker struct {
	file    *File
	visits  map[store.ID]int
	objects int
	found   []*Variable
}

// walk lists the variables in a group and below it.
func (f *File) walk(group *store.Object) ([]*Variable, error) {
	w := walker{file: f, visits: map[store.ID]int{}}
	err := w.visit(group, 0)
	return w.found, err
}

var errTooManyObjects = fmt.Errorf("it holds more groups and datasets than the limit of %d: name the shots with --traces, or --ground and --excited", MaxObjects)

func (w *walker) visit(group *store.Object, depth int) error {
	const mostVisits = 3
	if w.visits[group.ID]++; group.ID != (store.ID{}) && w.visits[group.ID] > mostVisits || insideItself(group) {
		return nil
	}
	if depth > MaxDepth {
		return fmt.Errorf("its groups are nested deeper than the limit of %d: name the shots with --traces, or --ground and --excited", MaxDepth)
	}
	names, err := group.Names()
	if err != nil {
		return err
	}
	_, names = seriesAmong(group, names)
	if w.objects += len(names); w.objects > MaxObjects {
		return errTooManyObjects
	}
	w.found = append(w.found, w.file.variablesIn(group)...)
	for _, name := range names {
		switch member := group.Find(name); {
		case member == nil || strings.HasPrefix(name, "#"): // MATLAB's own groups
		case member.Kind == store.KindBroken:
			w.file.Broken = append(w.file.Broken, member)
		case member.Kind == store.KindGroup:
			if err := w.visit(member, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func insideItself(group *store.Object) bool {
	for above := group.Parent; above != nil; above = above.Parent {
		if above.Same(group) {
			return true
		}
	}
	return false
}

// variablesIn lists the variables of one group, with their axes named.
func (f *File) variablesIn(group *store.Object) []*Variable {
	if variables, known := f.members[group]; known {
		return variables
	}
	list, _ := group.Names() // the walk reports a group that cannot be listed
	series, list := seriesAmong(group, list)
	var variables []*Variable
	for _, members := range series {
		v := f.Series(group, members)
		v.Path = strings.TrimSuffix(group.Path, "/") + "/" + names.Numberless(members[0])
		v.Title = v.Path
		if v.isWhole() && (len(v.Channels) == 1 || v.OrderChannels()) {
			variables = append(variables, v)
		}
	}
	for _, name := range list[:min(len(list), MaxObjects)] {
		if member := group.Find(name); member != nil {
			variables = append(variables, f.describe(member)...)
		}
	}
	f.members[group] = variables
	for _, v := range variables {
		f.nameAxes(v)
	}
	return variables
}

// seriesAmong sets apart the datasets that are numbered like shots: shot_0, shot_1 and many more.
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
			if pattern != "" && len(members) >= fewest && names.NumbersShots(pattern) && group.Find(name).Numeric() {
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
