package replay

import (
	"bytes"
	"slices"

	"qreplay/internal/shots"
)

// Group is the shots of a block that have one label and passed the screen. It may be empty.
type Group struct {
	Label shots.Label
	Rows  []int // within the block, rising
}

// CountOutcomes adds the group's shots to the count of their outcome.
func (g Group) CountOutcomes(counts []int, outcomes []uint8) {
	// A count in a register is faster than one in memory, so each outcome but the first gets a pass of its own.
	counts[0] += len(g.Rows)
	for outcome := 1; outcome < len(counts); outcome++ {
		count := 0
		for _, i := range g.Rows {
			count += oneIf(outcomes[i] == uint8(outcome))
		}
		counts[outcome] += count
		counts[0] -= count
	}
}

// oneIf compiles to no branch, which shots in a random order would defeat.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Holds reports whether any shot, dropped or not, has the label.
func (j *Judged) Holds(label shots.Label) bool {
	return slices.ContainsFunc(j.Groups, func(g Group) bool { return g.Label == label })
}

// group sets Groups and dropped from the labels and the statuses.
func (j *Judged) group() {
	j.Groups = j.Groups[:0]
	j.dropped = j.dropped[:0]
	j.rows = shots.Resize(j.rows, len(j.Labels)+1)
	free := j.rows
	status := j.Status[:len(j.Labels)]
	var seen [len(shots.Census{})]bool
	for first, left := 0, len(j.Labels); left > 0; first++ {
		label := j.Labels[first]
		if seen[label] {
			continue
		}
		seen[label] = true
		left -= bytes.Count(shots.Raw(j.Labels[first:]), []byte{byte(label)})
		count := 0
		for i, own := range j.Labels {
			free[count] = i
			count += oneIf(own == label) & oneIf(status[i] == Good)
		}
		j.Groups = append(j.Groups, Group{label, free[:count]})
		free = free[count:]
	}
	for i := 0; len(free) > 1 && i < len(status); i++ {
		if status[i] != Good {
			j.dropped = append(j.dropped, i)
		}
	}
}
