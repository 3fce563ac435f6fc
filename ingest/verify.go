package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

// verifyTime tests against the shots an axis that was taken for time by its length and place.
func (r *reading) verifyTime() error {
	s := r.signals[0]
	guessed := s.timeGuessed && s.roles != nil
	// Long records with a time base are traces, whatever else is in doubt.
	testsTime := guessed && s.in.Dt == 0 && (s.samples() <= shortRecord || !s.hasTimeBase())
	testsChannels := guessed && len(s.Channels) == 1 && s.samples()%2 == 0 && s.samples() > shortRecord
	testsOrder := guessed && s.hasFewRowsOfLongRecords()
	if !testsTime && !testsChannels && !testsOrder {
		return nil
	}
	for _, sample := range r.samples() {
		if sample.contrast().Shots == 0 {
			continue
		}
		record := probe.RecordOf(sample.ground, sample.excited, sample.channels)
		if testsOrder && record.Flat && probe.ContrastVariesSmoothly(sample.ground, sample.excited, sample.channels) {
			return r.blame(s, s.orderInDoubt())
		}
		if testsTime && s.isNoRecord(record, sample) {
			return r.blame(s, s.timeInDoubt())
		}
		if testsTime && s.samples() <= shortRecord && !record.Persistent {
			s.Assume("The axis of length %d in %s is time, although a shot's values along it are independent. If it counts sweep points or repeats, pass Selection.Axes.",
				s.samples(), s.Path)
		}
		if testsChannels && (record.Alternates() || record.Restarts()) {
			return r.blame(s, s.channelsInDoubt(record.Alternates()))
		}
	}
	return nil
}

const (
	shortRecord  = 16  // samples, as few as a sweep commonly has points
	longestSweep = 256 // points
)

// numbersLines reports two sets of shots that look less like two states of a qubit than like two qubits.
func (s sample) numbersLines() bool {
	return s.contrast().Flawless() || s.ground.HoldsSeveralStates() && s.excited.HoldsSeveralStates() || s.ground.IsTwoClouds() && s.excited.IsTwoClouds()
}

// verifyDigits tests against the shots the states that were read from bare digits, as in I0 and I1.
func (r *reading) verifyDigits() error {
	in, s := r.in(), r.signals[0]
	if !s.Numbered || !s.HasState || s.StateGiven || !slices.ContainsFunc(r.samples(), sample.numbersLines) {
		return nil
	}
	if in.Unlabelled {
		for _, s := range r.signals {
			s.forgetDigit()
		}
		return nil
	}
	cause := fmt.Errorf("the digits in the names of %s may number qubits and not prepared states, since the shots are unlike those of two states: "+
		"give the order of the preparations with Selection.Sequence, or name the states", catalog.Listed(r.members, "and"))
	return guessing(cause, append(usualOrders(), in.choosing(r.members))...)
}

// forgetDigit takes the digit in the signal's name for a qubit's, and its shots for unlabelled.
func (s *signal) forgetDigit() {
	s.Qubit = cmp.Or(s.Qubit, fmt.Sprint("q", int(s.State)))
	s.Notes = slices.DeleteFunc(s.Notes, func(note string) bool { return strings.HasSuffix(note, " state.") })
	s.Assume("The digit in the name of %s is a qubit's, since the shots are unlike those of one state.", s.Path)
	s.HasState = false
	s.table = labelTable{}
}

// isNoRecord reports samples that are independent where those of a trace would not be.
func (s *signal) isNoRecord(record probe.Record, sample sample) bool {
	const (
		enoughShots = 200 // for a few of them to have jumped, or to have started in the wrong state
		readable    = 1.5 // the separation at which one sample is a readout of its own
		bestOfSweep = 2   // the separation that a sweep's best point passes, and a sample of a short trace seldom does
	)
	many := min(len(sample.ground), len(sample.excited)) >= enoughShots
	short, strong := s.samples() <= shortRecord, record.Separation > readable
	switch {
	case record.Persistent:
		return false
	case s.hasTimeBase():
		return short && strong && record.FailsBySample && (!record.Flat || sample.channels == 2) // counts in time bins are flat
	case record.Flat:
		return strong
	case short:
		return many && record.Separation > bestOfSweep
	}
	return many && strong && s.samples() <= longestSweep
}

