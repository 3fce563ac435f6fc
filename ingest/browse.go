package ingest

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// A walker visits groups, each a few times at most, since links may lead round in circles.
type walker struct {
	file    *source
	visits  map[store.ID]int
	objects int
	found   []*variable
}

// walk lists the variables in a group and below it.
func (f *source) walk(group *store.Object) ([]*variable, error) {
	w := walker{file: f, visits: map[store.ID]int{}}
	err := w.visit(group, 0)
	return w.found, err
}

var errTooManyObjects = fmt.Errorf("it holds more groups and datasets than the limit of %d: name the shots with --traces, or --ground and --excited", maxObjects)

func (w *walker) visit(group *store.Object, depth int) error {
	const mostVisits = 3
	if w.visits[group.ID]++; group.ID != (store.ID{}) && w.visits[group.ID] > mostVisits || insideItself(group) {
		return nil
	}
	if depth > maxDepth {
		return fmt.Errorf("its groups are nested deeper than the limit of %d: name the shots with --traces, or --ground and --excited", maxDepth)
	}
	names, err := group.Names()
	if err != nil {
		return err
	}
	_, names = seriesAmong(group, names)
	if w.objects += len(names); w.objects > maxObjects {
		return errTooManyObjects
	}
	w.found = append(w.found, w.file.variablesIn(group)...)
	for _, name := range names {
		switch member := group.Find(name); {
		case member == nil || strings.HasPrefix(name, "#"): // MATLAB's own groups
		case member.Kind == store.KindBroken:
			w.file.broken = append(w.file.broken, member)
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
func (f *source) variablesIn(group *store.Object) []*variable {
	if variables, known := f.members[group]; known {
		return variables
	}
	names, _ := group.Names() // the walk reports a group that cannot be listed
	series, names := seriesAmong(group, names)
	var variables []*variable
	for _, members := range series {
		v := f.series(group, members)
		v.path = strings.TrimSuffix(group.Path, "/") + "/" + numberless(members[0])
		v.title = v.path
		if v.isWhole() && (len(v.channels) == 1 || v.orderChannels()) {
			variables = append(variables, v)
		}
	}
	for _, name := range names[:min(len(names), maxObjects)] {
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

// numberless puts a star for the last number in a name.
func numberless(name string) string {
	end := strings.LastIndexAny(name, "0123456789") + 1
	if end == 0 {
		return ""
	}
	return strings.TrimRight(name[:end], "0123456789") + "*" + name[end:]
}

// seriesAmong sets apart the datasets that are numbered like shots: shot_0, shot_1 and many more.
func seriesAmong(group *store.Object, names []string) (series [][]string, others []string) {
	const fewest = 32
	if len(names) < fewest {
		return nil, names
	}
	byPattern := map[string][]string{}
	for _, name := range names {
		pattern := numberless(name)
		byPattern[pattern] = append(byPattern[pattern], name)
	}
	for _, name := range names {
		pattern := numberless(name)
		members := byPattern[pattern]
		if len(members) > 0 && name == members[0] {
			if pattern != "" && len(members) >= fewest && numbersShots(pattern) && group.Find(name).Numeric() {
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

// numbersShots is false where the number is a qubit's or a sweep's.
func numbersShots(pattern string) bool {
	before, _, _ := strings.Cut(pattern, "*")
	words := wordsOf(before)
	if len(words) == 0 {
		return true
	}
	last := words[len(words)-1]
	return shotWords.has(last) || signalWords.has(last) || last == "g" || last == "e" || slices.Contains(stateNames, last)
}
