package ingest

import (
	"cmp"
	"slices"

	"qreplay/ingest/internal/array"
)

// applyFlags applies --axes and --record-length. The roles may describe the axes before or after the records are cut.
func (s *signal) applyFlags() error {
	roles := slices.Clone(s.in.Axes.roles)
	if s.reversed {
		slices.Reverse(roles)
	}
	if len(s.channels) == 2 { // complex numbers have their I/Q axis inside
		roles = slices.DeleteFunc(roles, func(r role) bool { return r == iqRole && len(s.in.Axes.roles) != len(s.axes) })
	}
	length := cmp.Or(s.in.RecordLength, s.recordLength)
	s.stated = len(roles) > 0 && s.assign(roles)
	if length > 0 && !s.stated && s.cutInterleaved(roles, length) {
		return nil
	}
	if length > 0 {
		if err := s.cutRecords(length); err != nil {
			return err
		}
	}
	if len(roles) > 0 && !s.stated {
		if s.stated = s.assign(roles); !s.stated {
			return mismatchf("--axes gives %d roles, and %s has %d axes: give one for each", len(s.in.Axes.roles), s.variable, len(s.axes))
		}
	}
	return nil
}

// assign gives roles to all axes, or to all that are longer than 1.
func (s *signal) assign(roles []role) bool {
	all := len(roles) == len(s.axes)
	if !all && len(roles) != len(s.extents()) {
		return false
	}
	for i := range s.axes {
		if s.axes[i].role = shotRole; all || s.axes[i].Length > 1 {
			s.axes[i].role, roles = roles[0], roles[1:]
		}
	}
	return true
}

// cutRecords cuts the axis along which shots are joined end to end.
func (s *signal) cutRecords(length int) error {
	i := s.find(timeRole)
	for _, fits := range []func(axis) bool{
		func(a axis) bool { return roleOfName(a.name) == timeRole },
		func(a axis) bool { return a.Length == length },
		func(a axis) bool { return a.Length%length == 0 && a.Length > 2 },
		func(a axis) bool { return a.Length == slices.Max(s.shape()) },
	} {
		for k, a := range slices.Backward(s.axes) {
			if i < 0 && fits(a) {
				i = k
			}
		}
	}
	a := s.axes[i]
	if a.Length%length != 0 {
		return mismatchf("%s has %d samples, which are not whole records of %d: check --record-length", s.variable, a.Length, length)
	}
	if s.axes[i].role = timeRole; a.Length == length {
		return nil
	}
	time := axis{Axis: array.Axis{Stored: a.Stored, Step: a.Step, Length: length}, role: timeRole, name: a.name}
	if a.coordinate != nil {
		time.coordinate = a.coordinate.shortened(length)
	}
	records := axis{Axis: array.Axis{Stored: a.Stored, Step: a.Step * length, Length: a.Length / length}, role: shotRole, labelStep: a.labelStep * length}
	s.axes, s.cutIntoRecords = slices.Replace(s.axes, i, i+1, records, time), true
	for k := range s.axes { // the buffers that hold the records, unless they are as few as states or channels
		if a := &s.axes[k]; a.role == unknown && a.name == "" && a.Length > shortAxis && s.vectorFor(a.Length, sweepRole) == nil {
			a.role = shotRole
		}
	}
	// One buffer's records were taken before the next's, even where the buffers are the last axis.
	if k := slices.IndexFunc(s.axes[i+2:], func(a axis) bool { return a.shotCount() > 1 }); k >= 0 {
		s.axes[i], s.axes[i+2+k], s.folded = s.axes[i+2+k], s.axes[i], true
	}
	return nil
}

// shortened keeps the start of a vector.
func (v *variable) shortened(length int) *variable {
	c := v.clone()
	for i := range c.axes {
		c.axes[i].Length = min(c.axes[i].Length, length)
	}
	c.values = c.values[:min(len(c.values), length)]
	return c
}

// cutInterleaved cuts a digitizer's buffer of two channels, such as shot,time,iq or shot,iq,time,
// in one flat dataset or in a row for each shot.
func (s *signal) cutInterleaved(roles []role, length int) bool {
	if len(s.channels) != 1 || !slices.Equal(slices.Sorted(slices.Values(roles)), []role{shotRole, timeRole, iqRole}) {
		return false
	}
	flat := len(s.axes) == 1 && s.size()%(2*length) == 0
	inRows := len(s.axes) == 2 && roles[0] == shotRole && s.axes[1].Length == 2*length
	if !flat && !inRows {
		return false
	}
	lengths := map[role]int{shotRole: s.size() / (2 * length), timeRole: length, iqRole: 2}
	rows, next := s.axes[0], s.axes[len(s.axes)-1].Axis
	s.axes = make([]axis, len(roles))
	for i, r := range slices.Backward(roles) {
		next.Length = lengths[r]
		s.axes[i] = axis{Axis: next, role: r}
		next.Step *= next.Length
	}
	if inRows {
		s.axes[0].Axis = rows.Axis
	}
	s.stated, s.cutIntoRecords = true, true
	return true
}
