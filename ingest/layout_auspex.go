package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Auspex flattens all axes into one, and lists them in a descriptor. Its single-shot filter alternates the states by segment.
func auspex() layout {
	return layout{
		name:      "Auspex",
		matches:   func(f *source) bool { return len(auspexGroups(f)) > 0 },
		variables: auspexVariables,
	}
}

func auspexGroups(f *source) []*store.Object {
	const mostMembers = 64
	var groups []*store.Object
	for _, name := range fewNames(f.Root, mostMembers) {
		if group := f.Root.Find(name); group.Find("descriptor") != nil && group.Find("data") != nil && group.Find("data").Kind == store.KindGroup {
			groups = append(groups, group)
		}
	}
	return groups
}

func auspexVariables(f *source) ([]*variable, error) {
	var variables []*variable
	for _, group := range auspexGroups(f) {
		axes, err := f.auspexAxes(group)
		if err != nil {
			return nil, err
		}
		for _, name := range fewNames(group.Find("data"), maxColumns) {
			o := group.Find("data").Find(name)
			isData, said := o.Attr("is_data").Number()
			if !o.Numeric() || len(o.Shape) != 1 || len(o.Type.Fields) > 2 || said && isData == 0 || !said && group.Find(name) != nil {
				continue
			}
			v := f.dataset(o)
			if len(axes) > 0 {
				v.shapeAs(axes)
			}
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// auspexAxes lists the axes, outermost first. Where they are also stored at full length, those copies give the order.
func (f *source) auspexAxes(group *store.Object) ([]axis, error) {
	for _, name := range fewNames(group, maxColumns) {
		group.Find(name) // so that the references lead somewhere
	}
	descriptor, err := group.Find("descriptor").Value("")
	if err != nil {
		return nil, err
	}
	var axes []axis
	holds := map[string]int{}
	for _, reference := range descriptor.References {
		c := f.coordinate(group.Referent(reference))
		if c == nil || len(c.axes) != 1 || c.size() == 0 {
			return nil, fmt.Errorf("an axis in %s/descriptor is missing or is not a plain list of values: name the dataset with --traces, and pass --record-length", group.Path)
		}
		a := axis{Axis: array.Axis{Length: c.size()}, name: cmp.Or(textOf(c.object, "name"), c.name()), coordinate: c}
		if expanded := f.coordinate(group.Find("data").Find(c.name())); expanded != nil {
			cycle, err := cycleOf(expanded, 2)
			if err != nil {
				return nil, err
			}
			holds[a.name] = cycle.hold
		}
		axes = append(axes, a)
	}
	if len(holds) == len(axes) {
		slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(holds[b.name], holds[a.name]) })
	}
	step := 1
	for i := range slices.Backward(axes) {
		axes[i].Step, step = step, store.Elements([]int{step, axes[i].Length})
	}
	return axes, nil
}

func (v *variable) shapeAs(axes []axis) {
	stored := v.size()
	v.axes = slices.Clone(axes)
	if outer := &v.axes[0]; stored < v.size() && stored >= outer.Step {
		outer.Length = stored / outer.Step
		outer.coordinate = outer.coordinate.shortened(outer.Length)
		v.assume("%s ends early, after %d whole steps of %s.", v.path, outer.Length, outer.name)
	} else if stored != v.size() {
		v.problem = fmt.Errorf("%s has %d values, and its axes make %d", v.path, stored, v.size())
	}
	for i, a := range v.axes {
		if a.name == "segment" && a.Length == 2 {
			v.axes[i].role, v.axes[i].coordinate = stateRole, nil
		} else if a.name == "segment" && a.Length%2 == 0 {
			v.convention = sequenceOf(shots.Ground, shots.Excited)
		}
	}
}
