package names

import (
	"slices"
	"strings"

	"qreplay/internal/shots"
)

// LabelStrength is 2 for a name that says "prepared state", 1 for one that may, and otherwise 0.
func LabelStrength(words []string) int {
	_, _, isState := StateIn(words)
	switch {
	case slices.Equal(words, []string{"is", "excited"}), slices.Equal(words, []string{"is", "ground"}), slices.Equal(words, []string{"ground", "truth"}):
		return 2
	case isState && !slices.Contains(words, "pi"):
		return 0
	case preparationWords.covers(words, labelFiller):
		return 2
	case weakLabelWords.covers(words, labelFiller) && (len(words) == 1 || words[0] != "y" || len(words) == 2 && splitWords.Has(words[1])):
		return 1
	}
	return 0
}

// splitWords name the parts of a data set for machine learning.
var splitWords = VocabularyOf("train test val valid")

// FlagsGround reports a name such as is_ground or no_pi, whose true value is the ground state.
func FlagsGround(words []string) bool {
	state, rest, found := StateIn(words)
	return found && state == shots.Ground && (len(rest) == 0 || slices.Equal(rest, []string{"is"}))
}

var labelTexts = map[string]shots.Label{
	"false": shots.Ground, "off": shots.Ground, "i": shots.Ground, "id": shots.Ground, "identity": shots.Ground, "idle": shots.Ground,
	"true": shots.Excited, "on": shots.Excited, "x 180": shots.Excited,
	"h": shots.Herald, "herald": shots.Herald, "x": shots.Skip, "skip": shots.Skip, "": shots.Skip,
}

// LabelOfText reads a state as people write one: g, "Excited", 1, |0>.
func LabelOfText(text string) (shots.Label, bool) {
	words := slices.DeleteFunc(Words(text), func(word string) bool { return stateMarkers.Has(word) })
	joined := strings.Join(words, " ")
	if label, ok := StateOfDigit(joined); ok && !strings.Contains(text, "-") {
		return label, true
	}
	if label, ok := stateWords[joined]; ok {
		return label, true
	}
	label, ok := labelTexts[joined]
	return label, ok
}

// SaysPrepared reports a name of labels that could not be that of a classifier's output, as "labels" and "state" could.
func SaysPrepared(words []string) bool {
	return LabelStrength(words) == 2 && !slices.Contains(words, "label") && !slices.Contains(words, "labels")
}

var (
	groundHints  = VocabularyOf("off low lo idle id down dn singlet even")
	excitedHints = VocabularyOf("on high hi x up triplet odd flip flipped")
)

// Excitedness is negative for a name that hints at the ground state, and positive for one that hints at the excited state.
func Excitedness(name string) (hint int) {
	for _, word := range Words(name) {
		switch {
		case groundHints.Has(word):
			hint -= 2
		case excitedHints.Has(word):
			hint += 2
		case word[0] == 'g':
			hint--
		case word[0] == 'e':
			hint++
		}
	}
	return hint
}
