package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

const (
	mostTrials      = 48 // readings that are tried for one doubt
	mostQuestions   = 3  // that one suggestion answers
	mostSuggestions = 8
	mostInMessage   = 4
)

// A trial is a selection that opens the file, with what its shots show.
type trial struct {
	Selection
	guess                    bool
	contrast                 probe.Contrast
	integrated, surelyTraces bool
	mixed                    bool // what it takes for one state holds several
	tooFew                   bool // it leaves hardly any shots
	// oddities counts the ways in which the shots are unlike a qubit's, or unlike what the selection says of them.
	oddities int
}

// answered turns a question into a Doubt, whose suggestions are the answers that stand a trial. Other errors pass through.
func (in *input) answered(err error) error {
	q, ok := errors.AsType[*question](err)
	if !ok {
		return err
	}
	left := mostTrials
	trials := ranked(in.try(q, mostQuestions, &left))
	d := &Doubt{cause: err}
	var texts []string
	for _, t := range trials[:min(len(trials), mostSuggestions)] {
		change := t.changeFrom(in.Selection)
		d.Suggestions = append(d.Suggestions, t.Selection)
		d.Choices = append(d.Choices, change.Flags())
		texts = append(texts, change.text()+t.replacing(in.Selection))
	}
	switch {
	case len(texts) == 1:
		d.cause = fmt.Errorf("%w; the file opens with %s", err, texts[0])
	case len(texts) > 1:
		d.cause = fmt.Errorf("%w; the file opens with %s", err, strings.Join(texts[:min(len(texts), mostInMessage)], " or "))
	}
	return d
}

// try reads the file with each answer. If none is enough, it answers in turn the questions that they lead to.
func (in *input) try(q *question, depth int, left *int) []trial {
	var trials []trial
	var further []func() []trial
	for _, answer := range q.answers {
		next := *in
		next.Selection = in.with(answer)
		if len(next.changeFrom(in.Selection).Flags()) == 0 || next.Validate() != nil {
			continue
		}
		if *left--; *left < 0 {
			break
		}
		r, err := next.find()
		if err == nil {
			trials = append(trials, r.trial(q.guesses)...)
		} else if deeper, ok := errors.AsType[*question](err); ok && depth > 1 {
			further = append(further, func() []trial { return next.try(deeper, depth-1, left) })
		}
	}
	for _, tryDeeper := range further {
		// Choices are all worth offering, and guesses only until one holds.
		if !q.guesses || !slices.ContainsFunc(trials, func(t trial) bool { return t.contrast.Significant() }) {
			trials = append(trials, tryDeeper()...)
		}
	}
	return trials
}

// trial judges a reading by its shots. It is empty if they cannot be read so, or refute it.
func (r *reading) trial(guess bool) []trial {
	samples := r.samples()
	if samples == nil {
		return nil
	}
	s := r.signals[0]
	best := slices.MaxFunc(samples, func(a, b sample) int { return cmp.Compare(a.contrast().Sigmas, b.contrast().Sigmas) })
	if s.sequence.isShort() && !best.contrast().Significant() {
		best = best.start() // the order may slip later
	}
	t := trial{Selection: s.in.Selection, guess: guess, contrast: best.contrast()}
	t.integrated = s.samples() == 1
	t.tooFew = s.count(names.Shot) <= 2*shortAxis
	if !guess || t.contrast.Shots == 0 {
		return []trial{t}
	}
	// Columns that are taken for the states may be the channels of the same shots.
	sameShots := !s.sequence.given() && s.table.from == nil && probe.Dependent(best.ground, best.excited)
	record := probe.RecordOf(best.ground, best.excited, best.channels)
	noRecord := !t.integrated && s.isNoRecord(record, best)
	t.surelyTraces = !t.integrated && record.Persistent && t.contrast.Significant()
	oneReadout := len(samples) > 1 && samples[0].resembles(samples[1])
	t.mixed = t.contrast.Significant() && (best.ground.HoldsSeveralStates() || best.excited.HoldsSeveralStates())
	for _, odd := range []bool{sameShots, noRecord, oneReadout, t.mixed, t.contrast.Flawless(), t.contrast.Reversed()} {
		if odd {
			t.oddities++
		}
	}
	if oneChannel := s.samples() == 1 && len(s.Channels) == 1; oneChannel && s.find(names.State) >= 0 && (sameShots || t.contrast.Flawless()) {
		return nil
	}
	return []trial{t}
}

// ranked drops the guesses that show no contrast, where another does or they guess at the order, and those that
// take traces for integrated shots or several states for one. The least odd come first.
func ranked(trials []trial) []trial {
	const muchWeaker = 0.5
	strongestOrder := map[int]float64{} // by the length of a record
	var anyContrast, anyTraces, anyPure bool
	for _, t := range trials {
		anyContrast = anyContrast || t.contrast.Significant()
		anyPure = anyPure || t.contrast.Significant() && !t.mixed
		anyTraces = anyTraces || t.surelyTraces && t.oddities == 0
		if t.Sequence.given() && t.contrast.Significant() {
			strongestOrder[t.RecordLength] = max(strongestOrder[t.RecordLength], t.contrast.Separation)
		}
	}
	trials = slices.DeleteFunc(trials, func(t trial) bool {
		if !t.guess || t.contrast.Shots == 0 {
			return t.guess && t.tooFew && anyContrast
		}
		if t.integrated && anyTraces || t.mixed && anyPure {
			return true
		}
		if t.Sequence.states() > 1 {
			return !t.contrast.Significant() || len(t.Axes.roles) == 0 && t.contrast.Separation < muchWeaker*strongestOrder[t.RecordLength]
		}
		return anyContrast && !t.contrast.Significant()
	})
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.oddities, b.oddities) })
	return trials
}
