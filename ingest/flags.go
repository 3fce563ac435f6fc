package ingest

import (
	"slices"
	"strconv"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/text"
	"qreplay/internal/units"
)

func flagText(words ...string) string { return text.ShellCommand(words) }

// selectors names a family's variables. It is nil where flags cannot, as with a dataset for each qubit.
func (in *input) selectors(members family) []string {
	if len(members) == 1 && !members[0].HasState {
		return []string{"--traces", in.selectorOf(members[0])}
	}
	if members.states() != len(members) {
		return nil
	}
	var flags []string
	for _, v := range members {
		flags = append(flags, "--"+names.States[v.State], in.selectorOf(v))
	}
	return flags
}

func (in *input) selectorOf(v *catalog.Variable) string {
	if v.File.Path == in.path {
		return v.Path
	}
	return v.File.Path + ":" + v.Path
}

// flags states a reading, as far as all its variables share their choices.
func (in *input) flags(r *reading) []string {
	flags := in.selectors(r.members)
	if flags == nil {
		for i, text := range []string{in.Ground, in.Excited, in.Second, in.Traces} {
			if text != "" {
				flags = append(flags, []string{"--ground", "--excited", "--second", "--traces"}[i], text)
			}
		}
	}
	add := func(name string, value func(*signal) string) {
		first := value(r.signals[0])
		if first != "" && !slices.ContainsFunc(r.signals, func(s *signal) bool { return value(s) != first }) {
			flags = append(flags, name, first)
		}
	}
	add("--labels", func(s *signal) string { return s.labelsFlag })
	add("--sequence", func(s *signal) string { return s.sequence.String() })
	add("--record-length", func(s *signal) string {
		if !s.cutIntoRecords {
			return ""
		}
		return strconv.Itoa(s.samples())
	})
	add("--axes", func(s *signal) string { return s.axesFlag })
	add("--dt", func(s *signal) string {
		if s.Dt == 0 {
			return ""
		}
		return units.FormatDuration(s.Dt)
	})
	if in.FollowExternal {
		flags = append(flags, "--follow-external")
	}
	return flags
}

// rolesText is the value of --axes for the given roles of v's axes.
func rolesText(v *catalog.Variable, axes []catalog.Axis) string {
	var a Axes
	for _, axis := range axes {
		a.roles = append(a.roles, axis.Role)
	}
	if v.Reversed {
		slices.Reverse(a.roles)
	}
	return a.String()
}
