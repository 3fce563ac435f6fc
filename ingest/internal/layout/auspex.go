package layout

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// Auspex flattens all axes into one, and lists them in a descriptor. Its single-shot filter alternates the states by segment.
func auspex() catalog.Layout {
	return catalog.Layout{
		Name:      "Auspex",
		Matches:   func(f *catalog.File) bool { return len(auspexGroups(f)) > 0 },
		Variables: auspexVariables,
	}
}

func auspexGroups(f *catalog.File) []*store.Object {
	const mostMembers = 64
	var groups []*store.Object
	for _, name := range catalog.FewNames(f.Root, mostMembers) {
		if group := f.Root.Find(name); group.Find("descriptor") != nil && group.Find("data") != nil && group.Find("data").Kind == store.KindGroup {
			groups = append(groups, group)
		}
	}
	return groups
}

func auspexVariables(f *catalog.File) ([]*catalog.Variable, error) {
	var variables []*catalog.Variable
	for _, group := range auspexGroups(f) {
		axes, err := auspexAxes(f, group)
		if err != nil {
			return nil, err
		}
		for _, name := range catalog.FewNames(group.Find("data"), catalog.MaxColumns) {
			o := group.Find("data").Find(name)
			isData, said := o.Attr("is_data").Number()
			if !o.Numeric() || len(o.Shape) != 1 || len(o.Type.Fields) > 2 || said && isData == 0 || !said && group.Find(name) != nil {
				continue
			}
			v := f.Dataset(o)
			if len(axes) > 0 {
				shapeAs(v, axes)
			}
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// auspexAxes lists the axes, outermost first. Where they are also stored at full length, those copies give the order.
func auspexAxes(f *catalog.File, group *store.Object) ([]catalog.Axis, error) {
	for _, name := range catalog.FewNames(group, catalog.MaxColumns) {
		group.Find(name) // so that the references lead somewhere
	}
	descriptor, err := group.Find("descriptor").Value("")
	if err != nil {
		return nil, err
	}
	var axes []catalog.Axis
	holds := map[string]int{}
	for _, reference := range descriptor.References {
		c := f.Coordinate(group.Referent(reference))
		if c == nil || len(c.Axes) != 1 || c.Size() == 0 {
			return nil, fmt.Errorf("an axis in %s/descriptor is missing or is not a plain list of values: name the dataset with Selection.Traces, and pass Selection.RecordLength", group.Path)
		}
		a := catalog.Axis{Axis: array.Axis{Length: c.Size()}, Name: cmp.Or(catalog.TextOf(c.Object, "name"), c.Name()), Coordinate: c}
		if expanded := f.Coordinate(group.Find("data").Find(c.Name())); expanded != nil {
			cycle, err := catalog.CycleOf(expanded, 2)
			if err != nil {
				return nil, err
			}
			holds[a.Name] = cycle.Hold
		}
		axes = append(axes, a)
	}
	if len(holds) == len(axes) {
		slices.SortStableFunc(axes, func(a, b catalog.Axis) int { return cmp.Compare(holds[b.Name], holds[a.Name]) })
	}
	step := 1
	for i := range slices.Backward(axes) {
		axes[i].Step = step
		step = store.Elements([]int{step, axes[i].Length})
	}
	return axes, nil
}

func shapeAs(v *catalog.Variable, axes []catalog.Axis) {
	stored := v.Size()
	v.Axes = slices.Clone(axes)
	if outer := &v.Axes[0]; stored < v.Size() && stored >= outer.Step {
		outer.Length = stored / outer.Step
		outer.Coordinate = outer.Coordinate.Shortened(outer.Length)
		v.Assume("%s ends early, after %d whole steps of %s.", v.Path, outer.Length, outer.Name)
	} else if stored != v.Size() {
		v.Problem = fmt.Errorf("%s has %d values, and its axes make %d", v.Path, stored, v.Size())
	}
	for i, a := range v.Axes {
		if a.Name == "segment" && a.Length == 2 {
			v.Axes[i].Role = names.State
			v.Axes[i].Coordinate = nil
		} else if a.Name == "segment" && a.Length%2 == 0 {
			v.Convention = alternating
		}
	}
}
