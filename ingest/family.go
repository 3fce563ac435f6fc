package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/text"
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
	// Nor do digits that start from 1, or count on beyond the states, as in iq_0 to iq_4.
	for _, members := range families {
		if members[0].Numbered && (members.require(Ground) != nil || slices.ContainsFunc(families, members.isContinuedBy)) {
			return grouped(candidates, false)
		}
	}
	return families
}

// isContinuedBy reports a family whose name has a number where this one's had the digit of a state.
func (members family) isContinuedBy(other family) bool {
	v := other[0]
	words := strings.Fields(v.Stem)
	for i, word := range words {
		if !v.HasState && names.IsNumber(word) && strings.Join(slices.Delete(slices.Clone(words), i, i+1), " ") == members[0].Stem {
			return true
		}
	}
	return false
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
			return cmp.Or(compareReadouts(a, b), cmp.Compare(a.State, b.State))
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
	return slices.EqualFunc(members, other, func(a, b *catalog.Variable) bool { return a.State == b.State && a.SharesData(b) })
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

// onePreparation finds the shots that a part of one state's selector means.
func (in *input) onePreparation(t target, state Label) (family, error) {
	members, err := in.onlyFamily(t, stateField(state))
	if err != nil {
		return nil, err
	}
	if members.states() > 1 {
		if err := members.require(state); err != nil {
			return nil, err
		}
		members = slices.DeleteFunc(members, func(v *catalog.Variable) bool { return v.State != state })
	}
	for _, v := range members {
		v.State = state
		v.HasState = true
		v.StateGiven = true
	}
	return members, nil
}

// onlyFamily picks by their names the shots of a target, which the given field of the selection led to.
func (in *input) onlyFamily(t target, field string) (family, error) {
	if t.exact {
		v := t.variables[0].Clone()
		v.Identify(false)
		v.HasState = v.HasState && in.Labels == "" && in.Sequence.states() < 2
		return family{v}, nil
	}
	families := in.familiesOf(t.variables)
	if len(families) == 0 {
		return nil, unreadable(t.file, errNoShots)
	}
	families = preferred(families, func(members family) bool { return !members.derived() })
	families = in.gathered(families, false)
	rank := families[0][0].Rank()
	families = preferred(families, func(members family) bool { return members[0].Rank() >= rank })
	families = preferred(families, family.namedLikeShots)
	if len(families) == 1 {
		return families[0], nil
	}
	// The user has said that all these are the shots, so numbers in their names count parts.
	if sets := numberedAlike(families); len(sets) == 1 && names.NumberingOf(sets[0][0][0].Stem, sets[0][1][0].Stem) != names.OfChannels {
		return joined(sets[0]), nil
	}
	var firsts []*catalog.Variable
	for _, members := range families {
		firsts = append(firsts, members[0])
	}
	example := text.ShellCommand([]string{firsts[0].File.Path + ":" + firsts[0].Path})
	return nil, fmt.Errorf("the shots could be %s: name the dataset, as in %s %s", catalog.Listed(firsts, "or"), field, example)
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
