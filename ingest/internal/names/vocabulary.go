package names

import (
	"slices"
	"strings"

	"qreplay/internal/shots"
	"qreplay/internal/units"
)

var (
	stateWords = map[string]shots.Label{
		"g": shots.Ground, "ground": shots.Ground, "gs": shots.Ground, "gnd": shots.Ground, "grd": shots.Ground, "zero": shots.Ground, "no pi": shots.Ground,
		"pi off": shots.Ground, "without pi": shots.Ground, "pulse off": shots.Ground, "no pulse": shots.Ground, "no pi pulse": shots.Ground,
		"e": shots.Excited, "excited": shots.Excited, "es": shots.Excited, "exc": shots.Excited, "one": shots.Excited, "pi": shots.Excited, "first excited": shots.Excited,
		"pi on": shots.Excited, "with pi": shots.Excited, "pulse on": shots.Excited, "pi pulse": shots.Excited,
		"f": shots.Second, "second": shots.Second, "two": shots.Second, "second excited": shots.Second,
	}
	// stateMarkers make a state of the digit that follows them.
	stateMarkers = VocabularyOf("state prep prepared prepare ket level")

	preparationWords = VocabularyOf("prep prepared prepare preparation label target init initial truth true pi")
	weakLabelWords   = VocabularyOf("state class y sequence")
	labelFiller      = VocabularyOf("state qubit q shot class pulse on applied input is ground excited flag train test valid")
	OutcomeWords     = VocabularyOf("measured assigned predicted classified discriminated thresholded outcome result final estimated")

	shotWords = VocabularyOf(`shot rep repetition repeat run loop iteration iter record trial segment seg acq acquisition trigger
		robin round average avg count counter dummy event experiment trace sweepnumber nshot nrep navg`)
	TimeWords  = VocabularyOf("time t ts tlist tvec taxis timepoint timebase sample tick bin")
	timeFiller = VocabularyOf("readout ro adc trace recorded acq acquisition record digitizer in")
	iqWords    = VocabularyOf("iq reim quadrature quad complex component part ri channel ch chan re im real imag i q")
	qubitWords = VocabularyOf("qubit qb resonator element transmon")
	SweepWords = VocabularyOf(`sweep swept amp ampl amplitude power pwr freq frequency frequencies detuning gain attenuation atten att
		duration length delay wait idle integration flux bias prefactor`)

	// DerivedWords mark what was computed from the shots, or recorded beside them.
	DerivedWords = VocabularyOf(`avg average averaged mean std var variance hist histogram fit fitted weight kernel template ref reference
		envelope timestamp temperature threshold confusion fidelity covar cov spectrum fft psd herald heralding preselect preselection presel postselect postselection analysis rot rotated`)
	// HeraldWords mark a readout that precedes a shot's preparation.
	HeraldWords = VocabularyOf("herald heralding preselect preselection presel postselect postselection")
	// StampWords name a column that counts or dates the rows of a table.
	StampWords   = VocabularyOf("timestamp stamp index idx id")
	AverageWords = VocabularyOf("avg average averaged mean")
	// DecibelWords mark a logarithmic magnitude.
	DecibelWords = VocabularyOf("db dbm")
	SignalWords  = VocabularyOf("data trace shot iq signal raw record sample waveform wave adc voltage s readout timetrace")
	// SettingGroups hold what describes the shots in the groups beside them.
	SettingGroups = VocabularyOf(`meta metadata axes axis coord coordinate setting param parameter config configuration cfg info label
		setup sweep header attr attribute acquisition digitizer digitiser adc instrument scope`)
)

// RoleOf is what an axis of that name runs over.
func RoleOf(name string) Role {
	words := withoutUnit(Words(name))
	switch {
	case namesPreparation(words):
		return State
	case TimeWords.covers(words, timeFiller), slices.Contains(words, "trace") && slices.Contains(words, "index"):
		return Time
	case iqWords.covers(words, nil):
		return IQ
	case qubitWords.covers(words, nil):
		return Qubit
	case SweepWords.In(words):
		return Sweep
	case shotWords.In(words), slices.Equal(words, []string{"n"}):
		return Shot
	}
	return NoRole
}

// namesPreparation is for a setpoint, whose name may carry that of an instrument: "AWG - Pi pulse".
func namesPreparation(words []string) bool {
	if OutcomeWords.In(words) {
		return false
	}
	timed := SweepWords.In(words) && !slices.Contains(words, "pi")
	return !timed && (preparationWords.In(words) || stateMarkers.In(words))
}

// withoutUnit drops the unit of time that ends a name such as time_ns.
func withoutUnit(words []string) []string {
	if len(words) > 1 && UnitInName(words) != "" {
		return words[:len(words)-1]
	}
	return words
}

// UnitInName is the unit of time that ends a name, if any.
func UnitInName(words []string) string {
	if len(words) > 1 {
		if _, ok := units.TimeUnit(words[len(words)-1]); ok {
			return words[len(words)-1]
		}
	}
	return ""
}

// StateIn finds the last words that name a prepared state, and returns the others.
func StateIn(words []string) (state shots.Label, rest []string, found bool) {
	for end := len(words); end > 0; end-- {
		for start := max(0, end-3); start < end; start++ {
			state, found = stateWords[strings.Join(words[start:end], " ")]
			if end-start == 2 && stateMarkers.Has(words[start]) {
				state, found = StateOfDigit(words[start+1])
			}
			if found {
				return state, slices.Concat(words[:start], words[end:]), true
			}
		}
	}
	return 0, words, false
}

// StateOfDigit reads 0, 1 or 2.
func StateOfDigit(word string) (shots.Label, bool) {
	i := slices.Index([]string{"0", "1", "2"}, word)
	return shots.Label(max(i, 0)), i >= 0
}

// States names the prepared states, in their order.
var States = []string{"ground", "excited", "second"}
