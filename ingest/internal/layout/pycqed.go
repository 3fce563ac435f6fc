package layout

import (
	"fmt"
	"slices"
	"time"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

const pycqedTable = "Experimental Data/Data"

// PycQED writes one table: the swept columns, then the measured ones. Its single-shot routine alternates the states.
func pycqed() catalog.Layout {
	return catalog.Layout{
		Name: "PycQED",
		Matches: func(f *catalog.File) bool {
			return f.Root.Find(pycqedTable).Numeric() && len(f.Root.Find(pycqedTable).Shape) == 2
		},
		Variables: pycqedVariables,
		Acquired: func(f *catalog.File) time.Time {
			t := catalog.ScalarOf(f.Root.Find("MC settings/begintime")).Numbers
			if len(t) < 6 || slices.ContainsFunc(t[:6], func(n float64) bool { return !(n >= 0 && n < 3000) }) {
				return time.Time{}
			}
			return time.Date(int(t[0]), time.Month(t[1]), int(t[2]), int(t[3]), int(t[4]), int(t[5]), 0, time.UTC)
		},
	}
}

func pycqedVariables(f *catalog.File) ([]*catalog.Variable, error) {
	table := f.Dataset(f.Root.Find(pycqedTable))
	group, width := table.Object.Parent, table.Axes[1].Length
	swept := group.Attr("sweep_parameter_names").Texts
	measured := group.Attr("value_names").Texts
	if width > catalog.MaxColumns || len(table.Channels) != 1 {
		return nil, fmt.Errorf("%s is not a table of real numbers within the limit of %d columns", table, catalog.MaxColumns)
	}
	list := slices.Concat(swept, measured)
	units := slices.Concat(group.Attr("sweep_parameter_units").Texts, group.Attr("value_units").Texts)
	if len(list) != width {
		return nil, fmt.Errorf("%s has %d columns, and its group's attributes name %d", table.Path, width, len(list))
	}
	units = append(units, make([]string, width)...)
	var columns []*catalog.Variable
	for i, name := range list {
		if slices.Index(list, name) < i {
			name = fmt.Sprintf("%s %d", name, i)
		}
		columns = append(columns, table.Column(1, i, name, catalog.RealUnit(units[i])))
	}
	setpoints := columns[:len(swept)]
	values := columns[len(swept):]
	// The column that counts the shots may carry the name and unit of an earlier measurement's sweep.
	counted := len(setpoints) > 0 && setpoints[0].IsIndex() && setpoints[0].Size() > 2
	for _, v := range values {
		if counted {
			v.Axes[0].Role = names.Shot
			v.Convention = alternating
		}
		for i, setpoint := range setpoints {
			if setpoint.Auxiliary = true; i > 0 || !counted || names.RoleOf(setpoint.Name()) == names.State {
				v.Attach(setpoint)
			}
		}
	}
	return slices.Concat(setpoints, pairedColumns(values)), nil
}

// pairedColumns takes the only two measured columns of a table for one signal, unless they are two qubits'.
// They stay in the list, so that a selector can name them.
func pairedColumns(values []*catalog.Variable) []*catalog.Variable {
	if len(values) != 2 || len(catalog.Paired(values)) == 1 {
		return values
	}
	first, _ := names.QubitIn(values[0].Title)
	second, _ := names.QubitIn(values[1].Title)
	pair, err := catalog.Joined(values[0], values[1])
	if first != second || err != nil {
		return values
	}
	pair.Title = "signal " + first
	pair.WasPair = true
	values[0].Auxiliary = true
	values[1].Auxiliary = true
	if !pair.Polar {
		pair.Assume("The columns %q and %q are I and Q of one signal.", values[0].Name(), values[1].Name())
	}
	return append(values, pair)
}
