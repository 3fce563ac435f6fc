package ingest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/units"
)

var (
	periodNames = vocabularyOf(`dt ts deltat timestep tstep timeincrement timeinterval timeresolution timedelta sampleperiod samplingperiod
		sampleinterval samplinginterval sampletime samplingtime samplespacing sampledt tsample tsamp xinc xincrement wfincrement binwidth timepersample timeperpoint`)
	rateNames = vocabularyOf(`fs samplerate samplingrate samprate srate samplefrequency samplingfrequency samplefreq samplingfreq
		fsample fsamp samplespersecond samplespersec sampleclock sr rate`)
	digitizerWords = vocabularyOf("adc digitizer digitiser acq acquisition readout ro scope daq trace alazar")
	sampleTime     = regexp.MustCompile(`(?i)sampl(e|ing).?time`)
)

// clocks lists the settings that give a sample period, in groups from the nearest on.
func (s *signal) clocks() [][]clock {
	if s.knownClocks != nil {
		return s.knownClocks
	}
	s.knownClocks = [][]clock{clocksOf(s.object)}
	for _, groups := range scopes(s.object) {
		var level []clock
		for _, group := range groups {
			level = append(level, clocksOf(group)...)
		}
		s.knownClocks = append(s.knownClocks, level)
	}
	if len(slices.Concat(s.knownClocks...)) == 0 && s.file.layout.variables == nil {
		s.knownClocks = append(s.knownClocks, unanimous(append(jsonClocks(s.file.Root), instrumentClocks(s.file.Root, 2)...)))
	}
	return s.knownClocks
}

// instrumentClocks reads the groups that hold settings alone, whatever their names, except those of signal generators.
func instrumentClocks(parent *store.Object, depth int) (clocks []clock) {
	const mostMembers, largestSetting = 128, 64
	for _, name := range fewNames(parent, mostMembers) {
		group := parent.Find(name)
		if depth == 0 || group.Kind != store.KindGroup || generatorWords.in(wordsOf(name)) {
			continue
		}
		if !slices.ContainsFunc(fewNames(group, mostMembers), func(name string) bool { return store.Elements(group.Find(name).Shape) > largestSetting }) {
			clocks = slices.Concat(clocks, clocksOf(group), instrumentClocks(group, depth-1))
		}
	}
	return clocks
}

var generatorWords = vocabularyOf("awg hdawg dac gen generator pulse drive source")

// unanimous trusts settings that may belong to several instruments only if they all agree.
func unanimous(clocks []clock) []clock {
	if i := slices.IndexFunc(clocks, func(c clock) bool { return !agree(c.dt, clocks[0].dt) }); i >= 0 {
		return []clock{{origin: clocks[0].origin + ", at odds with " + clocks[i].origin + ","}}
	}
	return clocks
}

// clocksOf reads an object's attributes, and a group's scalar datasets.
func clocksOf(o *store.Object) []clock {
	var clocks []clock
	unitFor := func(name string, rate bool) string {
		if unit := textOf(o, name+"_unit", name+"_units", name+" unit", name+"Unit", name+"Units"); unit != "" || rate {
			return unit
		}
		if _, isTime := units.TimeUnit(unitOf(o)); isTime {
			return unitOf(o)
		}
		return textOf(o, "time_unit", "time_units", "XUnits")
	}
	for _, a := range o.Attributes() {
		if rate, unit, ok := clockName(a.Name); ok && a.Len() == 1 {
			clocks = append(clocks, clock{periodOf(a.Value, cmp.Or(unit, unitFor(a.Name, rate)), rate), fmt.Sprintf("the attribute %s of %s", a.Name, o.Path), rate})
		}
	}
	for _, name := range fewNames(o, maxObjects) {
		if rate, unit, ok := clockName(name); ok {
			if value := scalarOf(o.Find(name)); value.Len() == 1 {
				clocks = append(clocks, clock{periodOf(value, cmp.Or(unit, unitOf(o.Find(name)), unitFor(name, rate)), rate), o.Find(name).Path, rate})
			}
		}
	}
	// A "sample time" may also be the length of the whole record.
	return preferred(clocks, func(c clock) bool { return !sampleTime.MatchString(c.origin) })
}

// scalarOf reads a dataset of one number or text, and is empty for any other.
func scalarOf(o *store.Object) store.Value {
	const longestText = 64
	if o == nil || o.Kind != store.KindArray || store.Elements(o.Shape) > longestText {
		return store.Value{}
	}
	value, _ := o.Value("")
	if textOf(o, "MATLAB_class") == "char" {
		return matlabText(value)
	}
	return value
}

// clockName recognises names such as dt, sample_rate_MHz and "ADC sampling interval (ns)".
func clockName(name string) (rate bool, unit string, ok bool) {
	words := wordsOf(name)
	qualified := len(words) > 1 && digitizerWords.has(words[0])
	if qualified {
		words = words[1:]
	}
	for end := len(words); end > 0; end-- {
		stem := strings.Join(words[:end], "")
		unit = strings.TrimPrefix(strings.Join(words[end:], ""), "in")
		if _, isTime := units.TimeUnit(unit); periodNames[stem] && (unit == "" || isTime) {
			return false, unit, true
		}
		if !rateNames[stem] || stem == "rate" && (!qualified || !strings.HasPrefix(strings.ToLower(name), "adc")) {
			continue
		}
		// A name cannot hold the slash of MS/s.
		for _, spelt := range []string{unit, strings.TrimSuffix(unit, "s") + "/s", unit + "/s"} {
			if _, isRate := units.FrequencyUnit(spelt); unit == "" || isRate {
				return true, spelt, true
			}
		}
	}
	return false, "", false
}

func periodOf(value store.Value, unit string, rate bool) float64 {
	number, isNumber := value.Number()
	if text := strings.Trim(value.Text(), `" `); !isNumber {
		var err error
		if number, err = strconv.ParseFloat(text, 64); err != nil && rate {
			number, _ = units.Frequency(text)
			unit = "Hz"
		} else if err != nil {
			number, _ = units.Duration(text)
			unit = "s"
		}
	}
	if float64(float32(number)) == number && number != math.Round(number) {
		return inSeconds(number, unit, rate, 7)
	}
	return inSeconds(number, unit, rate, 15)
}