// hasFewRowsOfLongRecords reports a matrix that was read as shots first by custom alone, although it is wider than it is tall.
func (s *signal) hasFewRowsOfLongRecords() bool {
	if s.undecided == nil || s.Axes[s.undecided[0]].Role != names.Shot {
		return false
	}
	rows := s.Axes[s.undecided[0]].Length
	_, counted := s.orderFromCounts(rows, s.samples())
	return rows < s.samples() && !counted
}

func (s *signal) orderInDoubt() error {
	timeFirst := slices.Clone(s.roles)
	timeFirst[s.undecided[0]] = names.Time
	timeFirst[s.undecided[1]] = names.Shot
	sweepFirst := slices.Clone(timeFirst)
	sweepFirst[s.undecided[0]] = names.Sweep
	return offering(fmt.Errorf("the rows of %s may not be shots, since the states' contrast changes smoothly from row to row and not along a row: give each axis its role", s.described()),
		Selection{Axes: s.axesOf(timeFirst)}, Selection{Axes: s.axesOf(sweepFirst)}, Selection{Axes: s.axesOf(s.roles)})
}

func (s *signal) timeInDoubt() error {
	i := s.find(names.Time)
	var choices []Selection
	for _, role := range []names.Role{names.Sweep, names.Qubit, names.Shot, names.Time} {
		axes := slices.Clone(s.roles)
		axes[i] = role
		if (role != names.Qubit || s.find(names.Qubit) < 0 && s.samples() <= mostQubits) && (role != names.Sweep || s.samples() <= longestSweep) {
			choices = append(choices, Selection{Axes: s.axesOf(axes)})
		}
	}
	return guessing(fmt.Errorf("the axis of length %d in %s may not be time, since a shot's values along it are independent: give each axis its role",
		s.samples(), s.described()), choices...)
}

func (s *signal) channelsInDoubt(alternating bool) error {
	two := Selection{RecordLength: s.samples() / 2, Axes: AxesOf(ShotAxis, IQAxis, TimeAxis)}
	seen := "start again at their middle, as if all of Q followed all of I"
	if alternating {
		two.Axes = AxesOf(ShotAxis, TimeAxis, IQAxis)
		seen = "zigzag from value to value, as if I and Q took turns"
	}
	return offering(fmt.Errorf("the records of %s %s: say whether they hold two channels or one", s.described(), seen), two, Selection{Axes: s.axesOf(s.roles)})
}

// verifyOneChannel doubts integrated shots of one channel if each state's fall into two sets, as I and Q in one list do.
func (r *reading) verifyOneChannel() error {
	s := r.signals[0]
	if !s.guessed || !s.HasState || len(s.Channels) != 1 || len(s.Axes) != 1 || s.sequence.given() || s.Size()%2 != 0 || len(r.members) != 2 || s.Reversed {
		return nil
	}
	samples := r.samples()
	if len(samples) != 1 || !samples[0].ground.HoldsSeveralStates() || !samples[0].excited.HoldsSeveralStates() {
		return nil
	}
	two := Selection{RecordLength: 1, Axes: AxesOf(ShotAxis, IQAxis, TimeAxis)}
	if ground := samples[0].ground; !probe.Compare(ground.Every(2, 0), ground.Every(2, 1)).Significant() {
		two = Selection{}
		for _, s := range r.signals {
			half := s.Size() / 2
			*two.ofState(s.State) = s.indexed(0, fmt.Sprint(":", half)) + "," + s.indexed(0, fmt.Sprint(half, ":"))
		}
	}
	return offering(fmt.Errorf("the values of each state fall into two sets in %s, as if they were I and Q: say whether they are two channels or one", s.described()),
		two, Selection{Axes: s.axesOf(s.roles)})
}
