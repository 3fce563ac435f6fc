package ingest

import (
	"cmp"
	"strings"

	"qreplay/ingest/internal/names"
)

// applyNames gives roles to the axes whose names or coordinates say what they are.
func (s *signal) applyNames() error {
	for i := range s.Axes {
		a := &s.Axes[i]
		if s.Qubit != "" {
			a.Name = cmp.Or(strings.Trim(strings.Replace(a.Name, s.Qubit, "", 1), "_ "), a.Name)
		}
		if a.Role != names.NoRole {
			continue
		}
		r := names.RoleOf(a.Name)
		if r == names.NoRole && a.Coordinate != nil {
			r = a.Coordinate.RoleOfValues()
		}
		twoChannels := a.Length == 1 || a.Length == 2 && len(s.Channels) == 1
		if (r.Repeats() || s.find(r) < 0) && (r != names.IQ || twoChannels) {
			a.Role = r
		}
	}
	// Without shots, "sample" counts them.
	if i := s.find(names.Time); i >= 0 && !s.isStated && s.find(names.Shot) < 0 && len(s.open()) == 0 && names.SignalWords.In(names.Words(s.Axes[i].Name)) && s.Axes[i].Unit() == "" {
		s.Axes[i].Role = names.Shot
		s.guessed = true
	}
	return nil
}

// open lists the axes that still need a role.
func (s *signal) open() []int {
	var open []int
	for i, a := range s.Axes {
		if a.Role == names.NoRole && a.Length > 1 {
			open = append(open, i)
		}
	}
	return open
}
