package ingest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/shots"
)

// labelStrength is 2 for a name that says "prepared state", 1 for one that may, and otherwise 0.
func labelStrength(words []string) int {
	_, _, isState := stateIn(words)
	switch {
	case slices.Equal(words, []string{"is", "excited"}), slices.Equal(words, []string{"is", "ground"}), slices.Equal(words, []string{"ground", "truth"}):
		return 2
	case isState && !slices.Contains(words, "pi"):
		return 0
	case preparationWords.covers(words, labelFiller):
		return 2
	case weakLabelWords.covers(words, labelFiller) && (len(words) == 1 || words[0] != "y"):
		return 1
	}
	return 0
}

// flagsGround reports a name such as is_ground or no_pi, whose true value is the ground state.
func flagsGround(words []string) bool {
	state, rest, found := stateIn(words)
	return found && state == shots.Ground && (len(rest) == 0 || slices.Equal(rest, []string{"is"}))
}

var labelTexts = map[string]Label{
	"false": shots.Ground, "off": shots.Ground, "i": shots.Ground, "id": shots.Ground, "identity": shots.Ground, "idle": shots.Ground,
	"true": shots.Excited, "on": shots.Excited, "x 180": shots.Excited,
	"h": shots.Herald, "herald": shots.Herald, "x": shots.Skip, "skip": shots.Skip, "": shots.Skip,
}

// labelOfText reads a state as people write one: g, "Excited", 1, |0>.
func labelOfText(text string) (Label, bool) {
	words := slices.DeleteFunc(wordsOf(text), func(word string) bool { return stateMarkers.has(word) })
	joined := strings.Join(words, " ")
	if label, ok := stateOfDigit(joined); ok && !strings.Contains(text, "-") {
		return label, true
	}
	if label, ok := stateWords[joined]; ok {
		return label, true
	}
	label, ok := labelTexts[joined]
	return label, ok
}

// notStates is the refusal of values that cannot be prepared states.
type notStates struct{ error }

// readLabels reads a variable of prepared states, in the order of its axes. The note says how unusual values were taken.
func readLabels(v *variable) (labels []Label, note string, err error) {
	const mostValues = 16
	if v.size() > maxLabels {
		return nil, "", fmt.Errorf("%s has %d labels, over the limit of %d: pass --sequence", v.path, v.size(), maxLabels)
	}
	values := []float64{math.NaN()} // each label first holds an index into these
	err = v.scan(func(block []float64) bool {
		labels = slices.Grow(labels, v.size()-len(labels))
		for _, value := range block {
			i := slices.Index(values, value)
			if i < 0 && !math.IsNaN(value) {
				if i, values = len(values), append(values, value); i > mostValues {
					return false
				}
			}
			labels = append(labels, Label(max(i, 0)))
		}
		return true
	})
	if err != nil {
		return nil, "", err
	}
	meanings, ok := textMeanings(v, values[1:])
	inverted := strings.EqualFold(v.names[1], "true") && flagsGround(wordsOf(v.name()))
	if (!ok || inverted) && (v.names == nil || len(v.channels) > 0) {
		meanings, note, ok = numberMeanings(v, values[1:])
	}
	if !ok || len(values) > mostValues {
		return nil, "", notStates{fmt.Errorf("%s holds %s, which are not prepared states: they must be 0, 1 and 2, or g, e and f, with a column for each qubit",
			v.path, listed(v.texts(values[1:]), "and"))}
	}
	meanings = append([]Label{shots.Skip}, meanings...)
	for i, index := range labels {
		labels[i] = meanings[index]
	}
	return labels, note, nil
}

func (v *variable) texts(values []float64) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		if texts[i] = strconv.FormatFloat(value, 'g', 6, 64); v.names[value] != "" {
			texts[i] = strconv.Quote(v.names[value])
		}
	}
	return texts
}

func textMeanings(v *variable, values []float64) ([]Label, bool) {
	meanings, gate := make([]Label, len(values)), -1
	for i, value := range values {
		text, named := v.names[value]
		label, known := labelOfText(text)
		if !named || !known {
			return nil, false
		}
		if meanings[i] = label; strings.EqualFold(text, "x") {
			gate = i
		}
	}
	if gate >= 0 && !slices.Contains(meanings, shots.Excited) {
		meanings[gate] = shots.Excited // the X gate, not a shot to skip
	}
	return meanings, true
}

func numberMeanings(v *variable, values []float64) (meanings []Label, note string, ok bool) {
	states := slices.Sorted(slices.Values(values))
	if slices.Contains(states, 0) && slices.Contains(states, 1) {
		states = slices.DeleteFunc(states, func(value float64) bool { return value == -1 || value == 255 })
		if len(states) < len(values) {
			note = fmt.Sprintf("Shots that %s labels -1 or 255 are skipped.", v.path)
		}
	}
	pulses := slices.Contains(wordsOf(v.name()), "pi") // two π pulses do not make the second excited state
	direct := !slices.ContainsFunc(states, func(value float64) bool { return value != 0 && value != 1 && (value != 2 || pulses) })
	switch {
	case direct && !slices.Contains(states, 2) && flagsGround(wordsOf(v.name())):
		states, note = []float64{1, 0}, fmt.Sprintf("In %s, 1 is the ground state and 0 is the excited state.", v.path)
	case direct && !slices.Equal(states, []float64{1, 2}):
		states = []float64{0, 1, 2}
	case len(states) == 2 || slices.Equal(states, []float64{1, 2, 3}) && !pulses:
		if states[1] == 0 {
			slices.Reverse(states) // no drive leaves the ground state
		}
		note = fmt.Sprintf("In %s, %g is the ground state and %g is the excited state.", v.path, states[0], states[1])
	default:
		return nil, "", false
	}
	for _, value := range values {
		label := shots.Skip
		if i := slices.Index(states, value); i >= 0 {
			label = Label(i)
		}
		meanings = append(meanings, label)
	}
	return meanings, note, true
}
