package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// choose finds the one experiment among a file's variables.
func (in *input) choose(f *catalog.File, variables []*catalog.Variable) (*reading, error) {
	const mostTried = 64
	families := in.familiesOf(variables)
	if len(families) == 0 {
		return nil, unreadable(f, errNoShots)
	}
	found := families
	families = preferred(families, func(members family) bool { return !members.derived() })
	families = in.gathered(families, !in.Unlabelled)
	var readings []*reading
	var refusal error
	for _, members := range families[:min(len(families), mostTried)] {
		if slices.ContainsFunc(readings, func(r *reading) bool { return r.members.sameData(members) }) {
			continue
		}
		r, err := in.read(members)
		switch {
		case err == nil:
			readings = append(readings, r)
		case !errors.As(err, new(catalog.Mismatch)) && (len(readings) == 0 || members.size() >= readings[0].members.size()):
			return nil, err
		case refusal == nil:
			refusal = err
		}
	}
	// A few numbers that happen to fit a sequence are no stand-in for the data that were refused.
	readings = slices.DeleteFunc(readings, func(r *reading) bool {
		return refusal != nil && !r.members.namedLikeShots() && r.members.size() < families[0].size()
	})
	if len(readings) == 0 {
		if len(families) == 1 { // a name such as "reference" may mean the ground state
			families = found
		}
		return nil, unreadable(f, in.withRivals(refusal, families))
	}
	r, err := in.best(readings)
	if err != nil {
		return nil, err
	}
	if err := checkComplete(f, r.members[0]); err != nil {
		return nil, err
	}
	all := slices.Concat(found...)
	heralds := r.findHeralds(all)
	r.findReferences(all)
	var unused []*catalog.Variable
	for _, members := range families {
		if !slices.Contains(r.members, members[0]) && !r.members.sameData(members) {
			unused = append(unused, members...)
		}
	}
	for _, v := range all { // heralds that could not be used are worth a word, unlike other derived data
		if names.HeraldWords.In(strings.Fields(v.Stem)) && !slices.Contains(heralds, v) && !slices.Contains(r.members, v) && !slices.Contains(unused, v) {
			unused = append(unused, v)
		}
	}
	if len(unused) > 0 {
		r.notes = append(r.notes, fmt.Sprintf("Not used: %s.", catalog.Listed(unused, "and")))
	}
	return r, nil
}

// withRivals adds, to the refusal of unlabelled shots, the datasets that may be one state each.
func (in *input) withRivals(refusal error, families []family) error {
	first := families[0][0]
	alike := slices.DeleteFunc(slices.Clone(families), func(members family) bool {
		return len(members[0].Axes) != len(first.Axes) || len(members[0].Channels) != len(first.Channels) || len(members) != len(families[0])
	})
	if !errors.Is(refusal, errUnlabelled) || len(alike) < 2 {
		return refusal
	}
	var firsts []*catalog.Variable
	var selectors []string
	for _, members := range alike {
		var parts []string
		for _, v := range members {
			parts = append(parts, in.selectorOf(v))
		}
		firsts = append(firsts, members[0])
		selectors = append(selectors, Join(parts...))
	}
	one, other := selectors[0], selectors[1]
	if names.Excitedness(firsts[0].Title) > names.Excitedness(firsts[1].Title) {
		one, other = other, one
	}
	guesses := []Selection{{Ground: one, Excited: other}, {Ground: other, Excited: one}}
	if len(alike) == 4 && len(first.Channels) == 1 && len(alike[0]) == 1 { // I and Q of each state
		pair := func(i, q int) string { return selectors[i] + "," + selectors[q] }
		guesses = []Selection{{Ground: pair(0, 1), Excited: pair(2, 3)}, {Ground: pair(0, 2), Excited: pair(1, 3)}}
	}
	return guessing(fmt.Errorf("%w; or, if %s are one state each, say which is which", refusal, catalog.Listed(firsts, "and")), guesses...)
}

// mostJoinedByName is the most sets that a suggestion lists one by one.
const mostJoinedByName = 8

// best prefers traces to integrated shots, and shots that are named as such.
func (in *input) best(readings []*reading) (*reading, error) {
	readings = preferred(readings, func(r *reading) bool { return r.signals[0].samples() > 1 })
	all := readings
	readings = preferred(readings, func(r *reading) bool { return r.signals[0].labelled() })
	readings = preferred(readings, func(r *reading) bool { return r.members.namedLikeShots() })
	readings = preferred(readings, func(r *reading) bool { return r.members[0].HasState })
	readings = preferred(readings, func(r *reading) bool { return len(r.signals[0].Channels) == 2 || r.signals[0].samples() > 1 })
	readings = preferred(readings, func(r *reading) bool { return !r.signals[0].Polar })
	chosen := readings[0]
	if in.Unlabelled {
		// Shots to classify often lie beside those of the calibration, or in a dataset for each experiment.
		for _, r := range all {
			if r != chosen && !r.signals[0].labelled() && r.resembles(chosen) {
				chosen.members = append(chosen.members, r.members...)
				chosen.signals = append(chosen.signals, r.signals...)
				chosen.severalFiles = chosen.severalFiles || r.signals[0].File != chosen.signals[0].File
				readings = slices.DeleteFunc(slices.Clone(readings), func(other *reading) bool { return other == r })
			}
		}
	}
	if len(readings) == 1 {
		return chosen, nil
	}
	var choices []Selection
	var sets []family
	for _, r := range readings {
		choices = append(choices, in.choosing(r.members))
		sets = append(sets, r.members)
	}
	if groups := numberedAlike(sets); len(groups) == 1 && len(sets) <= mostJoinedByName {
		if all, ok := in.selectors(joined(groups[0])); ok {
			choices = slices.Insert(choices, min(len(choices), mostInMessage-1), all)
		}
	}
	return nil, offering(fmt.Errorf("it holds %d sets of shots: choose one, or name several to join them", len(readings)), choices...)
}

func (r *reading) resembles(other *reading) bool {
	a, b := r.signals[0], other.signals[0]
	return a.samples() == b.samples() && len(a.Channels) == len(b.Channels) && a.Qubit == b.Qubit && a.Polar == b.Polar &&
		a.Channels[0].Number == b.Channels[0].Number && (a.samples() > 1 || r.members.namedLikeShots())
}

// choosing picks a family from its rivals: by its own selectors, its group, or failing those its first qubit's.
func (in *input) choosing(members family) Selection {
	if s, ok := in.selectors(members); ok {
		return s
	}
	group := members[0].Clone()
	group.Halves = nil
	for _, v := range members {
		for group.Path != "" && (v.File != group.File || !strings.HasPrefix(v.Path, group.Path+"/")) {
			group.Path = group.Path[:max(0, strings.LastIndex(group.Path, "/"))]
		}
	}
	if group.Path != "" {
		return Selection{Traces: in.selectorOf(group)}
	}
	s, _ := in.selectors(slices.DeleteFunc(slices.Clone(members), func(v *catalog.Variable) bool { return compareReadouts(v, members[0]) != 0 }))
	return s
}
