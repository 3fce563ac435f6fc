package ingest

import (
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// unreadable explains a failure by a link or an object that could not be read, if there is one that may hold shots.
func unreadable(f *catalog.File, err error) error {
	if len(f.Broken) == 0 {
		return err
	}
	i := slices.IndexFunc(f.Broken, func(o *store.Object) bool { _, _, found := names.StateIn(names.Words(o.Name)); return found })
	o := f.Broken[max(i, 0)]
	return fmt.Errorf("cannot read %s: %w; without it, %w", o.Path, o.Problem, err)
}

// checkComplete refuses an experiment that lacks a state or a qubit only because it cannot be read.
func checkComplete(f *catalog.File, member *catalog.Variable) error {
	for _, o := range f.Broken {
		lost := catalog.Variable{Title: o.Path}
		if lost.Identify(member.Numbered); lost.Stem == member.Stem && (lost.HasState && member.HasState || lost.Qubit != "" && member.Qubit != "") {
			return fmt.Errorf("cannot read %s: %w; to go on without it, name the other shots with Selection.Ground and Selection.Excited, or Selection.Traces", o.Path, o.Problem)
		}
	}
	return nil
}
