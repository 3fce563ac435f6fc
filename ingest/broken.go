package ingest

import (
	"fmt"
	"slices"

	"qreplay/ingest/internal/store"
)

// unreadable explains a failure by a link or an object that could not be read, if there is one that may hold shots.
func (f *source) unreadable(err error) error {
	if len(f.broken) == 0 {
		return err
	}
	i := slices.IndexFunc(f.broken, func(o *store.Object) bool { _, _, found := stateIn(wordsOf(o.Name)); return found })
	o := f.broken[max(i, 0)]
	return fmt.Errorf("cannot read %s: %w; without it, %w", o.Path, o.Problem, err)
}

// checkComplete refuses an experiment that lacks a state or a qubit only because it cannot be read.
func (f *source) checkComplete(member *variable) error {
	for _, o := range f.broken {
		lost := variable{title: o.Path}
		if lost.identify(member.numbered); lost.stem == member.stem && (lost.hasState && member.hasState || lost.qubit != "" && member.qubit != "") {
			return fmt.Errorf("cannot read %s: %w; to go on without it, name the other shots with --ground and --excited, or --traces", o.Path, o.Problem)
		}
	}
	return nil
}
