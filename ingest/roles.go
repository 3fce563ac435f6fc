package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
)

// Role is what an axis runs over.
type Role uint8

// The roles of axes.
const (
	ShotAxis  = Role(names.Shot)
	TimeAxis  = Role(names.Time)
	IQAxis    = Role(names.IQ)
	StateAxis = Role(names.State)
	QubitAxis = Role(names.Qubit)
	SweepAxis = Role(names.Sweep)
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
		a.roles = append(a.roles, r)
	}
	if err := a.check(); err != nil {
		return Axes{}, err
	}
	return a, nil
}

// AxesOf gives the axes these roles, in order. Only ShotAxis and SweepAxis may repeat.
func AxesOf(roles ...Role) Axes {
	var a Axes
	for _, role := range roles {
		a.roles = append(a.roles, names.Role(role))
	}
	return a
}

func (a Axes) check() error {
	for i, r := range a.roles {
		if r == names.NoRole || int(r) >= len(names.RoleNames) {
			return fmt.Errorf("%d is not the role of an axis", r)
		}
		if !r.Repeats() && slices.Contains(a.roles[:i], r) {
			return fmt.Errorf("only one axis can be %s", r)
		}
	}
	return nil
}

// axesOf states roles, which are in the order of the signal's axes.
func (s *signal) axesOf(roles []names.Role) Axes {
	a := Axes{slices.Clone(roles)}
	if s.Reversed {
		slices.Reverse(a.roles)
	}
	return a
}

// currentRoles lists the roles of the signal's axes. One that has none counts as shots.
func (s *signal) currentRoles() []names.Role {
	var roles []names.Role
	for _, a := range s.Axes {
		roles = append(roles, cmp.Or(a.Role, names.Shot))
	}
	return roles
}

func (a Axes) String() string {
	words := make([]string, len(a.roles))
	for i, r := range a.roles {
		words[i] = r.String()
	}
	return strings.Join(words, ",")
}
