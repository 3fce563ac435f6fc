package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/units"
)

var decimationNames = []string{"decimation", "decimation_factor", "downsample", "downsampling", "downsample_factor"}

func agree(a, b float64) bool { return math.Abs(a-b) <= 1e-3*max(a, b) }

// findTimeBase takes the sample period from the flag, the layout, the time axis or the nearest setting.
func (s *signal) findTimeBase() error {
	if s.samples() == 1 {
		s.Dt = 0
		return nil
	}
	if s.in.Dt > 0 {
		s.Dt = s.in.Dt
		return nil
	}
	found := catalog.Clock{Dt: s.Dt, Origin: s.DtOrigin}
	time := s.Axes[s.find(names.Time)]
	if coordinate := cmp.Or(time.Coordinate, s.timeVector(time)); found.Dt == 0 && coordinate != nil {
		var err error
		if found, err = coordinate.Clock(); err != nil {
			return err
		}
	}
	if found.Dt == 0 {
		setting, err := s.nearestClock()
		if err != nil {
			return err
		}
		found = cmp.Or(setting, found)
	}
	if factor := s.CountNamed(decimationNames); factor > 1 && found.OfRate {
		return offering(fmt.Errorf("%s may give the rate before or after the decimation by %d", found.Origin, factor),
			Selection{Dt: catalog.Rounded(found.Dt*float64(factor), 15)}, Selection{Dt: found.Dt})
	}
	switch s.Dt = found.Dt; {
	case s.Dt > 0:
		s.Assume("The sample period is %s, from %s.", units.FormatDuration(s.Dt), found.Origin)
	case found.Origin != "":
		s.Assume("Times are in samples, since %s gives no sure sample period in a known unit.", found.Origin)
	}
	return nil
}

// nearestClock is the nearest setting with a known unit, which those as near must agree with.
func (s *signal) nearestClock() (unsure catalog.Clock, err error) {
	for _, level := range s.clocks() {
		known := slices.DeleteFunc(slices.Clone(level), func(c catalog.Clock) bool { return c.Dt == 0 })
		if len(known) == 0 {
			unsure = cmp.Or(append([]catalog.Clock{unsure}, level...)...)
			continue
		}
		if i := slices.IndexFunc(known, func(c catalog.Clock) bool { return !agree(c.Dt, known[0].Dt) }); i >= 0 {
			a := units.FormatDuration(known[0].Dt)
			b := units.FormatDuration(known[i].Dt)
			return unsure, offering(fmt.Errorf("%s gives a sample period of %s, and %s gives %s", known[0].Origin, a, known[i].Origin, b),
				Selection{Dt: known[0].Dt}, Selection{Dt: known[i].Dt})
		}
		return known[0], nil
	}
	return unsure, nil
}

// timeVector is a neighbour that holds the time of each sample, once or for every shot.
func (s *signal) timeVector(time catalog.Axis) *catalog.Variable {
	if n := s.vectorFor(time.Length, names.Time); n != nil {
		return n
	}
	for _, column := range time.Columns {
		if names.RoleOf(column.Name()) == names.Time {
			return column
		}
	}
	n := s.neighbour(func(n *catalog.Variable) bool {
		return n.RoleAsCoordinate() == names.Time && len(n.Axes) > 1 && slices.Contains(n.Shape(), time.Length)
	})
	if n == nil {
		return nil
	}
	return n.Line(slices.Index(n.Shape(), time.Length))
}

func (s *signal) hasTimeBase() bool {
	return s.in.Dt > 0 || s.Dt > 0 || len(slices.Concat(s.clocks()...)) > 0
}
