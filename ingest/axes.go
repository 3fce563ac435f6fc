package ingest

import (
	"cmp"
	"slices"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// applyFlags applies Selection.Axes and Selection.RecordLength. The roles may describe the axes before or after the records are cut.
func (s *signal) applyFlags() error {
	roles := slices.Clone(s.in.Axes.roles)
	if s.Reversed {
		slices.Reverse(roles)
	}
	if len(s.Channels) == 2 { // complex numbers have their I/Q axis inside
		roles = slices.DeleteFunc(roles, func(r names.Role) bool { return r == names.IQ && len(s.in.Axes.roles) != len(s.Axes) })
	}
	length := cmp.Or(s.in.RecordLength, s.RecordLength)
	s.isStated = len(roles) > 0 && s.assign(roles)
	if length > 0 && !s.isStated && s.cutInterleaved(roles, length) {
		return nil
	}
	if length > 0 {
		if err := s.cutRecords(length); err != nil {
			return err
		}
	}
	if len(roles) > 0 && !s.isStated {
		if s.isStated = s.assign(roles); !s.isStated {
			return catalog.Mismatchf("Selection.Axes gives %d roles, and %s has %d axes: give one for each", len(s.in.Axes.roles), s.Variable, len(s.Axes))
		}
	}
	return nil
}

// assign gives roles to all axes, or to all that are longer than 1.
func (s *signal) assign(roles []names.Role) bool {
	all := len(roles) == len(s.Axes)
	if !all && len(roles) != len(s.Extents()) {
		return false
	}
	for i := range s.Axes {
		if s.Axes[i].Role = names.Shot; all || s.Axes[i].Length > 1 {
			s.Axes[i].Role = roles[0]
			roles = roles[1:]
		}
	}
	return true
}

// cutRecords cuts the axis along which shots are joined end to end.
func (s *signal) cutRecords(length int) error {
	i := s.find(names.Time)
	for _, fits := range []func(catalog.Axis) bool{
		func(a catalog.Axis) bool { return names.RoleOf(a.Name) == names.Time },
		func(a catalog.Axis) bool { return a.Length == length },
		func(a catalog.Axis) bool { return a.Length%length == 0 && a.Length > 2 },
		func(a catalog.Axis) bool { return a.Length == slices.Max(s.Shape()) },
	} {
		for k, a := range slices.Backward(s.Axes) {
			if i < 0 && fits(a) {
				i = k
			}
		}
	}
	a := s.Axes[i]
	if a.Length%length != 0 {
		return catalog.Mismatchf("%s has %d samples, which are not whole records of %d: check Selection.RecordLength", s.Variable, a.Length, length)
	}
	if s.Axes[i].Role = names.Time; a.Length == length {
		return nil
	}
	time := catalog.Axis{Axis: array.Axis{Stored: a.Stored, Step: a.Step, Length: length}, Role: names.Time, Name: a.Name}
	if a.Coordinate != nil {
		time.Coordinate = a.Coordinate.Shortened(length)
	}
	records := catalog.Axis{Axis: array.Axis{Stored: a.Stored, Step: a.Step * length, Length: a.Length / length}, Role: names.Shot, LabelStep: a.LabelStep * length}
	s.Axes = slices.Replace(s.Axes, i, i+1, records, time)
	s.cutIntoRecords = true
	for k := range s.Axes { // the buffers that hold the records, unless they are as few as states or channels
		if a := &s.Axes[k]; a.Role == names.NoRole && a.Name == "" && a.Length > shortAxis && s.vectorFor(a.Length, names.Sweep) == nil {
			a.Role = names.Shot
		}
	}
	// One buffer's records were taken before the next's, even where the buffers are the last axis.
	if k := slices.IndexFunc(s.Axes[i+2:], func(a catalog.Axis) bool { return a.ShotCount() > 1 }); k >= 0 {
		s.Axes[i], s.Axes[i+2+k], s.folded = s.Axes[i+2+k], s.Axes[i], true
	}
	return nil
}

// cutInterleaved cuts a digitizer's buffer of two channels, such as shot,time,iq or shot,iq,time,
// in one flat dataset or in a row for each shot.
func (s *signal) cutInterleaved(roles []names.Role, length int) bool {
	if len(s.Channels) != 1 || !slices.Equal(slices.Sorted(slices.Values(roles)), []names.Role{names.Shot, names.Time, names.IQ}) {
		return false
	}
	flat := len(s.Axes) == 1 && s.Size()%(2*length) == 0
	inRows := len(s.Axes) == 2 && roles[0] == names.Shot && s.Axes[1].Length == 2*length
	if !flat && !inRows {
		return false
	}
	lengths := map[names.Role]int{names.Shot: s.Size() / (2 * length), names.Time: length, names.IQ: 2}
	rows, next := s.Axes[0], s.Axes[len(s.Axes)-1].Axis
	s.Axes = make([]catalog.Axis, len(roles))
	for i, r := range slices.Backward(roles) {
		next.Length = lengths[r]
		s.Axes[i] = catalog.Axis{Axis: next, Role: r}
		next.Step *= next.Length
	}
	if inRows {
		s.Axes[0].Axis = rows.Axis
	}
	s.isStated = true
	s.cutIntoRecords = true
	return true
}
