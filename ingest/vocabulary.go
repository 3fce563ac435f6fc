package ingest

import (
	"slices"
	"strings"

	"qreplay/internal/shots"
	"qreplay/internal/units"
)

var (
	stateWords = map[string]Label{
		"g": shots.Ground, "ground": shots.Ground, "gnd": shots.Ground, "grd": shots.Ground, "zero": shots.Ground, "no pi": shots.Ground,
		"pi off": shots.Ground, "without pi": shots.Ground, "pulse off": shots.Ground, "no pulse": shots.Ground, "no pi pulse": shots.Ground,
		"e": shots.Excited, "excited": shots.Excited, "exc": shots.Excited, "one": shots.Excited, "pi": shots.Excited, "first excited": shots.Excited,
		"pi on": shots.Excited, "with pi": shots.Excited, "pulse on": shots.Excited, "pi pulse": shots.Excited,
		"f": shots.Second, "second": shots.Second, "two": shots.Second, "second excited": shots.Second,
	}
	// stateMarkers make a state of the digit that follows them.
	stateMarkers = vocabularyOf("state prep prepared prepare ket level")

	preparationWords = vocabularyOf("prep prepared prepare preparation label target init initial truth true pi")
	weakLabelWords   = vocabularyOf("state class y sequence")
	labelFiller      = vocabularyOf("state qubit q shot class pulse on applied input is ground excited flag")
	outcomeWords     = vocabularyOf("measured assigned predicted classified discriminated thresholded outcome result final estimated")

	shotWords = vocabularyOf(`shot rep repetition repeat run loop iteration iter record trial segment seg acq acquisition trigger
		robin round average avg count counter dummy event experiment trace sweepnumber nshot nrep navg`)
	timeWords  = vocabularyOf("time t ts tlist tvec taxis timepoint timebase sample tick bin")
	timeFiller = vocabularyOf("readout ro adc trace recorded acq acquisition record digitizer in")
	iqWords    = vocabularyOf("iq reim quadrature quad complex component part ri channel ch chan re im real imag i q")
	qubitWords = vocabularyOf("qubit qb resonator element transmon")
	sweepWords = vocabularyOf(`sweep swept amp ampl amplitude power pwr freq frequency frequencies detuning gain attenuation atten att
		duration length delay wait idle integration flux bias prefactor`)

	// derivedWords mark what was computed from the shots, or recorded beside them.
	derivedWords = vocabularyOf(`avg average averaged mean std var variance hist histogram fit fitted weight kernel template ref reference
		envelope timestamp temperature threshold confusion fidelity covar cov spectrum fft psd herald analysis`)
	averageWords = vocabularyOf("avg average averaged mean")
	signalWords  = vocabularyOf("data trace shot iq signal raw record sample waveform wave adc voltage s readout timetrace")
	// settingGroups hold what describes the shots in the groups beside them.
	settingGroups = vocabularyOf(`meta metadata axes axis coord coordinate setting param parameter config configuration cfg info label
		setup sweep header attr attribute acquisition digitizer digitiser adc instrument scope`)
)

// roleOfName is what an axis of that name runs over.
func roleOfName(name string) role {
	words := withoutUnit(wordsOf(name))
	switch {
	case namesPreparation(words):
		return stateRole
	case timeWords.covers(words, timeFiller), slices.Contains(words, "trace") && slices.Contains(words, "index"):
		return timeRole
	case iqWords.covers(words, nil):
		return iqRole
	case qubitWords.covers(words, nil):
		return qubitRole
	case sweepWords.in(words):
		return sweepRole
	case shotWords.in(words), slices.Equal(words, []string{"n"}):
		return shotRole
	}
	return unknown
}

// namesPreparation is for a setpoint, whose name may carry that of an instrument: "AWG - Pi pulse".
func namesPreparation(words []string) bool {
	if outcomeWords.in(words) {
		return false
	}
	timed := sweepWords.in(words) && !slices.Contains(words, "pi")
	return !timed && (preparationWords.in(words) || stateMarkers.in(words))
}

// withoutUnit drops the unit of time that ends a name such as time_ns.
func withoutUnit(words []string) []string {
	if len(words) > 1 && unitInName(words) != "" {
		return words[:len(words)-1]
	}
	return words
}

func unitInName(words []string) string {
	if len(words) > 1 {
		if _, ok := units.TimeUnit(words[len(words)-1]); ok {
			return words[len(words)-1]
		}
	}
	return ""
}

// stateIn finds the last words that name a prepared state, and returns the others.
func stateIn(words []string) (state Label, rest []string, found bool) {
	for end := len(words); end > 0; end-- {
		for start := max(0, end-3); start < end; start++ {
			state, found = stateWords[strings.Join(words[start:end], " ")]
			if end-start == 2 && stateMarkers.has(words[start]) {
				state, found = stateOfDigit(words[start+1])
			}
			if found {
				return state, slices.Concat(words[:start], words[end:]), true
			}
		}
	}
	return 0, words, false
}

func stateOfDigit(word string) (Label, bool) {
	i := slices.Index([]string{"0", "1", "2"}, word)
	return Label(max(i, 0)), i >= 0
}

var stateNames = []string{"ground", "excited", "second"}
