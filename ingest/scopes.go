package ingest

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// scopes lists the groups that may describe an object, nearest first: those above it, each with its groups of settings.
func scopes(o *store.Object) [][]*store.Object {
	const mostMembers = 4096
	var levels [][]*store.Object
	if o.Kind != store.KindGroup {
		o = o.Parent
	}
	for ; o != nil; o = o.Parent {
		levels = append(levels, []*store.Object{o})
		var settings []*store.Object
		var collect func(group *store.Object, depth int)
		collect = func(group *store.Object, depth int) {
			for _, name := range fewNames(group, mostMembers) {
				if !settingGroups.in(wordsOf(name)) || strings.ContainsAny(name, "0123456789") {
					continue
				}
				if member := group.Find(name); member != nil && member.Kind == store.KindGroup && depth < 2 {
					settings = append(settings, member)
					collect(member, depth+1)
				}
			}
		}
		if collect(o, 0); settings != nil {
			levels = append(levels, settings)
		}
	}
	return levels
}

// fewNames lists a group's members, unless they are too many to be descriptions of something else.
func fewNames(group *store.Object, most int) []string {
	names, _ := group.Names()
	if _, names = seriesAmong(group, names); len(names) > most {
		return nil
	}
	return names
}

// neighbours lists the datasets and attributes that may describe v, in groups from the nearest on.
func (v *variable) neighbours() [][]*variable {
	if v.file.layout.variables != nil {
		return nil // the layout has said all that there is to say
	}
	levels := [][]*variable{attributeVectors(v.object)}
	for _, groups := range scopes(v.object) {
		var level []*variable
		for _, group := range groups {
			level = slices.Concat(level, v.file.variablesIn(group), attributeVectors(group))
		}
		levels = append(levels, slices.DeleteFunc(level, func(n *variable) bool {
			qubit, _ := qubitIn(n.name())
			return len(n.channels) > 1 || slices.Contains(strings.Split(v.path, ","), n.path) || qubit != "" && !strings.EqualFold(qubit, v.qubit)
		}))
	}
	return levels
}

func attributeVectors(o *store.Object) []*variable {
	var vectors []*variable
	for _, attribute := range o.Attributes() {
		if len(attribute.Numbers) > 1 || len(attribute.Texts) > 1 {
			vectors = append(vectors, inMemory(attribute.Name, attribute.Value))
		}
	}
	return vectors
}

// neighbour is the nearest that fits, or nil.
func (s *signal) neighbour(fits func(*variable) bool) *variable {
	for _, level := range s.around {
		if i := slices.IndexFunc(level, fits); i >= 0 {
			return level[i]
		}
	}
	return nil
}
