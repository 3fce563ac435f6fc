package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// A family is the variables of one experiment: they differ only in state, qubit and sweep point.
type family []*variable

// familiesOf groups the variables that could be shots, largest first.
func (in *input) familiesOf(variables []*variable) []family {
	var candidates []*variable
	labelled := in.Labels != "" || in.Sequence.states() > 1
	for _, v := range variables {
		labelled = labelled || v.namesLabels() || slices.ContainsFunc(v.setpoints, func(s *variable) bool { return roleOfName(s.name()) == stateRole })
		if !v.auxiliary && len(v.channels) > 0 && len(v.axes) > 0 && v.size() != 1 {
			candidates = append(candidates, v)
		}
	}
	candidates = paired(candidates)
	families := grouped(candidates, !labelled)
	for _, members := range families { // beside labels, a lone state word is more likely part of some other name
		if lone := members.states() == 1; lone && labelled {
			for _, v := range members {
				v.hasState, v.state = false, 0
			}
		}
	}
	// One digit alone, as in shots_0, tells no states apart.
	if slices.ContainsFunc(families, func(members family) bool { return members[0].numbered && members.states() == 1 }) &&
		!slices.ContainsFunc(families, func(members family) bool { return members[0].numbered && members.states() > 1 }) {
		return grouped(candidates, false)
	}
	return families
}

func grouped(variables []*variable, numbered bool) []family {
	var families []family
	index := map[string]int{}
	for _, v := range variables {
		v = v.clone()
		v.identify(numbered)
		if !v.wasPair && v.describesShots() {
			continue
		}
		key := fmt.Sprint(v.stem, v.hasState, v.qubit == "", v.rank())
		if i, known := index[key]; known && families[i].admits(v) {
			families[i] = append(families[i], v)
		} else {
			index[key], families = len(families), append(families, family{v})
		}
	}
	for _, members := range families {
		slices.SortStableFunc(members, func(a, b *variable) int {
			bySweep := slices.CompareFunc(a.sweep, b.sweep, func(a, b Setting) int { return cmp.Compare(a.Value, b.Value) })
			return cmp.Or(store.CompareNames(a.qubit, b.qubit), bySweep, cmp.Compare(a.state, b.state))
		})
	}
	slices.SortStableFunc(families, func(a, b family) int { return cmp.Compare(b.size(), a.size()) })
	return families
}

// rank counts the axes, with I and Q as one however they are stored.
func (v *variable) rank() int { return len(v.extents()) + len(v.channels) - 1 }

// admits is false for a second variable of the same state, qubit and sweep point.
func (members family) admits(v *variable) bool {
	return !slices.ContainsFunc(members, func(m *variable) bool {
		return m.state == v.state && m.qubit == v.qubit && slices.Equal(m.sweep, v.sweep)
	})
}

// namesLabels reports a dataset that is named like labels, and has no more axes than they do.
func (v *variable) namesLabels() bool {
	_, name := qubitIn(v.name())
	return len(v.channels) < 2 && len(v.extents()) <= 2 && labelStrength(wordsOf(name)) > 0
}

// describesShots reports labels and coordinates that no attribute has marked as such.
func (v *variable) describesShots() bool {
	if len(v.channels) > 1 {
		return false
	}
	if v.namesLabels() && !v.hasState && (v.name() != "y" || v.holdsLabels()) {
		return true
	}
	if len(v.extents()) != 1 {
		return v.roleAsCoordinate() == timeRole && !v.hasState && !signalWords.in(wordsOf(v.name()))
	}
	const enough = 12 // noise falls in order by chance once in 10⁸ times
	values, _ := v.head(4 * enough)
	ordered := slices.IsSorted(values) || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	values = slices.Compact(values)
	r := roleOfName(v.name())
	if ordered && len(values) >= enough || r == shotRole && !v.hasState && v.withValues(values).isIndex() {
		return true
	}
	return !v.hasState && (r == sweepRole && len(v.setpoints) == 0 || r == qubitRole && v.qubit == "" || r == timeRole && !signalWords.in(wordsOf(v.name())))
}

func (members family) size() int {
	size := 0
	for _, v := range members {
		size = min(size+min(store.Elements([]int{v.size(), len(v.channels)}), 1<<61), 1<<61)
	}
	return size
}

func (members family) derived() bool { return derivedWords.in(strings.Fields(members[0].stem)) }

// sameData reports two names for the same datasets.
func (members family) sameData(other family) bool {
	return slices.EqualFunc(members, other, func(a, b *variable) bool {
		return a.state == b.state && slices.EqualFunc(a.channels, b.channels, func(a, b channel) bool {
			return a.object.Same(b.object) && a.field == b.field && slices.Equal(a.origin, b.origin)
		})
	})
}

// unite makes one experiment of variables that the user has put together, whatever their names suggest.
func (members family) unite() {
	first := members[0].identity
	sameQubit := !slices.ContainsFunc(members, func(v *variable) bool { return v.qubit != first.qubit })
	sameSweep := !slices.ContainsFunc(members, func(v *variable) bool { return !slices.Equal(v.sweep, first.sweep) })
	for _, v := range members {
		if !sameQubit {
			v.qubit = ""
		}
		if !sameSweep {
			v.sweep = nil
		}
	}
}

// onePreparation finds the shots that the selector of one state means.
func (in *input) onePreparation(f *source, datasets string, state Label) (family, error) {
	variables, exact, err := f.selected(datasets)
	if err != nil {
		return nil, err
	}
	var members family
	if exact {
		members = family{variables[0].clone()}
		members[0].identify(false)
	} else if members, err = in.onlyFamily(f, variables, state); err != nil {
		return nil, err
	}
	for _, v := range members {
		v.state, v.hasState, v.stateGiven = state, true, true
	}
	return members, nil
}

// onlyFamily picks from a file or a group that holds one state's shots.
func (in *input) onlyFamily(f *source, variables []*variable, state Label) (family, error) {
	families := in.familiesOf(variables)
	if len(families) == 0 {
		return nil, f.unreadable(errNoShots)
	}
	families = preferred(families, func(members family) bool { return !members.derived() })
	rank := families[0][0].rank()
	families = preferred(families, func(members family) bool { return members[0].rank() >= rank })
	families = preferred(families, family.namedLikeShots)
	if len(families) > 1 {
		var firsts []*variable
		for _, members := range families {
			firsts = append(firsts, members[0])
		}
		return nil, fmt.Errorf("the shots could be %s: name the dataset, as in %s", listed(firsts, "or"), flagText("--"+stateNames[state], f.Path+":"+firsts[0].path))
	}
	if families[0].states() > 1 {
		return preferred(families[0], func(v *variable) bool { return v.state == state }), families[0].require(state)
	}
	return families[0], nil
}

func (members family) states() int {
	seen := map[Label]bool{}
	for _, v := range members {
		if v.hasState {
			seen[v.state] = true
		}
	}
	return len(seen)
}

func (members family) require(state Label) error {
	if slices.ContainsFunc(members, func(v *variable) bool { return v.state == state }) {
		return nil
	}
	return fmt.Errorf("it has no %s state among %s: name the dataset", stateNames[state], listed(members, "and"))
}

func (members family) namedLikeShots() bool {
	v := members[0]
	return v.hasState || len(v.channels) == 2 || signalWords.in(wordsOf(v.name()))
}

// preferred keeps the items that pass, unless none does.
func preferred[S ~[]T, T any](items S, passes func(T) bool) S {
	if kept := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !passes(item) }); len(kept) > 0 {
		return kept
	}
	return items
}
