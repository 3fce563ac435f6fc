package catalog

import (
	"fmt"
	"strings"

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

var errTooManyObjects = fmt.Errorf("it holds more groups and datasets than the limit of %d: name the shots with Selection.Traces, or Selection.Ground and Selection.Excited", MaxObjects)

func (w *walker) visit(group *store.Object, depth int) error {
	const mostVisits = 3
	if w.visits[group.ID]++; group.ID != (store.ID{}) && w.visits[group.ID] > mostVisits || insideItself(group) {
		return nil
	}
	if depth > MaxDepth {
		return fmt.Errorf("its groups are nested deeper than the limit of %d: name the shots with Selection.Traces, or Selection.Ground and Selection.Excited", MaxDepth)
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
		variables = append(variables, f.seriesVariables(group, members)...)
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
