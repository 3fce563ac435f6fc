package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// Quantify writes a flat table: setpoints x0, x1, ... and results y0, y1, ..., each with its name in an attribute.
func quantify() catalog.Layout {
	return catalog.Layout{
		Name: "Quantify",
		Matches: func(f *catalog.File) bool {
			y := f.Root.Find("y0")
			return y.Numeric() && len(y.Shape) == 1 && (f.Root.Attr("tuid").Len() > 0 || f.Root.Find("x0") != nil && f.Root.Find("dim_0") != nil)
		},
		Variables: quantifyVariables,
	}
}

func quantifyVariables(f *catalog.File) ([]*catalog.Variable, error) {
	columns := func(letter string) (found []*catalog.Variable) {
		for i := 0; i < catalog.MaxColumns && f.Root.Find(fmt.Sprint(letter, i)) != nil; i++ {
			o := f.Root.Find(fmt.Sprint(letter, i))
			v := f.Coordinate(o)
			if len(o.Type.Fields) == 2 {
				v = f.Dataset(o)
				v.OrderChannels()
			}
			if v == nil {
				continue
			}
			name := catalog.TextOf(o, "name")
			long := catalog.TextOf(o, "long_name")
			if v.Title = cmp.Or(name, long, o.Name); names.RoleOf(name) == names.NoRole && names.RoleOf(long) != names.NoRole {
				v.Title = long
			}
			if v.Title = strings.ReplaceAll(v.Title, "/", " "); len(v.Channels) == 1 {
				v.Channels[0].Name = v.Title
			}
			found = append(found, v)
		}
		return found
	}
	setpoints, values := columns("x"), columns("y")
	named := slices.ContainsFunc(setpoints, func(v *catalog.Variable) bool { return names.RoleOf(v.Title) == names.State })
	for _, x := range setpoints {
		if x.Auxiliary = true; !named && x.Unit == "" && names.RoleOf(x.Title) == names.NoRole && x.HoldsLabels() && x.Varies() {
			x.Title = "state"
			named = true
		}
		for _, y := range values {
			y.Attach(x)
		}
	}
	// Several qubits have a pair of columns each, all named alike.
	if len(values) > 2 && len(values)%2 == 0 && values[0].Title == values[2].Title {
		for i, y := range values {
			y.Title += fmt.Sprint(" q", i/2)
			y.Assume("Each pair of results is one qubit, numbered in their order.")
		}
	}
	return slices.Concat(setpoints, pairedColumns(values)), nil
}
