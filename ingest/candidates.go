package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

// mostQubits is the longest axis that is likely to run over qubits.
const mostQubits = 32

// doubt refuses axes that could be read in several ways.
func (s *signal) doubt() error {
	var guesses []Selection
	if s.HasState && slices.ContainsFunc(s.open(), func(i int) bool { return i > 0 && s.Axes[i].Length == 2 }) {
		guesses = []Selection{{Sequence: Repeating(Herald, Ground)}}
	}
	return guessing(fmt.Errorf("nothing says what the axes of %s are: give each a role (shot, time, iq, state, qubit or sweep)", s.Variable),
		slices.Concat(s.statesWithChannels(), s.likelyAxes(), guesses)...)
}

// likelyAxes gives the open axes every set of roles that is not far-fetched, the most usual first.
func (s *signal) likelyAxes() []Selection {
	const mostOpen, mostKept, farFetched = 5, 8, 4
	type assignment struct {
		roles []names.Role
		cost  float64
	}
	open := s.open()
	all := []assignment{{roles: s.currentRoles()}}
	for _, i := range open[max(0, len(open)-mostOpen):] {
		var longer []assignment
		for _, a := range all {
			for _, role := range []names.Role{names.State, names.IQ, names.Time, names.Sweep, names.Qubit, names.Shot} {
				taken := !role.Repeats() && slices.Contains(a.roles, role)
				if cost, possible := s.costOfRole(i, role); possible && !taken {
					roles := slices.Clone(a.roles)
					roles[i] = role
					longer = append(longer, assignment{roles, a.cost + cost})
				}
			}
		}
		all = longer
	}
	for i := range all {
		all[i].cost += s.costOfRoles(all[i].roles, farFetched)
	}
	slices.SortStableFunc(all, func(a, b assignment) int { return cmp.Compare(a.cost, b.cost) })
	var guesses []Selection
	for _, a := range all[:min(len(all), mostKept)] {
		if a.cost < all[0].cost+farFetched {
			guesses = append(guesses, Selection{Axes: s.axesOf(a.roles)})
		}
	}
	return guesses
}

// costOfRole says how unusual a role is for an axis of that length and place: 0 is the rule, and 3 is rare.
func (s *signal) costOfRole(i int, role names.Role) (cost float64, possible bool) {
	length := s.Axes[i].Length
	longest := length == slices.Max(s.Shape())
	last := !slices.ContainsFunc(s.Axes[i+1:], func(a catalog.Axis) bool { return a.Length > 2 })
	switch role {
	case names.State:
		return float64(length-2) / 4, !s.HasState && (length <= len(names.States) && !s.statesKnown() || length == s.in.Sequence.period())
	case names.IQ:
		return 0, length == 2 && len(s.Channels) == 1
	case names.Time:
		if !last {
			cost += 2
		}
		if !s.hasTimeBase() && (longest || length <= shortRecord) {
			cost += 2
		}
		return cost, length > 2
	case names.Qubit:
		if length <= shortAxis {
			return 1, true
		}
		return 1.75, length <= mostQubits && !longest
	case names.Sweep:
		if s.vectorFor(length, names.Sweep) != nil {
			return 0, true
		}
		return 1.5, length <= longestSweep && !longest
	}
	if longest || length > mostQubits {
		return 0, true
	}
	return 2, true
}

// costOfRoles adds what is unusual about the roles together.
func (s *signal) costOfRoles(roles []names.Role, farFetched float64) (cost float64) {
	has := func(role names.Role) bool { return slices.Contains(roles, role) }
	shotAxes := 0
	for i, role := range roles {
		if role == names.Shot && s.Axes[i].Length > 1 {
			shotAxes++
		}
		// Real numbers with an axis of two, and no I and Q, would be one channel of two qubits or points.
		if len(s.Channels) == 1 && !has(names.IQ) && s.Axes[i].Length == 2 && role != names.State {
			cost += farFetched
		}
	}
	if shotAxes == 0 {
		cost += 2 * farFetched
	}
	if shotAxes > 1 && !has(names.Time) && s.hasTimeBase() {
		cost++
	}
	if !s.statesKnown() && !has(names.State) && !s.in.Unlabelled {
		cost += farFetched / 2
	}
	return cost
}

