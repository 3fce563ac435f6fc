package ingest

import (
	"fmt"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/probe"
)

const saveSingleShots = "a fidelity needs single shots, so record again with averaging off"

var averageCountNames = []string{"averages", "num_averages", "n_averages", "number_of_averages", "soft_avgs", "hardware_averages"}

// checkSingleShots refuses averages, which would give a fidelity that no single shot has. Stating the axes overrules the signs of one.
func (s *signal) checkSingleShots() error {
	switch few := s.shotsPerState() < 2 && !s.in.Unlabelled; {
	case few && s.samples() > 1:
		return catalog.Mismatchf("%s holds one trace for each state, so it looks averaged: %s; if shots are joined end to end, pass Selection.RecordLength", s.whole, saveSingleShots)
	case few:
		return catalog.Mismatchf("%s holds one value for each setting, so it looks averaged: %s", s.whole, saveSingleShots)
	case s.isStated:
		return nil
	}
	overrule := "if they are single shots, pass Selection.Axes " + s.axesOf(s.roles).String()
	if s.roles == nil {
		overrule = "if they are single shots, give the roles with Selection.Axes"
	}
	own, _ := s.Object.Attr(averageCountNames...).Number()
	if averages := max(s.Averages, int(min(own, catalog.MaxShots))); s.Averages > 1 || averages > 1 && !s.countsShots(averages) {
		return catalog.Mismatchf("each record of %s is the average of %d shots: %s; %s", s.Path, averages, saveSingleShots, overrule)
	}
	if averages := s.CountNamed(averageCountNames); averages > 1 && !s.countsShots(averages) {
		s.Assume("The records of %s are single shots, although an attribute above it speaks of %d averages.", s.Path, averages)
	}
	if names.AverageWords.In(names.Words(s.Name())) {
		return catalog.Mismatchf("%s is named like an average: %s; %s", s.Path, saveSingleShots, overrule)
	}
	if s.samples() > 1 || s.folded {
		return nil
	}
	return s.checkIndependent(overrule)
}

// verifyNotAveraged refuses shots of which none is ever misread, if a setting of the file counts averages.
// The setting alone proves little, since many programs call their number of shots so.
func (r *reading) verifyNotAveraged() error {
	s := r.signals[0]
	if s.isStated || s.roles == nil {
		return nil
	}
	counters := append([]string{"n_avg", "navg", "avgs"}, averageCountNames...)
	averages := s.CountNamed(counters)
	for _, name := range counters {
		if setting := s.File.Root.Find(name); setting != nil && averages == 0 {
			count, _ := catalog.ScalarOf(setting).Number()
			averages = int(min(count, catalog.MaxShots))
		}
	}
	if averages < 2 || s.countsShots(averages) || !slices.ContainsFunc(r.samples(), func(s sample) bool { return s.contrast().Flawless() }) {
		return nil
	}
	return r.blame(s, catalog.Mismatchf("no record of %s is ever misread, and the file speaks of %d averages: %s; if they are single shots, pass Selection.Axes %s",
		s.Path, averages, saveSingleShots, s.axesOf(s.roles)))
}

// countsShots reports a number that counts the signal's shots in some way. Some programs call that "averages".
func (s *signal) countsShots(number int) bool {
	shots := s.count(names.Shot)
	return slices.Contains([]int{shots, s.shotsPerState(), shots * s.count(names.State), shots / 2}, number)
}

func (s *signal) shotsPerState() int {
	shots := s.count(names.Shot)
	if slices.ContainsFunc(s.Axes, func(a catalog.Axis) bool { return a.ShotCount() > 1 && a.LabelStep != 0 && s.find(names.State) < 0 }) {
		return shots / 2
	}
	return shots / max(1, min(s.sequence.period(), shortAxis))
}

