package ingest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/text"
	"qreplay/internal/units"
)

// A field is one of a Selection's, as messages and command lines spell it.
type field struct {
	name, flag string
	// value is empty if the field is not set.
	value func(Selection) string
	copy  func(to *Selection, from Selection)
}

func selectorField(name, flag string, of func(*Selection) *string) field {
	return field{name, flag, func(s Selection) string { return *of(&s) }, func(to *Selection, from Selection) { *of(to) = *of(&from) }}
}

// selectorFields hold selectors. Those of the shots themselves come first.
var selectorFields = []field{
	selectorField("Ground", "--ground", func(s *Selection) *string { return &s.Ground }),
	selectorField("Excited", "--excited", func(s *Selection) *string { return &s.Excited }),
	selectorField("Second", "--second", func(s *Selection) *string { return &s.Second }),
	selectorField("Traces", "--traces", func(s *Selection) *string { return &s.Traces }),
	selectorField("Labels", "--labels", func(s *Selection) *string { return &s.Labels }),
	selectorField("Herald", "--herald", func(s *Selection) *string { return &s.Herald }),
	selectorField("HeraldGround", "--herald-ground", func(s *Selection) *string { return &s.HeraldGround }),
	selectorField("HeraldExcited", "--herald-excited", func(s *Selection) *string { return &s.HeraldExcited }),
	selectorField("Reference", "--reference", func(s *Selection) *string { return (*string)(&s.Reference) }),
}

var shotFields = selectorFields[:4]

var fields = slices.Concat(selectorFields, []field{
	{"Sequence", "--sequence", func(s Selection) string { return s.Sequence.String() }, func(to *Selection, from Selection) { to.Sequence = from.Sequence }},
	{"RecordLength", "--record-length", recordLengthText, func(to *Selection, from Selection) { to.RecordLength = from.RecordLength }},
	{"Axes", "--axes", func(s Selection) string { return s.Axes.String() }, func(to *Selection, from Selection) { to.Axes = from.Axes }},
	{"Dt", "--dt", dtText, func(to *Selection, from Selection) { to.Dt = from.Dt }},
})

func recordLengthText(s Selection) string {
	if s.RecordLength == 0 {
		return ""
	}
	return strconv.Itoa(s.RecordLength)
}

func dtText(s Selection) string {
	if s.Dt == 0 {
		return ""
	}
	return units.FormatDuration(s.Dt)
}

// Flags is the words of a command line that make the selection.
func (s Selection) Flags() []string {
	var words []string
	for _, f := range fields {
		for _, part := range partsOf(f.value(s)) {
			words = append(words, f.flag, part)
		}
	}
	if s.FollowExternal {
		words = append(words, "--follow-external")
	}
	return words
}

// text spells the fields that are set, for a message.
func (s Selection) text() string {
	var words []string
	for _, f := range fields {
		for _, part := range partsOf(f.value(s)) {
			words = append(words, "Selection."+f.name, text.ShellCommand([]string{part}))
		}
	}
	return strings.Join(words, " ")
}

// with sets the fields that a change sets. New shots replace the old, and new labels replace an order of states.
func (s Selection) with(change Selection) Selection {
	if change.byState() || change.Traces != "" {
		for _, f := range shotFields {
			f.copy(&s, change)
		}
	}
	if (change.byState() || change.Labels != "") && s.Sequence.states() > 1 {
		s.Sequence = Sequence{}
	}
	for _, f := range fields {
		if f.value(change) != "" {
			f.copy(&s, change)
		}
	}
	return s
}

// changeFrom keeps the fields that differ from another selection's.
func (s Selection) changeFrom(old Selection) Selection {
	var change Selection
	for _, f := range fields {
		if f.value(s) != f.value(old) {
			f.copy(&change, s)
		}
	}
	return change
}

// replacing says which of another selection's fields this one does away with, if any.
func (s Selection) replacing(old Selection) string {
	var dropped []string
	for _, f := range fields {
		if f.value(old) != "" && f.value(s) != f.value(old) {
			dropped = append(dropped, "Selection."+f.name)
		}
	}
	if dropped == nil {
		return ""
	}
	return " (in place of the given " + strings.Join(dropped, " and ") + ")"
}

// stated is a selection that makes a reading's choices, as far as all its variables share them.
func (in *input) stated(r *reading) Selection {
	const mostNamed = 6
	s := Selection{FollowExternal: in.FollowExternal, Herald: in.Herald, HeraldGround: in.HeraldGround, HeraldExcited: in.HeraldExcited, Reference: in.Reference}
	shots, nameable := in.selectors(r.members)
	if !nameable || len(r.members) > mostNamed || r.heraldsFound || r.members[0].HasState != r.signals[0].HasState {
		shots = in.Selection
	}
	for _, f := range shotFields {
		f.copy(&s, shots)
	}
	first := r.signals[0].stated()
	for _, f := range fields {
		differs := func(other *signal) bool { return f.value(other.stated()) != f.value(first) }
		if f.value(first) != "" && !slices.ContainsFunc(r.signals, differs) {
			f.copy(&s, first)
		}
	}
	s.Labels = cmp.Or(in.Labels, s.Labels)
	return s
}

func (s *signal) stated() Selection {
	own := Selection{Labels: s.labelsSelector, Sequence: s.sequence, Axes: s.axesOf(s.roles), Dt: s.Dt}
	if s.cutIntoRecords {
		own.RecordLength = s.samples()
	}
	return own
}
