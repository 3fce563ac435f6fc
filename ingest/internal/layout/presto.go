package layout

import (
	"fmt"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// Presto stores traces as (event, port, sample), averaged unless num_averages is 1. The events alternate between the states,
// and so do the template matches, which are named for their template and not for the state.
func presto() catalog.Layout {
	return catalog.Layout{
		Name:      "Presto",
		Matches:   func(f *catalog.File) bool { return f.Root.Find("store_arr").Numeric() && f.Root.Find("t_arr") != nil },
		Variables: prestoVariables,
	}
}

func prestoVariables(f *catalog.File) ([]*catalog.Variable, error) {
	var variables []*catalog.Variable
	if store := f.Dataset(f.Root.Find("store_arr")); len(store.Axes) == 3 && len(store.Channels) <= 2 {
		store.Axes[0].Role = names.Shot
		store.Axes[2].Role = names.Time
		store.Convention = alternating
		store.Axes[2].SetCoordinate(f.Coordinate(f.Root.Find("t_arr")))
		store.Averages = store.CountNamed([]string{"num_averages"})
		ports := min(store.Axes[1].Length, catalog.MaxColumns)
		for port := range ports {
			v := store.At(1, port)
			if ports > 1 {
				v.Path = fmt.Sprintf("%s/port%d", v.Path, port+1)
				v.Title = v.Path
			}
			variables = append(variables, v)
		}
	}
	found := false
	for _, list := range [][2]string{{"match_i_arr", "match_q_arr"}, {"match_g_arr", "match_e_arr"}} {
		var parts []*catalog.Variable
		for _, name := range list {
			if o := f.Root.Find(name); o.Numeric() {
				v := f.Dataset(o)
				v.Title = "matches"
				v.Auxiliary = true
				v.Convention = alternating
				for i := range v.Axes {
					v.Axes[i].Role = names.Shot
				}
				parts = append(parts, v)
			}
		}
		if variables = append(variables, parts...); len(parts) < 2 || found {
			continue
		}
		if pair, err := catalog.Joined(parts[0], parts[1]); err == nil {
			pair.Assume("The template matches %s and %s are two channels of one integrated shot.", list[0], list[1])
			variables = append(variables, pair)
			found = true
		}
	}
	return variables, nil
}
