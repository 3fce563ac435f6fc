package ingest

import (
	"fmt"

	"qreplay/internal/shots"
)

// Presto stores traces as (event, port, sample), averaged unless num_averages is 1. The events alternate between the states,
// and so do the template matches, which are named for their template and not for the state.
func presto() layout {
	return layout{
		name:      "Presto",
		matches:   func(f *source) bool { return f.Root.Find("store_arr").Numeric() && f.Root.Find("t_arr") != nil },
		variables: prestoVariables,
	}
}

func prestoVariables(f *source) ([]*variable, error) {
	var variables []*variable
	alternating := sequenceOf(shots.Ground, shots.Excited)
	if store := f.dataset(f.Root.Find("store_arr")); len(store.axes) == 3 && len(store.channels) <= 2 {
		store.axes[0].role, store.axes[2].role, store.convention = shotRole, timeRole, alternating
		store.axes[2].setCoordinate(f.coordinate(f.Root.Find("t_arr")))
		store.averages = store.countNamed([]string{"num_averages"})
		ports := min(store.axes[1].Length, maxColumns)
		for port := range ports {
			v := store.at(1, port)
			if ports > 1 {
				v.path = fmt.Sprintf("%s/port%d", v.path, port+1)
				v.title = v.path
			}
			variables = append(variables, v)
		}
	}
	found := false
	for _, names := range [][2]string{{"match_i_arr", "match_q_arr"}, {"match_g_arr", "match_e_arr"}} {
		var parts []*variable
		for _, name := range names {
			if o := f.Root.Find(name); o.Numeric() {
				v := f.dataset(o)
				v.title, v.auxiliary, v.convention = "matches", true, alternating
				for i := range v.axes {
					v.axes[i].role = shotRole
				}
				parts = append(parts, v)
			}
		}
		if variables = append(variables, parts...); len(parts) < 2 || found {
			continue
		}
		if pair, err := joined(parts[0], parts[1]); err == nil {
			pair.assume("The template matches %s and %s are two channels of one integrated shot.", names[0], names[1])
			variables, found = append(variables, pair), true
		}
	}
	return variables, nil
}
