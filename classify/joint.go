package classify

import (
	"fmt"
	"maps"
	"slices"

	"qreplay/classify/internal/population"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// roomForOutcomes bounds the bytes of outcomes, one for each shot, that wait for those of the other qubits.
	roomForOutcomes = 64 << 20
	// mostJointCounts bounds the distinct outcomes of one sweep point, and mostJointStates the populations.
	mostJointCounts = 1 << 16
	mostJointStates = 1 << 10
	// mostRepeating is the number of qubits that each repeat the joint figures. Of more, only the first has them.
	mostRepeating = 4
)

// register is the qubits that were read in the same shots at one sweep point.
type register struct {
	lines   []*line
	qubits  int
	members []member // those that have been classified so far
	// tooLong says that there are too many shots to keep their outcomes.
	tooLong bool
}

type member struct {
	result     *summary.Result
	states     int
	outcomes   []uint8
	correction *population.Correction
}

// joinLines gives each line its register: the lines at the same sweep point whose datasets have the same lengths.
func joinLines(lines []*line) {
	byPoint := map[int][]*register{}
	held := 0 // bytes of outcomes, as the lines are classified in this order
	for _, l := range lines {
		point := l.series[0].Point
		i := slices.IndexFunc(byPoint[point], func(r *register) bool { return sameShots(r.lines[0].readout, l.readout) })
		if i < 0 {
			i = len(byPoint[point])
			byPoint[point] = append(byPoint[point], &register{})
		}
		l.register = byPoint[point][i]
		l.register.lines = append(l.register.lines, l)
		l.register.qubits += len(l.names)
	}
	for _, l := range lines {
		r := l.register
		size := r.qubits * int(l.source.Bytes()/int64(l.source.Format.Bytes()))
		if l == r.lines[0] {
			r.tooLong = held+size > roomForOutcomes
		}
		if r.keepsRows() && l == r.lines[0] {
			held += size
		}
		if r.keepsRows() && l == r.lines[len(r.lines)-1] {
			held -= size
		}
	}
}

func sameShots(a, b *shots.Readout) bool {
	return maps.Equal(a.Sweep, b.Sweep) && slices.EqualFunc(a.Streams, b.Streams, func(a, b shots.Stream) bool { return a.Shots == b.Shots })
}

func (r *register) keepsRows() bool { return r.qubits > 1 && !r.tooLong }

// add takes a qubit that has been classified. The last one completes the results of all.
func (r *register) add(m member) {
	if r.qubits == 1 {
		return
	}
	r.members = append(r.members, m)
	if len(r.members) < r.qubits {
		return
	}
	defer func() { r.members = nil }()
	counts := r.count()
	if counts == nil {
		assume(r.members[0].result, "There are too many shots or distinct outcomes for joint_counts: count them from each qubit's outcomes.")
		return
	}
	populations := r.populations(counts)
	var names []string
	for _, m := range r.members {
		names = append(names, m.result.Qubit)
	}
	holders := r.members
	if r.qubits > mostRepeating {
		holders = holders[:1]
	}
	for _, m := range holders {
		m.result.JointQubits = names
		m.result.JointCounts = counts
		m.result.JointPopulation = populations
		if len(r.lines) > 1 {
			assume(m.result, "The qubits' datasets have the same lengths, so joint_counts takes the same row of each as one shot.")
		}
	}
}

// count takes the shots that every qubit selected. It is nil past the limits.
func (r *register) count() map[string]int {
	if r.tooLong {
		return nil
	}
	// A map of pointers needs no new string for an outcome that has been seen.
	seen := map[string]*int{}
	digits := make([]byte, len(r.members))
rows:
	for row := range r.members[0].outcomes {
		for q, m := range r.members {
			if m.outcomes[row] == Dropped {
				continue rows
			}
			digits[q] = '0' + m.outcomes[row]
		}
		if count := seen[string(digits)]; count != nil {
			*count++
		} else if seen[string(digits)] = new(1); len(seen) > mostJointCounts {
			return nil
		}
	}
	counts := make(map[string]int, len(seen))
	for outcome, count := range seen {
		counts[outcome] = *count
	}
	return counts
}

// populations is nil where a qubit has no correction, or there are too many joint states.
func (r *register) populations(counts map[string]int) map[string]summary.Estimate {
	states := []string{""}
	var corrections []*population.Correction
	for _, m := range r.members {
		if m.correction == nil || len(states)*m.states > mostJointStates {
			return nil
		}
		corrections = append(corrections, m.correction)
		var longer []string
		for _, earlier := range states {
			for state := range m.states {
				longer = append(longer, fmt.Sprint(earlier, state))
			}
		}
		states = longer
	}
	outcomes := make([]int, len(states))
	for i, state := range states {
		outcomes[i] = counts[state]
	}
	populations := map[string]summary.Estimate{}
	for i, estimate := range population.Invert(outcomes, corrections...) {
		populations[states[i]] = estimate
	}
	return populations
}
