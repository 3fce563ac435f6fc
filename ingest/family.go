package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// A family is the variables of one experiment: they differ only in state, qubit and sweep point.
type family []*catalog.Variable

// familiesOf groups the variables that could be shots, largest first.
func (in *input) familiesOf(variables []*catalog.Variable) []family {
	var candidates []*catalog.Variable
	labelled := in.Labels != "" || in.Sequence.states() > 1
	for _, v := range variables {
		labelled = labelled || v.NamesLabels() || slices.ContainsFunc(v.Setpoints, func(s *catalog.Variable) bool { return names.RoleOf(s.Name()) == names.State })
		if !v.Auxiliary && len(v.Channels) > 0 && len(v.Axes) > 0 && v.Size() != 1 {
			candidates = append(candidates, v)
		}
	}
	candidates = catalog.Paired(candidates)
	families := grouped(candidates, !labelled)
	for _, members := range families { // beside labels, a lone state word is more likely part of some other name
		if lone := members.states() == 1; lone && labelled {
			for _, v := range members {
				v.HasState = false
				v.State = 0
			}
		}
	}
	// One digit alone, as in shots_0, tells no states apart.
	if slices.ContainsFunc(families, func(members family) bool { return members[0].Numbered && members.states() == 1 }) &&
		!slices.ContainsFunc(families, func(members family) bool { return members[0].Numbered && members.states() > 1 }) {
		return grouped(candidates, false)
	}
	return families
}

func grouped(variables []*catalog.Variable, numbered bool) []family {
	var families []family
	index := map[string]int{}
	for _, v := range variables {
		v = v.Clone()
		v.Identify(numbered)
		if !v.WasPair && v.DescribesShots() {
			continue
		}
		key := fmt.Sprint(v.Stem, v.HasState, v.Qubit == "", v.Rank())
		if i, known := index[key]; known && families[i].admits(v) {
			families[i] = append(families[i], v)
		} else {
			index[key] = len(families)
			families = append(families, family{v})
		}
	}
	for _, members := range families {
		slices.SortStableFunc(members, func(a, b *catalog.Variable) int {
			bySweep := slices.CompareFunc(a.Sweep, b.Sweep, func(a, b catalog.Setting) int { return cmp.Compare(a.Value, b.Value) })
			return cmp.Or(store.CompareNames(a.Qubit, b.Qubit), bySweep, cmp.Compare(a.State, b.State))
		})
	}
	slices.SortStableFunc(families, func(a, b family) int { return cmp.Compare(b.size(), a.size()) })
	return families
}

// admits is false for a second variable of the same state, qubit and sweep point.
func (members family) admits(v *catalog.Variable) bool {
	return !slices.ContainsFunc(members, func(m *catalog.Variable) bool {
		return m.State == v.State && m.Qubit == v.Qubit && slices.Equal(m.Sweep, v.Sweep)
	})
}

func (members family) size() int {
	size := 0
	for _, v := range members {
		size = min(size+min(store.Elements([]int{v.Size(), len(v.Channels)}), 1<<61), 1<<61)
	}
	return size
}

func (members family) derived() bool { return names.DerivedWords.In(strings.Fields(members[0].Stem)) }

// sameData reports two names for the same datasets.
func (members family) sameData(other family) bool {
	return slices.EqualFunc(members, other, func(a, b *catalog.Variable) bool {
		return a.State == b.State && slices.EqualFunc(a.Channels, b.Channels, func(a, b catalog.Channel) bool {
			return a.Object.Same(b.Object) && a.Field == b.Field && slices.Equal(a.Origin, b.Origin)
		})
	})
}

// unite makes one experiment of variables that the user has put together, whatever their names suggest.
func (members family) unite() {
	first := members[0].Identity
	sameQubit := !slices.ContainsFunc(members, func(v *catalog.Variable) bool { return v.Qubit != first.Qubit })
	sameSweep := !slices.ContainsFunc(members, func(v *catalog.Variable) bool { return !slices.Equal(v.Sweep, first.Sweep) })
	for _, v := range members {
		if !sameQubit {
			v.Qubit = ""
		}
		if !sameSweep {
			v.Sweep = nil
		}
	}
}

// onePreparation finds the shots that the selector of one state means.
func (in *input) onePreparation(f *catalog.File, datasets string, state Label) (family, error) {
	variables, exact, err := f.Selected(datasets)
	if err != nil {
		return nil, err
	}
	var members family
	if exact {
		members = family{variables[0].Clone()}
		members[0].Identify(false)
	} else if members, err = in.onlyFamily(f, variables, state); err != nil {
		return nil, err
	}
	for _, v := range members {
		v.State = state
		v.HasState = true
		v.StateGiven = true
	}
	return members, nil
}

// onlyFamily picks from a file or a group that holds one state's shots.
func (in *input) onlyFamily(f *catalog.File, variables []*catalog.Variable, state Label) (family, error) {
	families := in.familiesOf(variables)
	if len(families) == 0 {
		return nil, unreadable(f, errNoShots)
	}
	families = preferred(families, func(members family) bool { return !members.derived() })
	rank := families[0][0].Rank()
	families = preferred(families, func(members family) bool { return members[0].Rank() >= rank })
	families = preferred(families, family.namedLikeShots)
	if len(families) > 1 {
		var firsts []*catalog.Variable
		for _, members := range families {
			firsts = append(firsts, members[0])
		}
		return nil, fmt.Errorf("the shots could be %s: name the dataset, as in %s", catalog.Listed(firsts, "or"), flagText("--"+names.States[state], f.Path+":"+firsts[0].Path))
	}
	if families[0].states() > 1 {
		return preferred(families[0], func(v *catalog.Variable) bool { return v.State == state }), families[0].require(state)
	}
	return families[0], nil
}

func (members family) states() int {
	seen := map[Label]bool{}
	for _, v := range members {
		if v.HasState {
			seen[v.State] = true
		}
	}
	return len(seen)
}

func (members family) require(state Label) error {
	if slices.ContainsFunc(members, func(v *catalog.Variable) bool { return v.State == state }) {
		return nil
	}
	return fmt.Errorf("it has no %s state among %s: name the dataset", names.States[state], catalog.Listed(members, "and"))
}

func (members family) namedLikeShots() bool {
	v := members[0]
	return v.HasState || len(v.Channels) == 2 || names.SignalWords.In(names.Words(v.Name()))
}

// preferred keeps the items that pass, unless none does.
func preferred[S ~[]T, T any](items S, passes func(T) bool) S {
	if kept := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !passes(item) }); len(kept) > 0 {
		return kept
	}
	return items
}
