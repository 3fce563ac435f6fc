package ingest

import (
	"fmt"
	"slices"
	"time"

	"qreplay/internal/shots"
)

const pycqedTable = "Experimental Data/Data"

// PycQED writes one table: the swept columns, then the measured ones. Its single-shot routine alternates the states.
func pycqed() layout {
	return layout{
		name: "PycQED",
		matches: func(f *source) bool {
			return f.Root.Find(pycqedTable).Numeric() && len(f.Root.Find(pycqedTable).Shape) == 2
		},
		variables: pycqedVariables,
		acquired: func(f *source) time.Time {
			t := scalarOf(f.Root.Find("MC settings/begintime")).Numbers
			if len(t) < 6 || slices.ContainsFunc(t[:6], func(n float64) bool { return !(n >= 0 && n < 3000) }) {
				return time.Time{}
			}
			return time.Date(int(t[0]), time.Month(t[1]), int(t[2]), int(t[3]), int(t[4]), int(t[5]), 0, time.UTC)
		},
	}
}

func pycqedVariables(f *source) ([]*variable, error) {
	table := f.dataset(f.Root.Find(pycqedTable))
	group, width := table.object.Parent, table.axes[1].Length
	swept, measured := group.Attr("sweep_parameter_names").Texts, group.Attr("value_names").Texts
	if width > maxColumns || len(table.channels) != 1 {
		return nil, fmt.Errorf("%s is not a table of real numbers within the limit of %d columns", table, maxColumns)
	}
	names, units := slices.Concat(swept, measured), slices.Concat(group.Attr("sweep_parameter_units").Texts, group.Attr("value_units").Texts)
	if len(names) != width {
		return nil, fmt.Errorf("%s has %d columns, and its group's attributes name %d", table.path, width, len(names))
	}
	units = append(units, make([]string, width)...)
	var columns []*variable
	for i, name := range names {
		if slices.Index(names, name) < i {
			name = fmt.Sprintf("%s %d", name, i)
		}
		columns = append(columns, table.column(1, i, name, realUnit(units[i])))
	}
	setpoints, values := columns[:len(swept)], columns[len(swept):]
	// The column that counts the shots may carry the name and unit of an earlier measurement's sweep.
	counted := len(setpoints) > 0 && setpoints[0].isIndex() && setpoints[0].size() > 2
	for _, v := range values {
		if counted {
			v.axes[0].role, v.convention = shotRole, sequenceOf(shots.Ground, shots.Excited)
		}
		for i, setpoint := range setpoints {
			if setpoint.auxiliary = true; i > 0 || !counted || roleOfName(setpoint.name()) == stateRole {
				v.attach(setpoint)
			}
		}
	}
	return slices.Concat(setpoints, pairedColumns(values)), nil
}

// pairedColumns takes the only two measured columns of a table for one signal, unless they are two qubits'.
// They stay in the list, so that a selector can name them.
func pairedColumns(values []*variable) []*variable {
	if len(values) != 2 || len(paired(values)) == 1 {
		return values
	}
	first, _ := qubitIn(values[0].title)
	second, _ := qubitIn(values[1].title)
	pair, err := joined(values[0], values[1])
	if first != second || err != nil {
		return values
	}
	pair.title = "signal " + first
	pair.wasPair, values[0].auxiliary, values[1].auxiliary = true, true, true
	if !pair.polar {
		pair.assume("The columns %q and %q are I and Q of one signal.", values[0].name(), values[1].name())
	}
	return append(values, pair)
}