// checkIndependent refuses integrated shots that behave like the samples of a trace.
func (s *signal) checkIndependent(overrule string) error {
	if long := s.longShotAxes(); len(long) > 1 && s.Axes[long[len(long)-1]].Name != "" {
		inner := long[len(long)-1]
		for p := range s.patches(long[0], inner) {
			if p.Trend(s.cycleLength()).Strong() {
				return fmt.Errorf("the mean of %s changes smoothly along %s, which may be time and not shots: give the roles with Selection.Axes", s.whole, s.Axes[inner].Name)
			}
		}
	}
	switch {
	case !s.guessed || !s.labelled() || s.table.from != nil && s.find(names.State) < 0: // a label for each value makes them shots
	case s.smoothness() > s.smoothnessOfTrace():
		return catalog.Mismatchf("the values of %s change smoothly, like an averaged trace and not like single shots: %s; if shots are joined end to end, pass Selection.RecordLength; %s",
			s.whole, saveSingleShots, overrule)
	case s.looksJoined():
		return guessing(fmt.Errorf("neighbouring values of %s resemble each other, as samples do: if shots are joined end to end, pass Selection.RecordLength", s.whole),
			s.jointGuesses()...)
	}
	return nil
}

// longShotAxes lists the axes of shots that are long enough to be records, and whose labels could not explain a trend.
func (s *signal) longShotAxes() []int {
	var long []int
	for i, a := range s.Axes {
		if a.ShotCount() > 2*shortAxis && (long == nil || a.LabelStep == 0) {
			long = append(long, i)
		}
	}
	return long
}

// smoothnessOfTrace is the correlation of neighbours above which drift is a poorer explanation than a trace.
func (s *signal) smoothnessOfTrace() float64 {
	switch {
	case !s.hasTimeBase():
		return 0.8
	case s.Axes[0].Length == 1 && !s.Reversed: // one row of samples
		return 0.2
	}
	return 0.7
}

// findJoinedRecords cuts a flat dataset whose attributes or time axis give the length of a record.
func (s *signal) findJoinedRecords() error {
	const fewestRecords, correlated = 40, 0.1
	long := slices.DeleteFunc(s.Shape(), func(length int) bool { return length <= 2 })
	if s.isStated || !s.guessed || s.folded || s.samples() > 1 || len(long) != 1 || s.table.from != nil {
		return nil
	}
	length := s.CountNamed(sampleCountNames)
	if clock := s.neighbour(func(n *catalog.Variable) bool { return len(n.Extents()) == 1 && n.RoleAsCoordinate() == names.Time }); length == 0 && clock != nil {
		length = clock.Size()
	}
	if length <= shortAxis || long[0]%length != 0 || long[0]/length < fewestRecords {
		return nil
	}
	if s.smoothness() < correlated && !s.looksJoined() {
		return offering(fmt.Errorf("%s could be integrated shots, or records of %d samples joined end to end", s.whole, length),
			Selection{Axes: s.axesOf(s.roles)}, Selection{RecordLength: length})
	}
	s.Notes = s.Notes[:len(s.Notes)-1] // the roles that were guessed
	s.Assume("%s holds records of %d samples, joined end to end.", s.whole, length)
	s.roles = nil
	return s.cutRecords(length)
}

// jointGuesses reads the values as records of the length with which their pattern repeats, if it does, or as integrated shots.
func (s *signal) jointGuesses() []Selection {
	var guesses []Selection
	if length := s.repeatLength(); length > 0 {
		if period := s.in.Sequence.period(); period > 1 && length%period == 0 { // the pattern spans a round of states
			guesses = append(guesses, Selection{RecordLength: length / period})
		}
		guesses = append(guesses, Selection{RecordLength: length})
	}
	return append(guesses, Selection{Axes: s.axesOf(s.roles)})
}

// repeatLength is the period with which what are taken for integrated shots repeat, or 0.
func (s *signal) repeatLength() (length int) {
	const count = 1 << 17
	for _, series := range s.firstShots(count) {
		length = max(length, probe.RepeatLength(series, s.longestShotAxis().Length))
	}
	return length
}
