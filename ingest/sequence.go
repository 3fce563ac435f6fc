package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Sequence is the repeating order of shots. The zero value gives no order.
type Sequence struct{ steps []step }

// A step is a run of shots with one label. With a count of 0 it takes an equal share of the whole stream.
type step struct {
	label Label
	count int
}

const (
	maxStepCount = 1 << 40
	maxSteps     = 1 << 16
	equalShare   = "..."
)

var letters = map[Label]string{Ground: "g", Excited: "e", Second: "f", Herald: "h", Skip: "x", Unlabelled: "u"}

var stepWords = map[string]Label{
	"g": Ground, "0": Ground, "ground": Ground,
	"e": Excited, "1": Excited, "excited": Excited,
	"f": Second, "2": Second, "second": Second,
	"h": Herald, "herald": Herald, "x": Skip, "skip": Skip,
	"u": Unlabelled, "unlabelled": Unlabelled,
}

// ParseSequence reads a list such as "g,e" or "h,g,h,e": g, e and f for the prepared states, h for a herald
// before the next shot, x for a shot to skip, and u for one with no label. "500g,500e" repeats each, and "g...,e..." splits the shots into equal parts.
func ParseSequence(text string) (Sequence, error) {
	var s Sequence
	for word := range strings.SplitSeq(text, ",") {
		next, ok := parseStep(strings.ToLower(strings.TrimSpace(word)))
		if !ok {
			return Sequence{}, fmt.Errorf("%q is not a step of a sequence: list g, e, f, h (herald), x (skip) or u (unlabelled), as in g,e or 500g,500e or g...,e... for halves", word)
		}
		s.steps = append(s.steps, next)
	}
	if err := s.check(); err != nil {
		return Sequence{}, err
	}
	return s, nil
}

func parseStep(word string) (step, bool) {
	word, shared := strings.CutSuffix(word, equalShare)
	name := strings.TrimLeft(word, "0123456789")
	s := step{count: 1}
	switch digits := word[:len(word)-len(name)]; {
	case name == "" && len(word) == 1: // 0, 1 and 2 are the states
		name = word
	case digits != "":
		var err error
		if s.count, err = strconv.Atoi(digits); err != nil || shared || s.count < 1 || s.count > maxStepCount {
			return s, false
		}
	}
	if shared {
		s.count = 0
	}
	var known bool
	s.label, known = stepWords[name]
	return s, known
}

func (s Sequence) check() error {
	if len(s.steps) > maxSteps {
		return fmt.Errorf("a sequence of %d steps is over the limit of %d: store the states in a dataset, and pass Selection.Labels", len(s.steps), maxSteps)
	}
	for i, this := range s.steps {
		if letters[this.label] == "" {
			return fmt.Errorf("the label %d cannot be a step of a sequence", this.label)
		}
		if (this.count == 0) != (s.steps[0].count == 0) {
			return errors.New("either every step of a sequence ends in ... or none does")
		}
		if next := s.steps[(i+1)%len(s.steps)].label; this.label == Herald && (this.count != 1 || next == Herald || next == Skip) {
			return errors.New("a herald must come just before a prepared shot, as in h,g,h,e: skip any other reading with x")
		}
	}
	return nil
}

func (s Sequence) String() string {
	words := make([]string, len(s.steps))
	for i, step := range s.steps {
		switch words[i] = letters[step.label]; {
		case step.count == 0:
			words[i] += equalShare
		case step.count > 1:
			words[i] = strconv.Itoa(step.count) + words[i]
		}
	}
	return strings.Join(words, ",")
}

// Repeating is the order in which these labels take turns, one shot each.
func Repeating(labels ...Label) Sequence {
	var s Sequence
	for _, label := range labels {
		s.steps = append(s.steps, step{label, 1})
	}
	return s
}

// InEqualParts is the order that splits the shots into one block for each label, such as first and second half.
func InEqualParts(labels ...Label) Sequence {
	s := Repeating(labels...)
	for i := range s.steps {
		s.steps[i].count = 0
	}
	return s
}

// isShort reports an order that repeats within a few shots.
func (s Sequence) isShort() bool { return s.period() > 0 && s.period() <= everyShortPeriod }

func (s Sequence) hasHeralds() bool {
	return slices.ContainsFunc(s.steps, func(step step) bool { return step.label == Herald })
}

func (s Sequence) given() bool { return len(s.steps) > 0 }

// states counts the different prepared states. With only one, as in "h,g", the sequence is a pattern that fits any state.
func (s Sequence) states() int {
	var seen [Second + 1]int
	for _, step := range s.steps {
		if step.label.Prepared() {
			seen[step.label] = 1
		}
	}
	return seen[Ground] + seen[Excited] + seen[Second]
}

// period is the number of shots in one round, or 0 for equal shares.
func (s Sequence) period() int {
	period := 0
	for _, step := range s.steps {
		period += step.count
	}
	return period
}

// over lays the sequence along a stream of the given length.
func (s Sequence) over(shots int) (labeller, error) {
	steps := slices.Clone(s.steps)
	if steps[0].count == 0 {
		if shots%len(steps) != 0 {
			return nil, fmt.Errorf("%d shots do not split into %d equal parts: give the counts, as in Selection.Sequence 500g,500e", shots, len(steps))
		}
		for i := range steps {
			steps[i].count = shots / len(steps)
		}
	}
	ends, period := make([]int, len(steps)), 0
	for i, step := range steps {
		period += step.count
		ends[i] = period
	}
	return func(dst []Label, first, _ int) {
		at := first % period
		i, _ := slices.BinarySearch(ends, at+1)
		for k := range dst {
			dst[k] = steps[i].label
			if at++; at == period {
				at = 0
				i = 0
			} else if at == ends[i] {
				i++
			}
		}
	}, nil
}
