package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/units"
)

// longestBareStep is the longest sample period that is taken for seconds where no unit is given. A bare 8 could be anything.
const longestBareStep = 1e-4

// A clock is one statement of the sample period. Its dt is 0 if the unit is unknown.
type clock struct {
	dt     float64
	origin string
	ofRate bool
}

var decimationNames = []string{"decimation", "decimation_factor", "downsample", "downsampling", "downsample_factor"}

func agree(a, b float64) bool { return math.Abs(a-b) <= 1e-3*max(a, b) }

// findTimeBase takes the sample period from the flag, the layout, the time axis or the nearest setting.
func (s *signal) findTimeBase() error {
	if s.samples() == 1 {
		s.dt = 0
		return nil
	}
	if s.in.Dt > 0 {
		s.dt = s.in.Dt
		return nil
	}
	found := clock{dt: s.dt, origin: s.dtOrigin}
	time := s.axes[s.find(timeRole)]
	if coordinate := cmp.Or(time.coordinate, s.timeVector(time)); found.dt == 0 && coordinate != nil {
		var err error
		if found, err = coordinate.clock(); err != nil {
			return err
		}
	}
	if found.dt == 0 {
		setting, err := s.nearestClock()
		if err != nil {
			return err
		}
		found = cmp.Or(setting, found)
	}
	if factor := s.countNamed(decimationNames); factor > 1 && found.ofRate {
		whole, kept := units.FormatDuration(found.dt), units.FormatDuration(rounded(found.dt*float64(factor), 15))
		return offering(fmt.Errorf("%s may give the rate before or after the decimation by %d: pass --dt %s or --dt %s", found.origin, factor, kept, whole),
			[]string{"--dt", kept}, []string{"--dt", whole})
	}
	switch s.dt = found.dt; {
	case s.dt > 0:
		s.assume("The sample period is %s, from %s.", units.FormatDuration(s.dt), found.origin)
	case found.origin != "":
		s.assume("Times are in samples, since %s gives no sure sample period in a known unit: pass --dt.", found.origin)
	}
	return nil
}

// nearestClock is the nearest setting with a known unit, which those as near must agree with.
func (s *signal) nearestClock() (unsure clock, err error) {
	for _, level := range s.clocks() {
		known := slices.DeleteFunc(slices.Clone(level), func(c clock) bool { return c.dt == 0 })
		if len(known) == 0 {
			unsure = cmp.Or(append([]clock{unsure}, level...)...)
			continue
		}
		if i := slices.IndexFunc(known, func(c clock) bool { return !agree(c.dt, known[0].dt) }); i >= 0 {
			a, b := units.FormatDuration(known[0].dt), units.FormatDuration(known[i].dt)
			return unsure, offering(fmt.Errorf("%s gives a sample period of %s, and %s gives %s: pass the right one with --dt", known[0].origin, a, known[i].origin, b),
				[]string{"--dt", a}, []string{"--dt", b})
		}
		return known[0], nil
	}
	return unsure, nil
}

// timeVector is a neighbour that holds the time of each sample, once or for every shot.
func (s *signal) timeVector(time axis) *variable {
	if n := s.vectorFor(time.Length, timeRole); n != nil {
		return n
	}
	for _, column := range time.columns {
		if roleOfName(column.name()) == timeRole {
			return column
		}
	}
	n := s.neighbour(func(n *variable) bool {
		return n.roleAsCoordinate() == timeRole && len(n.axes) > 1 && slices.Contains(n.shape(), time.Length)
	})
	if n == nil {
		return nil
	}
	return n.line(slices.Index(n.shape(), time.Length))
}

func (s *signal) hasTimeBase() bool {
	return s.in.Dt > 0 || s.dt > 0 || len(slices.Concat(s.clocks()...)) > 0
}

// clock reads the step of a time coordinate.
func (v *variable) clock() (clock, error) {
	c := clock{origin: "the time axis " + v.path}
	times, err := v.load()
	if err != nil || len(times) < 2 || v.names != nil {
		return c, err
	}
	last := times[len(times)-1]
	step := (last - times[0]) / float64(len(times)-1)
	digits, tolerance := 12, 0.02*step
	if v.isSingle() {
		digits, tolerance = 6, tolerance+max(math.Abs(last), math.Abs(times[0]))/(1<<22)
	}
	if step > 1 && !slices.ContainsFunc(times, func(t float64) bool { return t != math.Round(t) }) {
		tolerance = max(tolerance, min(1, step/2)) // whole nanoseconds
	}
	for i, t := range times {
		if even := math.Abs(t-times[0]-float64(i)*step) <= tolerance; !even || step <= 0 {
			return c, fmt.Errorf("%s does not rise in even steps, which the filters need: if the samples are even all the same, pass --dt; if shots are joined end to end, pass --record-length", c.origin)
		}
	}
	unit := cmp.Or(v.unit, unitInName(wordsOf(v.name())), unitInName(wordsOf(textOf(v.object, "long_name", "label"))))
	if unit == "" && v.object != nil {
		unit, _ = v.inherited("time_unit", "time_units")
	}
	unit, _, _ = strings.Cut(unit, " since ")
	c.dt = inSeconds(step, unit, false, digits)
	return c, nil
}

// isFastClock tells the times of samples from the times at which shots were taken.
func (v *variable) isFastClock() bool {
	const slowest = 5e-6
	c, err := v.clock()
	return err == nil && c.dt > 0 && c.dt < slowest
}

// inSeconds turns a period or a rate into a period, rounded to the digits that its type holds. It is 0 if the unit is unknown.
func inSeconds(value float64, unit string, rate bool, digits int) float64 {
	scale, known := units.TimeUnit(unit)
	if rate {
		scale, known = units.FrequencyUnit(unit)
	}
	dt := rounded(value, digits) * scale
	if rate {
		dt = 1 / dt
	}
	if plausible := dt > 1e-15 && dt < 1e6; !plausible || !known && (unit != "" || dt > longestBareStep) {
		return 0
	}
	return rounded(dt, 15)
}

func rounded(value float64, digits int) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return value
}
