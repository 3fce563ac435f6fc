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

// gathered makes one family of those whose names differ only in a number. Batches are joined, and so are other sets
// whose shots look alike. Sets that differ, and have a bare number, are qubits. The rest stay rivals.
func (in *input) gathered(families []family, test bool) []family {
	var result []family
	for _, sets := range numberedAlike(families) {
		var numbers names.Numbering
		if len(sets) > 1 {
			numbers = names.NumberingOf(sets[0][0].Stem, sets[len(sets)-1][0].Stem)
		}
		switch {
		case len(sets) == 1, numbers == names.OfChannels:
			result = append(result, sets...)
		case numbers == names.OfBatches, test && in.lookAlike(sets):
			result = append(result, joined(sets))
		case test && numbers == names.Bare && sets[0][0].Qubit == "":
			result = append(result, asQubits(sets))
		default:
			result = append(result, sets...)
		}
	}
	slices.SortStableFunc(result, func(a, b family) int { return cmp.Compare(b.size(), a.size()) })
	return result
}

// numberedAlike groups the families whose names are the same but for their numbers, each group in natural order.
func numberedAlike(families []family) [][]family {
	var groups [][]family
	index := map[string]int{}
	for _, members := range families {
		v := members[0]
		key := fmt.Sprint(slices.DeleteFunc(strings.Fields(v.Stem), names.IsNumber), v.HasState, v.Qubit == "", v.Rank())
		if i, known := index[key]; known && groups[i][0][0].Stem != v.Stem {
			groups[i] = append(groups[i], members)
		} else {
			index[key] = len(groups)
			groups = append(groups, []family{members})
		}
	}
	for _, sets := range groups {
		slices.SortStableFunc(sets, func(a, b family) int { return store.CompareNames(a[0].Stem, b[0].Stem) })
	}
	return groups
}

// lookAlike compares the first set of shots with the middle one and the last.
func (in *input) lookAlike(sets []family) bool {
	var first sample
	for i, k := range slices.Compact([]int{0, len(sets) / 2, len(sets) - 1}) {
		r, err := in.read(sets[k])
		if err != nil {
			return false
		}
		samples := r.samples()
		if len(samples) == 0 || i > 0 && !first.resembles(samples[0]) {
			return false
		}
		if i == 0 {
			first = samples[0]
		}
	}
	return true
}

func joined(sets []family) family {
	var members family
	for _, v := range slices.Concat(sets...) {
		v = v.Clone()
		v.IsPart = true
		members = append(members, v)
	}
	slices.SortStableFunc(members, compareReadouts)
	members[0].Assume("The %d sets of shots from %s to %s are joined, in the order of their numbers.", len(sets), sets[0][0].Path, sets[len(sets)-1][0].Path)
	return members
}

func asQubits(sets []family) family {
	var members family
	for _, set := range sets {
		for _, v := range set {
			v = v.Clone()
			v.Qubit = "q" + names.LastNumber(v.Stem)
			v.Assume("The number in the name of %s is a qubit's.", v.Path)
			members = append(members, v)
		}
	}
	return members
}

// compareReadouts orders variables by qubit, and then by sweep point.
func compareReadouts(a, b *catalog.Variable) int {
	bySweep := slices.CompareFunc(a.Sweep, b.Sweep, func(a, b Setting) int { return cmp.Compare(a.Value, b.Value) })
	return cmp.Or(store.CompareNames(a.Qubit, b.Qubit), bySweep)
}

// settleRunningOrder decides whether a given order of states runs on from part to part, or starts again in each.
// Where that matters, it takes the one that gives the greater contrast.
func (r *reading) settleRunningOrder() {
	period := r.in().Sequence.period()
	cutsRound := func(s *signal) bool {
		return s.IsPart && !s.onAxis && (period == 0 || s.count(names.Shot)%period != 0)
	}
	if !r.in().Sequence.given() || !slices.ContainsFunc(r.signals, cutsRound) {
		return
	}
	separation := func(runsOn bool) float64 {
		r.orderRunsOn = runsOn
		if samples := r.samples(); samples != nil {
			return samples[0].contrast().Separation
		}
		return -1
	}
	if r.orderRunsOn = separation(true) >= separation(false); r.orderRunsOn {
		r.notes = append(r.notes, fmt.Sprintf("The order %s runs on from each part to the next.", r.in().Sequence))
	} else {
		r.notes = append(r.notes, fmt.Sprintf("The order %s starts again in each part, which gives the greater contrast.", r.in().Sequence))
	}
}

// layOrders labels the streams of a readout whose shots follow an order.
func (r *reading) layOrders(drafts []draft) error {
	// Parts of one state's shots, or of all, may share one run of the order.
	runOf := func(d draft) string { return fmt.Sprint(d.signal.HasState, d.signal.State, d.suffix) }
	total, done := map[string]int{}, map[string]int{}
	for _, d := range drafts {
		total[runOf(d)] += d.Shots
	}
	for _, d := range drafts {
		s := d.signal
		if !s.sequence.given() || s.onAxis {
			continue
		}
		length, before := d.Shots, 0
		if r.orderRunsOn {
			length = total[runOf(d)]
			before = done[runOf(d)]
			done[runOf(d)] += d.Shots
		}
		whole, err := s.sequence.over(length)
		if err != nil {
			return r.blame(s, err)
		}
		order := func(dst []Label, first, qubit int) { whole(dst, before+first, qubit) }
		if s.table.labels == nil {
			d.labels = order
		} else {
			d.labels = overlaid(order, d.labels)
		}
	}
	return nil
}

// stacked makes one variable of each state's parts, where they are many and each is one record, as a scope saves them.
// Batches of integrated shots have the same shapes, but no pattern along them.
func (in *input) stacked(members family) family {
	const fewest = 16
	if len(members) < fewest || len(in.Axes.roles) == len(members[0].Axes) || in.RecordLength > 0 || in.Sequence.given() && !in.Sequence.isShort() {
		return members
	}
	var groups []family
	for _, v := range members {
		isRecord := slices.Max(append(v.Shape(), 0)) > shortAxis && v.Size() <= 2*slices.Max(v.Shape())
		if !v.IsPart || !isRecord || v.Problem != nil {
			return members
		}
		i := slices.IndexFunc(groups, func(g family) bool { return g[0].State == v.State && compareReadouts(g[0], v) == 0 })
		if i < 0 {
			i = len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], v)
	}
	var stacks family
	patterned := false
	for _, parts := range groups {
		v := catalog.Stacked(parts)
		if v == nil || len(parts) < fewest/2 {
			return members
		}
		s := &signal{Variable: v, in: in}
		along := 1 + slices.Index(parts[0].Shape(), slices.Max(parts[0].Shape()))
		for p := range s.patches(0, along) {
			patterned = patterned || p.Trend(s.cycleLength()).Significant()
		}
		v.Assume("Each of the %d parts from %s on is one shot.", len(parts), in.selectorOf(parts[0]))
		stacks = append(stacks, v)
	}
	if !patterned {
		return members
	}
	return stacks
}
