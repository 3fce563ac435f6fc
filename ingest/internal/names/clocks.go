package names

import (
	"regexp"
	"strings"

	"qreplay/internal/units"
)

var (
	periodNames = VocabularyOf(`dt ts deltat timestep tstep timeincrement timeinterval timeresolution timedelta sampleperiod samplingperiod
		sampleinterval samplinginterval sampletime samplingtime samplespacing sampledt tsample tsamp xinc xincrement wfincrement binwidth timepersample timeperpoint`)
	rateNames = VocabularyOf(`fs samplerate samplingrate samprate srate samplefrequency samplingfrequency samplefreq samplingfreq
		fsample fsamp samplespersecond samplespersec sampleclock sr rate`)
	digitizerWords = VocabularyOf("adc digitizer digitiser acq acquisition readout ro scope daq trace alazar")
	SampleTime     = regexp.MustCompile(`(?i)sampl(e|ing).?time`)
)

// GeneratorWords name instruments whose sample rate is not the digitizer's.
var GeneratorWords = VocabularyOf("awg hdawg dac gen generator pulse drive source")

// ClockName recognises names such as dt, sample_rate_MHz and "ADC sampling interval (ns)".
func ClockName(name string) (rate bool, unit string, ok bool) {
	words := Words(name)
	qualified := len(words) > 1 && digitizerWords.Has(words[0])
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
