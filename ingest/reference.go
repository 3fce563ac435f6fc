package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/shots"
)

// Reference says where a phase reference lies: it is one of the constants, or the selector of a record for each shot,
// saved like the shots and in as many parts. Readers give the shots as they are stored; calibrate and classify turn them.
type Reference string

// The references that are no selectors.
const (
	DetectReference     Reference = ""
	NoReference         Reference = "none"
	ReferenceOnChannel0 Reference = "0"
	ReferenceOnChannel1 Reference = "1"
)

var referenceWords = names.VocabularyOf("ref reference")

func (r Reference) check() error {
	if _, err := strconv.Atoi(string(r)); err == nil && r.choice() == shots.ReferenceApart {
		return fmt.Errorf("Selection.Reference %s is no channel: the channels are 0 and 1, and a dataset of that name is /%[1]s", r)
	}
	return nil
}

func (r Reference) choice() shots.ReferenceChoice {
	switch r {
	case DetectReference:
		return shots.DetectReference
	case NoReference:
		return shots.NoReference
	case ReferenceOnChannel0:
		return shots.ReferenceOnChannel0
	case ReferenceOnChannel1:
		return shots.ReferenceOnChannel1
	}
	return shots.ReferenceApart
}

// withoutReference leaves out of the candidates for shots what the selection names as their reference.
// Of a pair that was taken for I and Q, the other half stays.
func (in *input) withoutReference(candidates []*catalog.Variable) []*catalog.Variable {
	if in.Reference.choice() != shots.ReferenceApart {
		return candidates
	}
	targets, _ := in.resolve(string(in.Reference)) // attachReference reports a selector that is wrong.
	isReference := func(v *catalog.Variable) bool {
		return slices.ContainsFunc(targets, func(t target) bool { return slices.ContainsFunc(t.variables, v.SharesData) })
	}
	var others []*catalog.Variable
	for _, v := range candidates {
		if isReference(v) {
			others = append(others, slices.DeleteFunc(slices.Clone(v.Halves), isReference)...)
		} else {
			others = append(others, v)
		}
	}
	if !slices.ContainsFunc(others, func(v *catalog.Variable) bool { return !v.Auxiliary && !v.HoldsLabels() }) {
		return candidates // attachReference then says that the reference is the shots themselves.
	}
	return others
}

// attachReference gives the signals the records of a phase reference that the selection names.
func (in *input) attachReference(r *reading) error {
	if in.Reference.choice() != shots.ReferenceApart {
		return nil
	}
	references, err := in.companions(string(in.Reference), r.signals)
	if err != nil {
		return fmt.Errorf("Selection.Reference: %w", err)
	}
	for i, s := range r.signals {
		if err := s.refusesReference(); err != nil {
			return err
		}
		s.reference = references[i]
	}
	return nil
}

func (s *signal) refusesReference() error {
	switch {
	case s.heralds != nil:
		return errors.New("heralds that lie apart have no records in Selection.Reference: drop one or the other")
	case len(s.Channels) == 1 && s.samples() == 1:
		return errors.New("integrated shots of one channel have no phase for Selection.Reference to correct")
	}
	return nil
}

// findReferences offers the variables that are named like a reference. Whether they hold one is for the calibration to see.
func (r *reading) findReferences(candidates []*catalog.Variable) {
	in := r.in()
	refuses := func(s *signal) bool { return s.refusesReference() != nil }
	if in.Reference != DetectReference || in.Herald+in.HeraldGround != "" || slices.ContainsFunc(r.signals, refuses) {
		return
	}
	for i, v := range r.namedCompanions(candidates, referenceWords) {
		r.signals[i].reference = v
	}
}

// takeReferences gives the streams their references, if all have one.
func (r *Readout) takeReferences(drafts []draft) error {
	var records []draft
	for _, d := range drafts {
		if d.reference == nil {
			return nil
		}
		records = append(records, *d.reference)
	}
	var alike Readout
	if err := alike.harmonise(records); err != nil {
		return err
	}
	var variables []*catalog.Variable
	for i, d := range drafts {
		d.Stream.reference = records[i].Stream
		if !slices.Contains(variables, d.signal.reference) {
			variables = append(variables, d.signal.reference)
		}
	}
	r.reference.Name = variables[0].Path
	if len(variables) > 1 {
		r.reference.Name += fmt.Sprintf(" (and %d more)", len(variables)-1)
	}
	r.reference.Format = alike.Format
	r.reference.Units = alike.Units
	return nil
}
