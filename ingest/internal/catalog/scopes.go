package catalog

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// Scopes lists the groups that may describe an object, nearest first: those above it, each with its groups of settings.
func Scopes(o *store.Object) [][]*store.Object {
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
			for _, name := range FewNames(group, mostMembers) {
				if !names.SettingGroups.In(names.Words(name)) || strings.ContainsAny(name, "0123456789") {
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

// FewNames lists a group's members, unless they are too many to be descriptions of something else.
func FewNames(group *store.Object, most int) []string {
	names, _ := group.Names()
	if _, names = seriesAmong(group, names); len(names) > most {
		return nil
	}
	return names
}

// Neighbours lists the datasets and attributes that may describe v, in groups from the nearest on.
func (v *Variable) Neighbours() [][]*Variable {
	if v.File.Layout.Variables != nil {
		return nil // the layout has said all that there is to say
	}
	levels := [][]*Variable{AttributeVectors(v.Object)}
	var near [][]*Variable
	for _, groups := range Scopes(v.Object) {
		var level []*Variable
		for _, group := range groups {
			level = slices.Concat(level, v.File.variablesIn(group), AttributeVectors(group))
		}
		near = append(near, level)
	}
	near = append(near, slices.DeleteFunc(slices.Clone(v.Siblings), func(n *Variable) bool { return n.File == v.File }))
	for _, level := range near {
		levels = append(levels, slices.DeleteFunc(level, func(n *Variable) bool {
			qubit, _ := names.QubitIn(n.Name())
			return len(n.Channels) > 1 || n.File == v.File && slices.Contains(strings.Split(v.Path, ","), n.Path) || qubit != "" && !strings.EqualFold(qubit, v.Qubit)
		}))
	}
	return levels
}

// AttributeVectors gives the attributes that hold several values.
func AttributeVectors(o *store.Object) []*Variable {
	var vectors []*Variable
	for _, attribute := range o.Attributes() {
		if len(attribute.Numbers) > 1 || len(attribute.Texts) > 1 {
			vectors = append(vectors, inMemory(attribute.Name, attribute.Value))
		}
	}
	return vectors
}
