package ingest

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
)

// Axes gives the role of each axis of a dataset, in the order that h5py shows. The zero value gives none.
type Axes struct{ roles []names.Role }

// ParseAxes reads a list such as "state,sweep,shot,iq". The roles are shot, time, iq, state, qubit and sweep.
// Only shot and sweep may repeat.
func ParseAxes(text string) (Axes, error) {
	var a Axes
	for word := range strings.SplitSeq(text, ",") {
		r := names.Role(max(0, slices.Index(names.RoleNames, strings.ToLower(strings.TrimSpace(word)))))
		if r == names.NoRole {
			return Axes{}, fmt.Errorf("%q is not the role of an axis: list shot, time, iq, state, qubit or sweep, as in shot,time,iq", word)
		}
		if !r.Repeats() && slices.Contains(a.roles, r) {
			return Axes{}, fmt.Errorf("only one axis can be %s", r)
		}
		a.roles = append(a.roles, r)
	}
	return a, nil
}

func (a Axes) String() string {
	words := make([]string, len(a.roles))
	for i, r := range a.roles {
		words[i] = r.String()
	}
	return strings.Join(words, ",")
}