// statesWithChannels reads an axis of four or six as I and Q of each state, such as the rows Ig, Qg, Ie, Qe.
func (s *signal) statesWithChannels() []Selection {
	i := slices.IndexFunc(s.Axes, func(a catalog.Axis) bool { return a.Role == names.NoRole && (a.Length == 4 || a.Length == 6) })
	if i < 0 || slices.Contains(s.Shape(), 2) || s.statesKnown() || len(s.Channels) != 1 || s.find(names.IQ) >= 0 || len(s.Axes) != len(s.whole.Axes) {
		return nil
	}
	states := s.Axes[i].Length / 2
	row := func(k int) string { return s.indexed(i, strconv.Itoa(k)) }
	var byState, byChannel Selection
	for state := range states {
		*byState.ofState(Label(state)) = row(2*state) + "," + row(2*state+1)
		*byChannel.ofState(Label(state)) = row(state) + "," + row(states+state)
	}
	return []Selection{byState, byChannel}
}

// indexed is the selector of the signal with one of its axes indexed.
func (s *signal) indexed(axis int, index string) string {
	if s.Reversed {
		axis = len(s.Axes) - 1 - axis
	}
	return s.in.selectorOf(s.Variable) + "[" + strings.Repeat(":,", axis) + index + "]"
}

// namelessColumns reads a bare table as shots with a first or last column of states.
func (s *signal) namelessColumns() (Selection, bool) {
	table := s.whole
	if len(table.Axes) != 2 || len(s.Axes) != 2 || len(table.Channels) != 1 || s.statesKnown() || s.Axes[1].Length < 2 || len(s.open()) != 2 {
		return Selection{}, false
	}
	holdsStates := func(column int) bool {
		v := table.At(1, column)
		return v.HoldsLabels() && v.Varies()
	}
	from := s.firstColumn
	to := from + s.Axes[1].Length
	labels := to - 1
	switch first, last := holdsStates(from), holdsStates(to-1); {
	case first == last || table.Axes[0].Length < table.Axes[1].Length:
		return Selection{}, false
	case first:
		labels = from
		from++
	default:
		to--
	}
	column := func(k int) string { return s.indexed(1, strconv.Itoa(k)) }
	guess := Selection{Traces: s.indexed(1, fmt.Sprint(from, ":", to)), Labels: column(labels)}
	switch to - from {
	case 1:
		guess.Traces = column(from)
	case 2:
		guess.Traces = column(from) + "," + column(from+1)
	}
	return guess, true
}

// dropCounters leaves out a matrix's first or last columns while they only count or date its rows.
func (s *signal) dropCounters() error {
	const rows = 24 // noise falls in order by chance once in 10²³ times
	if len(s.Axes) != 2 || len(s.Channels) != 1 || s.Axes[0].Length < rows || s.Axes[1].Coordinate != nil || s.Axes[1].Name != "" {
		return nil
	}
	counts := func(column int) bool {
		down := s.Axes[0]
		down.Length = rows
		values, _ := (&signal{Variable: s.At(1, column), in: s.in}).corner(down, catalog.Axis{Axis: catalog.NoTime})
		return probe.Counts(values)
	}
	const mostCounters = 2
	from, to := 0, s.Axes[1].Length
	for from < min(to, mostCounters+1) && counts(from) {
		from++
	}
	if from == to || from > mostCounters {
		return nil // the shots themselves are smooth
	}
	if to-from > 1 && to <= shortRecord && counts(to-1) {
		to--
	}
	if to-from < s.Axes[1].Length {
		s.Assume("Only the columns %d to %d of %s are shots: the others count or date its rows.", from, to-1, s.Variable)
		s.Channels[0] = s.Channels[0].Moved(s.Axes[1].Axis, from)
		s.Axes[1].Length = to - from
		s.firstColumn = from
	}
	return nil
}
